// The scripts that make a package manager run the tool.
import { fieldOf, isObject } from "../../disk/json";
import type { Manager } from "../../project/manager";
import { declaredNames, runsBin } from "../../project/package";
import type { Project } from "../../project/project";

const TOOL = "npm-scaffold";

/** The name it is installed under, which an alias changes. */
export function installedName({ manifest }: Project): string | undefined {
  const specifierOf = (name: string): unknown =>
    fieldOf(manifest.dependencies, name) ?? fieldOf(manifest.devDependencies, name);
  return declaredNames(manifest).find(
    (name) => name === TOOL || /^npm:npm-scaffold(@|$)/.test(String(specifierOf(name))),
  );
}

/**
 * A dev dependency is absent after `npm ci --omit=dev`. The guard succeeds only then, so the tool's own failures
 * still count, and it reads the same in sh, cmd and the shells of Yarn and Bun.
 */
function hookCommand(project: Project): string {
  const name = installedName(project) ?? TOOL;
  if (fieldOf(project.manifest.dependencies, name) !== undefined) return TOOL;
  return `node -e "try{require.resolve('${name}');process.exitCode=1}catch{}" || ${TOOL}`;
}

/** The scripts to set, by name. A script that already runs the tool is left as it is. */
export function missingHooks(project: Project, manager: Manager): Map<string, string> {
  const { scripts, prepare } = project.manifest;
  const names = [
    "postinstall",
    // `npm install <package>`, `npm update` and `npm uninstall` run no other script of the project's.
    ...(manager === "npm" ? ["dependencies"] : []),
    ...(isObject(prepare) && manager !== "yarn" ? ["prepare"] : []),
  ];
  const command = hookCommand(project);
  const hooks = new Map<string, string>();
  for (const name of names) {
    const script = fieldOf(scripts, name);
    if (runsBin(script, TOOL)) continue;
    const existing = typeof script === "string" ? script.trim().replace(/;$/, "") : "";
    hooks.set(
      name,
      existing === "" ? command : `${existing} && ${command === TOOL ? command : `(${command})`}`,
    );
  }
  return hooks;
}
