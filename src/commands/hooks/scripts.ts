// The scripts that make a package manager run the tool.
import { refsOf } from "../../config/formats/skills/refs";
import { joinPath, normalized } from "../../disk/paths";
import { exists } from "../../disk/read";
import type { Drafts } from "../../project/drafts";
import type { Manager } from "../../project/manager";
import { isWorkspace } from "../../project/members";
import { declaredNames, runsBin } from "../../project/package";
import type { Project } from "../../project/project";
import { type JsonObject, fieldOf, isObject } from "../../text/json";

const TOOL = "npm-scaffold";

/** The name it is installed under, which an alias changes. */
export function installedName(manifest: JsonObject): string | undefined {
  const specifierOf = (name: string): unknown =>
    fieldOf(manifest.dependencies, name) ?? fieldOf(manifest.devDependencies, name);
  return declaredNames(manifest).find(
    (name) =>
      name === TOOL || /^npm:npm-scaffold(@|$)|\bnpm-scaffold-\d[^/]*\.tgz$/.test(String(specifierOf(name))),
  );
}

/** Its `postinstall` script would run for everyone who installs it. */
const isPublishable = ({ private: isPrivate, name, version }: JsonObject): boolean =>
  isPrivate !== true && name !== undefined && version !== undefined;

/**
 * A dev dependency is absent after `npm ci --omit=dev`. This passes then, and otherwise runs the tool in the same
 * process. It reads the same in sh, cmd and the shells of Yarn and Bun.
 */
const guardFor = (name: string): string =>
  `node -e "try{require.resolve('${name}')}catch{process.exit()}require('${name}/hook')"`;

function hookCommand(manifest: JsonObject, flags: readonly string[]): string {
  const name = installedName(manifest) ?? TOOL;
  const isAlwaysThere = fieldOf(manifest.dependencies, name) !== undefined;
  return [...(isAlwaysThere ? [] : [guardFor(name)]), TOOL, ...flags].join(" ");
}

/** The guard that version 0.1.0 wrote, which starts Node a second time. */
const OLD_GUARD =
  /node -e "try\{require\.resolve\('([^']+)'\);process\.exitCode=1\}catch\{\}" \|\|(?= npm-scaffold\b)/g;

