// Warnings of one kind, told as one: a short list, and one remedy. The API and `--json` keep one for each path.
import type { Problem } from "../types";
import { gitCommand, pathCommand, quoted, toolCommand } from "./commands";
import { inEveryMember } from "./in-members";
import { BEHIND, type Wording } from "./wording";

/** `paths` are the same files in fewer words, for a command that takes directories. */
type GroupWording = (count: number, paths: string[], all: readonly Problem[]) => Wording;

const ownOrReplace = (path = ""): string =>
  `own one with ${pathCommand("eject", path)}, or take the package's version of all, after a backup, with ${toolCommand("--force")}.`;

const GROUPS: Record<string, GroupWording | undefined> = {
  "kept-edit": (count, paths, all) => [
    `Kept your edits of ${count} files:`,
    `${all.some(({ message }) => message.includes(BEHIND)) ? `Some are behind the package's version: merge that in with ${toolCommand("update")}, and then carry` : "Carry"} them across upgrades with ${toolCommand("patch", ...paths.map(quoted))}, ${ownOrReplace(all[0]?.path)}`,
  ],
  "kept-foreign": (count, _, all) => [
    `Kept ${count} paths that are in the way, and that npm-scaffold did not put there:`,
    `You can ${ownOrReplace(all[0]?.path)}`,
  ],
  "backed-up": (count, _, all) => [
    `Saved the previous versions of ${count} paths in .npm-scaffold/backups:`,
    `Each is in a folder that is named for its content. For example: ${all[0]?.message ?? ""} ${all[0]?.remedy ?? ""}`,
  ],
  "unresolved-conflict": (count, _, all) => [
    `${count} files still have the markers of a conflict:`,
    `Resolve what stands between them, then save the results with ${toolCommand("patch", ...all.map(({ path = "" }) => quoted(path)))}.`,
  ],
  "released-edit": (count) => [
    `${count} files are no longer deployed, but you edited them, so they stay and are now yours:`,
    "Commit them or delete them.",
  ],
  "tracked-path": (count, paths) => [
    `Git tracks ${count} deployed paths, so the .gitignore block cannot hide them, and a fresh clone would not update them:`,
    `Stop tracking them with ${gitCommand("rm -r --cached", ...paths)}, or keep them in git: give their entries in npmScaffold.file-mapping "mode": "copy", "gitignore": false.`,
  ],
  "tracked-link": (count, _, all) => [
    `${count} links are no longer deployed, but git tracks them, so they stay:`,
    `Remove them with ${gitCommand("rm", ...all.map(({ path = "" }) => path))}.`,
  ],
  "hidden-from-git": (count, paths) => [
    `${count} files should be committed, but the project's ignore rules keep them from git:`,
    `Add them all the same: ${gitCommand("add --force", ...paths)}`,
  ],
};

interface Group {
  message: string;
  items: string[];
  remedy: string;
}

/** `shorten` may put a directory in place of all the files in it. */
export function wordedAsOne(all: readonly Problem[], shorten: (paths: string[]) => string[]): Group {
  const paths = [...new Set(all.flatMap(({ path }) => path ?? []))];
  const [first] = all;
  const wording = paths.length === all.length ? GROUPS[first?.code ?? ""] : undefined;
  if (wording) {
    const [message, remedy] = wording(paths.length, shorten(paths), all);
    const isShared = all.some((each) => each.remedy.includes(" --workspaces "));
    return { message, items: paths, remedy: isShared ? inEveryMember(remedy) : remedy };
  }
  const isSameRemedy = all.every(({ remedy }) => remedy === first?.remedy);
  return {
    message: `${all.length} with the same cause:`,
    items: all.map(({ message }) => message),
    remedy: `${isSameRemedy ? "" : "For the first: "}${first?.remedy ?? ""}`,
  };
}
