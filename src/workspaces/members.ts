// npm, Yarn and Bun list members in package.json; pnpm lists them in pnpm-workspace.yaml.
import { fieldOf, isStringList, readText, shown } from "../disk/json";
import { joinPath, normalized, parentOf } from "../disk/paths";
import { fastGlob, yaml } from "../libraries";
import { fail } from "../problems/problem";
import { PNPM_WORKSPACE_FILE, workspacesField } from "../project/boundary";

function pnpmList(root: string): unknown {
  const found = readText(`${root}/${PNPM_WORKSPACE_FILE}`, PNPM_WORKSPACE_FILE);
  try {
    return found && fieldOf(yaml().parse(found.text), "packages");
  } catch (error) {
    fail("invalid-yaml", { file: PNPM_WORKSPACE_FILE }, (error as Error).message.replace(/:?\n[^]*/, "."));
  }
}

/** The members' directories, relative to the root and sorted. */
export function listMembers(root: string): string[] {
  const fromPnpm = pnpmList(root);
  const declared = fromPnpm ?? workspacesField(root) ?? fail("no-workspaces", { file: "package.json" });
  const patterns = fieldOf(declared, "packages") ?? declared;
  if (!isStringList(patterns)) {
    const where = fromPnpm
      ? { file: PNPM_WORKSPACE_FILE, key: "packages" }
      : { file: "package.json", key: "workspaces" };
    fail("wrong-type", where, "a list of strings", shown(patterns));
  }
  const manifests = patterns.map((pattern) =>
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
