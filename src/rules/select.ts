// How a run was started decides which front ends it reads, and so which files it may remove.
import { collect, fail } from "../problems/problem";
import { type JsonObject, fieldOf, isObject, readObject } from "../project/json";
import { type Package, runsBin } from "../project/package";
import { hasSegment } from "../project/paths";
import type { Project } from "../project/project";
import type { Problem } from "../types";
import { allowedPackages } from "./allowed";
import { addCommandMap, addPackageCommandMap } from "./command-map";
import { readConfig } from "./config";
import { addCtxr } from "./ctxr";
import { addPackageMappings, addProjectMappings } from "./file-mapping";
import { addNpmSkills } from "./npm-skills";
import { type Owner, PROCESS_SCOPE, type RuleSet, SCAFFOLD_SCOPE, isHeld } from "./rule";
import { addSkills } from "./skills";

export const HOOK_MAPS = ["postinstall", "prepare"];

export type Selection =
  /** `npmScaffold` and the project's maps: both, or that of the running hook. */
  | { kind: "project"; hook?: string }
  /** One map, from package.json or from another file, given by its absolute path. */
  | { kind: "script"; name: string; file?: string }
  | { kind: "given"; map: unknown }
  /** Nothing is wanted, by any owner. */
  | { kind: "nothing" };

export interface Selected extends RuleSet {
  /** Whether this run has heard all that an owner wants, and may remove the rest of its files. */
  evaluated: (owner: Owner) => boolean;
  /** The project has maps or packages that this run did not read. */
  partial: boolean;
  /** Whether the block is kept, unless the caller says otherwise. */
  gitignore: boolean;
}

export function emptyRuleSet(project: Project, allow?: readonly string[]): RuleSet {
  const problems: Problem[] = [];
  const config = readConfig(project, problems);
  return { project, config, allow, problems, rules: [], overrides: [], held: [], takeovers: [] };
}

/** Everything that one allowed package offers. */
export async function addPackage(set: RuleSet, from: Package, seen = new Set<string>()): Promise<void> {
  addPackageMappings(set, from);
  addPackageCommandMap(set, from);
  addSkills(set, from);
  await addCtxr(set, from, seen);
}

/** The maps that the project has, but that belong to another hook than the one running. */
export const unreadMaps = (manifest: JsonObject, hook = ""): string[] =>
  HOOK_MAPS.filter((name) => HOOK_MAPS.includes(hook) && name !== hook && manifest[name] !== undefined);

async function selectProject(set: RuleSet, hook: string | undefined): Promise<Selected> {
  const { project, config } = set;
  const seen = new Set<string>();
  for (const from of allowedPackages(set)) await addPackage(set, from, seen);
  collect(set.problems, {}, () => addNpmSkills(set));
  addProjectMappings(set, true);
  const unread = unreadMaps(project.manifest, hook);
  const read = HOOK_MAPS.filter((name) => !unread.includes(name));
  for (const name of read) {
    addCommandMap(set, {
      map: project.manifest[name],
      name,
      file: "package.json",
      scope: name,
      author: project.self,
    });
  }
  const { scripts } = project.manifest;
  const othersListLines =
    config.gitignore === true &&
    isObject(scripts) &&
    Object.values(scripts).some((script) => runsBin(script, "postinstall"));
  // A hook's map that is gone altogether has nobody else left to clear up after it.
  const scopes = [SCAFFOLD_SCOPE, ...read];
  return {
    ...set,
    evaluated: (owner) => scopes.includes(owner.scope) && !isHeld(set.held, owner),
    partial: unread.length > 0 || set.held.length > 0 || othersListLines,
    gitignore: config.gitignore ?? !hasSegment(project.root, "node_modules"),
  };
}

function selectScript(set: RuleSet, name: string, path: string | undefined): Selected {
  const { project } = set;
  const file = path === undefined ? "package.json" : project.relative(path);
  const holder =
    path === undefined ? project.manifest : (readObject(path, file) ?? fail("missing-file", {}, file));
  const scope = file === "package.json" ? name : `${file}#${name}`;
  const value = fieldOf(holder, name);
  // A script called `version` or `files` shares its name with a field that is no map.
  const map = isObject(value) || HOOK_MAPS.includes(name) ? value : undefined;
  addProjectMappings(set, false);
  addCommandMap(set, { map, name, file, scope, author: project.self });
  return {
    ...set,
    evaluated: (owner) => owner.scope === scope && !isHeld(set.held, owner),
    partial: true,
    gitignore: set.config.gitignore === true,
  };
}

export async function selectRules(
  project: Project,
  selection: Selection,
  allow?: readonly string[],
): Promise<Selected> {
  const set = emptyRuleSet(project, allow);
  switch (selection.kind) {
    case "project":
      return selectProject(set, selection.hook);
    case "script":
      return selectScript(set, selection.name, selection.file);
    case "given":
      addProjectMappings(set, false);
      addCommandMap(set, { map: selection.map, name: "map", scope: PROCESS_SCOPE, author: project.self });
      return { ...set, evaluated: () => false, partial: true, gitignore: false };
    case "nothing":
      // Clearing up must work even when the config is what went wrong.
      return { ...set, problems: [], evaluated: () => true, partial: false, gitignore: true };
  }
}
