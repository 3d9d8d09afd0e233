// `npm-scaffold.lock`: what we last wrote to the files that are committed. The format is described in
// docs/architecture.md; every later release must open it. Like the record, it is untrusted input.
import { decoded } from "../disk/json";
import { lstatIfAny, readIfAny } from "../disk/read";
import { fail } from "../problems/problem";
import type { Owner } from "../rules/rule";
import { LOCKFILE_NAME } from "./names";
import { isOwnerList, isStoredPath, parsedOrNothing } from "./record";

const FORMAT_VERSION = 1;
const HEADER = [
  "# What npm-scaffold last wrote to the files that you commit. Commit this too.",
  "# After a merge conflict, run npm-scaffold: it mends this file.",
  `version ${FORMAT_VERSION}`,
];

export interface LockedFile {
  /** More than one after a merge conflict. */
  digests: string[];
  owners: readonly Owner[];
  /** Only one side of a merge conflict lists it. The other may have ejected it. */
  isDisputed: boolean;
}

export interface Lockfile {
  /** With LF line endings. Nothing if there is no lockfile. */
  text: string | undefined;
  newline: string;
  files: Map<string, LockedFile>;
  /** The number of the first line that could not be read. */
  damagedLine?: number;
}

const SKIPPED_LINE = /^(#|$|[<=>|]{7}|version \d+$)/;

export function readLockfile(root: string): Lockfile {
  const path = `${root}/${LOCKFILE_NAME}`;
  const stats = lstatIfAny(path);
  if (stats && !stats.isFile()) fail("invalid-lockfile", { file: LOCKFILE_NAME });
  const bytes = stats && readIfAny(path);
  const raw = bytes && decoded(bytes).text;
  const lockfile: Lockfile = {
    text: raw?.replaceAll("\r\n", "\n"),
    newline: raw?.includes("\r\n") ? "\r\n" : "\n",
    files: new Map(),
  };
  // With diff3 markers, the lines of the common ancestor stand between the two sides.
  let part: "agreed" | "side" | "ancestor" = "agreed";
  for (const [index, line] of (raw?.split(/\r\n?|\n/) ?? []).map((each) => each.trim()).entries()) {
    const version = Number(/^version (\d+)$/.exec(line)?.[1]);
    if (version > FORMAT_VERSION) fail("newer-lockfile", { file: LOCKFILE_NAME }, version);
    if (/^[<=>|]{7}/.test(line)) {
      part = line.startsWith(">") ? "agreed" : line.startsWith("|") ? "ancestor" : "side";
    }
    if (part === "ancestor" || SKIPPED_LINE.test(line)) continue;
    const row = parsedOrNothing(line);
    const [file, digest, ...owners] = Array.isArray(row) ? (row as unknown[]) : [];
    if (isStoredPath(file) && typeof digest === "string" && isOwnerList(owners)) {
      const digests = [...(lockfile.files.get(file)?.digests ?? []), digest];
      lockfile.files.set(file, { digests, owners, isDisputed: part === "side" && digests.length === 1 });
    } else lockfile.damagedLine ??= index + 1;
  }
  return lockfile;
}

/** Nothing if there is no file to list. */
export function formatLockfile(
  files: readonly { path: string; digest: string; owners: readonly Owner[] }[],
): string | undefined {
  const lines = files.map(({ path, digest, owners }) => {
    const shown = owners.map((owner) => JSON.stringify(owner, ["scope", "package", "key"])).sort();
    return `[${JSON.stringify(path)}, ${JSON.stringify(digest)}, ${shown.join(", ")}]`;
  });
  return lines.length === 0 ? undefined : `${[...HEADER, ...lines.sort()].join("\n")}\n`;
}