/** A hook as `init` writes or wrote it, with any flags, alone or after the project's own commands. */
const OUR_HOOK =
  /(^| && )\(?(?:node -e "try\{require\.resolve\([^"]*"(?: \|\|)? )?npm-scaffold((?: [\w=-]+)*)\)?$/;

/** By name, each script that has the old guard, with the new one in its place. */
export function renewedHooks(manifest: JsonObject): Map<string, string> {
  const renewed = new Map<string, string>();
  for (const [name, script] of Object.entries(isObject(manifest.scripts) ? manifest.scripts : {})) {
    const text = String(script).replace(OLD_GUARD, (_, named: string) =>
      guardFor(installedName(manifest) ?? named),
    );
    if (text !== String(script)) renewed.set(name, text);
  }
  return renewed;
}

export const hookRunsMembers = ({ scripts }: JsonObject): boolean =>
  Object.values(isObject(scripts) ? scripts : {}).some(
    (script) => runsBin(script, TOOL) && String(script).includes("--workspaces"),
  );

/** A script's text, with the scripts that it runs by name put in. */
function expandedScript({ scripts }: JsonObject, name: string): string {
  const textOf = (each: string): string =>
    [fieldOf(scripts, each)].filter((script) => typeof script === "string").join();
  return textOf(name).replace(
    /\b(?:npm|pnpm|yarn|bun) (?:run )?([\w:.-]+)/g,
    (call, called: string) => textOf(called) || call,
  );
}

/** Hooks that differ in their mode would undo each other, so a new one gets the flags of those that are there. */
function flagsInUse(manifest: JsonObject): string[] {
  const hook = ["postinstall", "prepare", "dependencies"]
    .map((name) => expandedScript(manifest, name))
    .find((script) => runsBin(script, TOOL));
  const words = /npm-scaffold(?:\.js)?((?: [\w=-]+)*)[^']*$/.exec(hook ?? "")?.[1]?.split(" ") ?? [];
  return words.filter((word) => !["", "--workspaces", "--all-maps"].includes(word));
}

/** By script, the flags that the tool needs there. */
function neededHooks(project: Project, manager: Manager): Map<string, string[]> {
  const { manifest, root } = project;
  const flags = isWorkspace(root) ? ["--workspaces"] : [];
  const hooks = new Map<string, string[]>();
  if (manager === "deno") return hooks;
  // `prepare` runs on an install in the package itself, and never for those who depend on it. Yarn 4 has none.
  const staysInPostinstall =
    runsBin(expandedScript(manifest, "postinstall"), TOOL) && !givesConsumersOurHook(project);
  const usesPrepare = isPublishable(manifest) && !staysInPostinstall;
  if (!usesPrepare) hooks.set("postinstall", flags);
  // `npm install <package>`, `npm update` and `npm uninstall` run no other script of the project's.
  if (manager === "npm") hooks.set("dependencies", flags);
  if (manager !== "yarn" && usesPrepare) hooks.set("prepare", [...flags, "--all-maps"]);
  else if (manager !== "yarn" && isObject(manifest.prepare)) hooks.set("prepare", flags);
  return hooks;
}

/** `npm init` gives an app a name, a version and a `main` too, but not the file that `main` names. */
export function isLibrary({ manifest, root }: Project): boolean {
  const hasMain = typeof manifest.main === "string" && exists(joinPath(root, normalized(manifest.main)));
  const signs = ["files", "exports", "types", "module", "publishConfig", "bin"];
  return isPublishable(manifest) && (hasMain || signs.some((name) => manifest[name] !== undefined));
}

/** As a dev dependency, the tool has nothing to do for a consumer, whose package manager may refuse the script. */
export function givesConsumersOurHook(project: Project): boolean {
  const { manifest } = project;
  const isDevOnly = fieldOf(manifest.dependencies, installedName(manifest) ?? TOOL) === undefined;
  return isLibrary(project) && isDevOnly && OUR_HOOK.test(String(fieldOf(manifest.scripts, "postinstall")));
}

/** The scripts to set, by name; nothing removes one. A script that runs the tool in its own way is left as it is. */
export function hookChanges(project: Project, manager: Manager): Map<string, string | undefined> {
  const { manifest } = project;
  const scriptNamed = (name: string): string => {
    const script = fieldOf(manifest.scripts, name);
    return typeof script === "string" ? script.trim().replace(/;$/, "") : "";
  };
  const changes = new Map<string, string | undefined>();
  if (givesConsumersOurHook(project)) {
    changes.set("postinstall", scriptNamed("postinstall").replace(OUR_HOOK, "") || undefined);
  }
  for (const [name, flags] of neededHooks(project, manager)) {
    const script = scriptNamed(name);
    const ours = OUR_HOOK.exec(script);
    const others = script.replace(OUR_HOOK, "");
    // After a `cd` the tool would run in another project, and after a comment not at all.
    const goesFirst = /(^|&&|;)\s*cd\s|\s#/.test(others);
    const isAstray = goesFirst && script.endsWith(")");
    if (
      ours
        ? !isAstray && flags.every((flag) => ours[2]?.includes(flag))
        : runsBin(expandedScript(manifest, name), TOOL)
    ) {
      continue;
    }
    const command = hookCommand(manifest, [...flagsInUse(manifest), ...flags]);

    changes.set(
      name,
      others === "" ? command : (goesFirst ? [command, others] : [others, command]).join(" && "),
    );
  }
  const hasRefs = refsOf(project, []).length > 0;
  for (const [name, mode] of hasRefs ? Object.entries({ prepack: "materialize", postpack: "restore" }) : []) {
    const script = scriptNamed(name);
    if (!script.includes(`refs ${mode}`)) {
      changes.set(name, [script, `${TOOL} refs ${mode}`].filter(Boolean).join(" && "));
    }
  }
  return changes;
}

/** Says what it changed. */
export function hookEdits(drafts: Drafts, changes: ReadonlyMap<string, string | undefined>): string[] {
  return [...changes].map(([name, script]) => {
    drafts.set(["scripts", name], script);
    return `package.json: ${script === undefined ? `no script ${name}` : `script ${name}: ${script}`}`;
  });
}

export const runsTool = (script: unknown): boolean => runsBin(script, TOOL) || runsBin(script, "postinstall");

/** The hook of a dev dependency passes in silence where the tool is absent. */
export function hasHookWithoutTool(project: Project): boolean {
  const { scripts } = project.manifest;
  const isGuarded = Object.values(isObject(scripts) ? scripts : {}).some(
    (script) => String(script).includes('node -e "try{require.resolve(') && runsBin(script, TOOL),
  );
  return isGuarded && installedName(project.manifest) === undefined && !project.findPackage(TOOL);
}
