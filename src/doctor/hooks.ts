// The scripts and settings that make a package manager run the tool.
import { newlineOf } from "../content/lines";
import { type JsonObject, fieldOf, isObject } from "../disk/json";
import { joinPath, normalized, relativePath } from "../disk/paths";
import { exists } from "../disk/read";
import { yaml } from "../libraries";
import { collect } from "../problems/problem";
import { PNPM_WORKSPACE_FILE, findWorkspaceRoot } from "../project/boundary";
import type { FileDrafts } from "../project/file-drafts";
import { type Manager, pnpmMajor } from "../project/manager";
import { parseYaml } from "../project/manifest";
import { declaredNames, runsBin } from "../project/package";
import type { Project } from "../project/project";
import { refsOf } from "../rules/formats/skills/refs";
import { isWorkspace } from "../workspaces/members";

const TOOL = "npm-scaffold";

/** The name it is installed under, which an alias changes. */
export function installedName(manifest: JsonObject): string | undefined {
  const specifierOf = (name: string): unknown =>
    fieldOf(manifest.dependencies, name) ?? fieldOf(manifest.devDependencies, name);
  return declaredNames(manifest).find(
    (name) => name === TOOL || /^npm:npm-scaffold(@|$)/.test(String(specifierOf(name))),
  );
}

/** Its `postinstall` script would run for everyone who installs it. */
export const isPublishable = ({ private: isPrivate, name, version }: JsonObject): boolean =>
  isPrivate !== true && name !== undefined && version !== undefined;

/**
 * A dev dependency is absent after `npm ci --omit=dev`. The guard succeeds only then, so the tool's own failures
 * still count, and it reads the same in sh, cmd and the shells of Yarn and Bun.
 */
function hookCommand(manifest: JsonObject, flags: readonly string[]): string {
  const name = installedName(manifest) ?? TOOL;
  const command = [TOOL, ...flags].join(" ");
  if (fieldOf(manifest.dependencies, name) !== undefined) return command;
  return `node -e "try{require.resolve('${name}');process.exitCode=1}catch{}" || ${command}`;
}

/** A hook as `init` writes it, with any flags, alone or after the project's own commands. */
const OUR_HOOK =
  /(^| && )\(?(?:node -e "try\{require\.resolve\('[^']+'\);process\.exitCode=1\}catch\{\}" \|\| )?npm-scaffold((?: [\w=-]+)*)\)?$/;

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

/** As a dev dependency, the tool has nothing to do for a consumer, whose package manager may refuse the script. */
export function givesConsumersOurHook({ manifest, root }: Project): boolean {
  // `npm init` gives an app a name, a version and a `main` too, but not the file that `main` names.
  const hasMain = typeof manifest.main === "string" && exists(joinPath(root, normalized(manifest.main)));
  const isMeantForOthers =
    hasMain ||
    ["files", "exports", "types", "module", "publishConfig", "bin"].some(
      (name) => manifest[name] !== undefined,
    );
  const isDevOnly = fieldOf(manifest.dependencies, installedName(manifest) ?? TOOL) === undefined;
  return (
    isPublishable(manifest) &&
    isMeantForOthers &&
    isDevOnly &&
    OUR_HOOK.test(String(fieldOf(manifest.scripts, "postinstall")))
  );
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
    // After a `cd`, the tool would run in another project, so there it goes first.
    const leavesProject = /(^|&&|;)\s*cd\s/.test(others);
    const isAstray = leavesProject && script.endsWith(")");
    if (
      ours
        ? !isAstray && flags.every((flag) => ours[2]?.includes(flag))
        : runsBin(expandedScript(manifest, name), TOOL)
    ) {
      continue;
    }
    const command = hookCommand(manifest, [...flagsInUse(manifest), ...flags]);
    const part = command.includes("||") ? `(${command})` : command;
    changes.set(
      name,
      others === "" ? command : (leavesProject ? [part, others] : [others, part]).join(" && "),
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

const PNPM_SETTING = "optimisticRepeatInstall";

/** From version 11, an install that finds the dependencies in place runs no script. Gives the file to change. */
export function pnpmSettingChange(
  drafts: FileDrafts,
  manager: Manager,
): { file: string; text: string } | undefined {
  const workspace = findWorkspaceRoot(drafts.root) ?? drafts.root;
  if (manager !== "pnpm" || (pnpmMajor(workspace) ?? Infinity) < 11) return undefined;
  const file = relativePath(drafts.root, `${workspace}/${PNPM_WORKSPACE_FILE}`);
  const before = drafts.read(file) ?? "";
  const isSet = (text: string): boolean =>
    fieldOf(
      collect([], {}, () => parseYaml(text, file)),
      PNPM_SETTING,
    ) === false;
  if (fieldOf(parseYaml(before, file), PNPM_SETTING) === false) return undefined;
  const newline = newlineOf(before) ?? "\n";
  const replaced = before.replace(new RegExp(`^(["']?${PNPM_SETTING}["']?\\s*:\\s*)\\w+`, "m"), "$1false");
  const added = `${before}${before === "" || before.endsWith("\n") ? "" : newline}${PNPM_SETTING}: false${newline}`;
  const rewritten = (): string => {
    const document = yaml().parseDocument(before);
    document.set(PNPM_SETTING, false);
    return String(document);
  };
  return { file, text: [replaced, added].find(isSet) ?? rewritten() };
}

export const PNPM_SETTING_LINE = `${PNPM_SETTING}: false`;

export const runsTool = (script: unknown): boolean => runsBin(script, TOOL) || runsBin(script, "postinstall");

/** The hook of a dev dependency passes in silence where the tool is absent. */
export function hasHookWithoutTool(project: Project): boolean {
  const { scripts } = project.manifest;
  const isGuarded = Object.values(isObject(scripts) ? scripts : {}).some(
    (script) => String(script).startsWith("node -e") && runsBin(script, TOOL),
  );
  return isGuarded && installedName(project.manifest) === undefined && !project.findPackage(TOOL);
}
