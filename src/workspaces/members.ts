// npm, Yarn and Bun list members in package.json; pnpm lists them in pnpm-workspace.yaml.
import { fieldOf, isStringList, readText, shown } from "../disk/json";
import { joinPath, normalized, parentOf, relativePath } from "../disk/paths";
import { matcherFor } from "../disk/patterns";
import { fastGlob, yaml } from "../libraries";
import { collect, fail } from "../problems/problem";
import { PNPM_WORKSPACE_FILE, findWorkspaceRoot, workspacesField } from "../project/boundary";

function pnpmList(root: string): unknown {
  const found = readText(`${root}/${PNPM_WORKSPACE_FILE}`, PNPM_WORKSPACE_FILE);
  try {
    return found && fieldOf(yaml().parse(found.text), "packages");
  } catch (error) {
    fail("invalid-yaml", { file: PNPM_WORKSPACE_FILE }, (error as Error).message.replace(/:?\n[^]*/, "."));
  }
}

function memberPatterns(root: string): string[] {
  const fromPnpm = pnpmList(root);
  const declared = fromPnpm ?? workspacesField(root) ?? fail("no-workspaces", { file: "package.json" });
  const patterns = fieldOf(declared, "packages") ?? declared;
  if (!isStringList(patterns)) {
    const where = fromPnpm
      ? { file: PNPM_WORKSPACE_FILE, key: "packages" }
      : { file: "package.json", key: "workspaces" };
    fail("wrong-type", where, "a list of strings", shown(patterns));
  }
  return patterns;
}

/** Whether a package.json in `directory` would make it a member of the workspace that `start` is in. */
export function wouldBeMember(start: string, directory: string): boolean {
  const root = findWorkspaceRoot(start);
  if (root === undefined) return false;
  const patterns = collect([], {}, () => memberPatterns(root)) ?? [];
  const path = relativePath(root, directory);
  return patterns.some((pattern) => !pattern.startsWith("!") && matcherFor(normalized(pattern) || ".")(path));
}

/** The members' directories, relative to the root and sorted. */
export function listMembers(root: string): string[] {
  const manifests = memberPatterns(root).map((pattern) =>
    pattern.replace(
      /^(!?)(.*)$/,
      (_, not: string, path: string) => not + joinPath(normalized(path), "package.json"),
    ),
  );
  const found = fastGlob().sync(manifests, {
    cwd: root,
    ignore: ["**/node_modules/**"],
    followSymbolicLinks: false,
  });
  return found.map(parentOf).filter(Boolean).sort();
}
