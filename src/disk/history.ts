// What git remembers of a file. Only commands ask: a plain run does not read history. Paths are relative to `root`.
import { runGit } from "./git";

/** How many commits of one file are looked at. */
const MAX_COMMITS = 30;

const wordsOf = (output: Buffer | undefined): string[] =>
  output?.toString().split("\n").filter(Boolean) ?? [];

/** Each name is such as `HEAD:./a.txt`. One that git lacks gives nothing. */
export function blobsNamed(root: string, names: readonly string[]): (Buffer | undefined)[] {
  const output = names.some((name) => name.includes("\n"))
    ? undefined
    : runGit(root, ["cat-file", "--batch"], `${names.join("\n")}\n`);
  let at = 0;
  return names.map(() => {
    if (!output) return undefined;
    const start = output.indexOf("\n", at) + 1;
    const [, type, size] = /^[\da-f]+ (\w+) (\d+)\n$/.exec(output.toString("latin1", at, start)) ?? [];
    at = size === undefined ? start : start + Number(size) + 1;
    return type === "blob" ? output.subarray(start, at - 1) : undefined;
  });
}

/** Our and their version of a file that has a merge conflict. */
export function versionsInConflict(root: string, file: string): [string, string] | undefined {
  const [ours, theirs] = blobsNamed(root, [`:2:./${file}`, `:3:./${file}`]);
  return ours && theirs && [ours.toString(), theirs.toString()];
}

/** Newest first. `filter` is `A` for those that added it, or `D` for those that deleted it. */
export const commitsOf = (root: string, path: string, filter?: "A" | "D"): string[] =>
  wordsOf(
    runGit(root, [
      "log",
      "--format=%H",
      "--no-show-signature",
      "--full-history",
      "--no-renames",
      `--max-count=${MAX_COMMITS}`,
      ...(filter ? [`--diff-filter=${filter}`] : []),
      "--",
      path,
    ]),
  );

/** Whether `git commit` made it in this clone, and not before a time. A pull or a rebase only brings a commit. */
export function wasCommittedHere(root: string, commit: string, sinceMs = 0): boolean {
  const log = wordsOf(runGit(root, ["log", "--walk-reflogs", "--no-show-signature", "--format=%H %at %gs"]));
  return log.some((line) => {
    const [id, time, action = ""] = line.split(" ");
    return id === commit && action.startsWith("commit") && Number(time) >= Math.floor(sinceMs / 1000);
  });
}

export const isShallow = (root: string): boolean =>
  wordsOf(runGit(root, ["rev-parse", "--is-shallow-repository"]))[0] === "true";

export interface Head {
  /** Relative to the repository. */
  files: Set<string>;
  /** Those that the working tree has changed or deleted. */
  changed: Set<string>;
}

/** Nothing if there is no commit, or git does not answer. */
export function readHead(repository: string): Head | undefined {
  const [files, changed] = [
    ["ls-tree", "-r", "-z", "--name-only", "HEAD"],
    ["diff", "HEAD", "-z", "--name-only", "--no-renames", "--no-ext-diff", "--"],
  ].map((args) => runGit(repository, args)?.toString().split("\0"));
  return files && changed && { files: new Set(files), changed: new Set(changed) };
}
