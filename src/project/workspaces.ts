// npm, Yarn and Bun list members in package.json; pnpm lists them in pnpm-workspace.yaml.
import { fastGlob, yaml } from "../libraries";
import { fail } from "../problems/problem";
import { exists } from "./disk";
import { fieldOf, isStringList, readObject, readText, shown } from "./json";
import { joinPath, normalized, parentOf, upwardsFrom } from "./paths";

const PNPM_FILE = "pnpm-workspace.yaml";

const manifestList = (root: string): unknown =>
  readObject(`${root}/package.json`, `${root}/package.json`)?.workspaces;

export function findWorkspaceRoot(start: string): string | undefined {
  return [...upwardsFrom(start)].find(
    (directory) => exists(`${directory}/${PNPM_FILE}`) || manifestList(directory) !== undefined,
  );
}

function pnpmList(root: string): unknown {
  const found = readText(`${root}/${PNPM_FILE}`, PNPM_FILE);
  try {
    return found && fieldOf(yaml().parse(found.text), "packages");
  } catch (error) {
    fail("invalid-yaml", { file: PNPM_FILE }, (error as Error).message.replace(/:?\n[^]*/, "."));
  }
}

/** The members' directories, relative to the root and sorted. */
export function listMembers(root: string): string[] {
  const fromPnpm = pnpmList(root);
  const declared = fromPnpm ?? manifestList(root) ?? fail("no-workspaces", { file: "package.json" });
  const patterns = fieldOf(declared, "packages") ?? declared;
  if (!isStringList(patterns)) {
    const where = fromPnpm
      ? { file: PNPM_FILE, key: "packages" }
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
