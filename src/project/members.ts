// npm, Yarn and Bun list members in package.json; pnpm lists them in pnpm-workspace.yaml.
import { joinPath, normalized, relativePath } from "../disk/paths";
import { matcherFor } from "../disk/patterns";
import { exists } from "../disk/read";
import { fastGlob } from "../libraries";
import { attempt, fail } from "../problems/problem";
import { fieldOf, isStringList, shown } from "../text/json";
import { readText, readable } from "../text/text";
import { PNPM_WORKSPACE_FILE, findWorkspaceRoot, workspacesField } from "./boundary";
import { manifestNameIn, parseYaml } from "./manifest";
import { realDirectory } from "./project";

/** Nothing if the directory is no workspace. pnpm keeps its settings in the same file, so that alone makes none. */
function memberPatterns(root: string): string[] | undefined {
  const pnpmFile = readText(`${root}/${PNPM_WORKSPACE_FILE}`, PNPM_WORKSPACE_FILE);
  const fromPnpm = pnpmFile && fieldOf(parseYaml(readable(pnpmFile), PNPM_WORKSPACE_FILE), "packages");
  const declared = fromPnpm ?? workspacesField(root);
  const patterns = fieldOf(declared, "packages") ?? declared;
  if (patterns === undefined || isStringList(patterns)) return patterns;
  const where = fromPnpm
    ? { file: PNPM_WORKSPACE_FILE, key: "packages" }
    : { file: "package.json", key: "workspaces" };
  fail("wrong-type", where, "a list of strings", shown(patterns));
}

export const isWorkspace = (root: string): boolean => (attempt(() => memberPatterns(root))?.length ?? 0) > 0;

/** Whether a package.json in `directory` would make it a member of the workspace that `start` is in. */
export function wouldBeMember(start: string, directory: string): boolean {
  const root = findWorkspaceRoot(start);
  if (root === undefined) return false;
  const patterns = attempt(() => memberPatterns(root)) ?? [];
  const path = relativePath(root, directory);
  return patterns.some((pattern) => !pattern.startsWith("!") && matcherFor(normalized(pattern) || ".")(path));
}

/** In order: a later pattern takes back what a `!` left out. A member may be a link to its directory. */
function directoriesMatching(root: string, patterns: readonly string[]): string[] {
  const found = new Set<string>();
  for (const pattern of patterns) {
    const glob = normalized(pattern.replace(/^!/, ""));
    if (glob === "") continue;
    const options = {
      cwd: root,
      ignore: ["**/node_modules/**"],
      onlyFiles: false,
      followSymbolicLinks: false,
    };
    // `packages/**` matches `packages` itself too.
    for (const path of fastGlob().sync([glob, glob.replace(/\/\*\*$/, "")], options)) {
      if (pattern.startsWith("!")) found.delete(path);
      else found.add(path);
    }
  }
  return [...found].filter(
    (path) => manifestNameIn(`${root}/${path}`) !== undefined || exists(`${root}/${path}/package.json5`),
  );
}

/** The members' directories, relative to the root and sorted. Under Yarn, a member may list members of its own. */
export function listMembers(root: string): string[] {
  const members = new Map([[root, ""]]);
  for (const [real, member] of members) {
    const nested = (): string[] | undefined =>
      exists(`${root}/yarn.lock`) ? attempt(() => memberPatterns(real)) : [];
    const patterns =
      member === "" ? (memberPatterns(root) ?? fail("no-workspaces", { file: "package.json" })) : nested();
    for (const path of directoriesMatching(real, patterns ?? [])) {
      const directory = realDirectory(`${real}/${path}`);
      if (!members.has(directory)) members.set(directory, joinPath(member, path));
    }
  }
  return [...members.values()].filter(Boolean).sort();
}
