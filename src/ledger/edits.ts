// What can be told of a file that is not as we last wrote it.
import type { SelectedRules } from "../config/rules/rule";
import { bytesOf, digest, sizeOf, textDigest } from "../disk/content";
import { starMatcher } from "../disk/patterns";
import { lstatIfAny, readIfAny } from "../disk/read";
import { type State, sameState } from "../disk/state";
import { MAX_DERIVED_BYTES } from "../limits";
import type { Edit } from "../plan/facts";
import type { DroppedFiles } from "../targets/derive/dropped";
import type { Target } from "../targets/target";
import { distanceBetween } from "../text/lines";
import { hasConflictMarkers, lacksChanges } from "../text/merge";
import { textOf } from "../text/text";
import { baseDigestOf, baseFinder } from "./formats/bases";
import type { Lockfile } from "./formats/lockfile";
import type { Entry, StoredRecord } from "./formats/record";

const textAt = (path: string): string | undefined => {
  const stats = lstatIfAny(path);
  const bytes = stats?.isFile() && stats.size <= MAX_DERIVED_BYTES ? readIfAny(path) : undefined;
  return bytes && textOf(bytes);
};

/** Whether the text descends from the edit that a run or `update` displaced, not from what was written in its place. */
function isBroughtBack(root: string, last: Entry, text: string, current: () => string): boolean {
  const { displaced } = last;
  if (!displaced || displaced.base === baseDigestOf(last)) return false;
  if (displaced.byUpdate) {
    const [before, after] = [displaced.base, baseDigestOf(last)].map(baseFinder(root));
    return before !== undefined && after !== undefined && lacksChanges(before, text, after);
  }
  const backup = textAt(`${root}/${displaced.backup}`);
  return backup === undefined || distanceBetween(backup, text) < distanceBetween(current(), text);
}

export function inspectEdit(
  root: string,
  real: string,
  { content, patch }: Target,
  last: Entry,
  wanted: State,
): Edit | undefined {
  if (last.kind !== "file" || content.kind === "link" || content.kind === "plugin") return undefined;
  const text = textAt(real);
  const current = (): string => (sizeOf(content) <= MAX_DERIVED_BYTES && textOf(bytesOf(content))) || "";
  const hasMarkers = text !== undefined && hasConflictMarkers(text);
  if (text !== undefined && last.displaced && isBroughtBack(root, last, text, current)) {
    const { base } = last.displaced;
    return { base, isBehind: base !== baseDigestOf(wanted), hasMarkers };
  }
  // `update` has been through the conflict of this patch, but its result may have been taken back since.
  const patchBase = patch?.problem && patch.saved?.sides?.base;
  const wasUndone = text !== undefined && patchBase !== undefined && lacksChanges(patchBase, text, current());
  return { base: baseDigestOf(last), isBehind: wasUndone || !sameState(last, wanted), hasMarkers };
}

/** Where the file was last deployed, if its path has `{version}` in it. */
function pathOfAnyVersion(path: string, { entries }: StoredRecord, { files }: Lockfile): string | undefined {
  const matches = starMatcher(path.replaceAll("{version}", "*"));
  const depth = path.split("/").length;
  return [...files.keys(), ...entries.keys()].find(
    (each) => matches(each) && each.split("/").length === depth,
  );
}

export const droppedFiles =
  ({ project, partial, wasRead }: SelectedRules, record: StoredRecord, lockfile: Lockfile): DroppedFiles =>
  (wanted, unversioned) => {
    const path =
      unversioned === wanted ? wanted : (pathOfAnyVersion(unversioned, record, lockfile) ?? wanted);
    const [entry, locked] = [record.entries.get(path), lockfile.files.get(path)];
    if (partial && !(locked ?? entry)?.owners.every(wasRead)) return undefined;
    const digests = locked?.digests ?? (entry ? [entry.id, baseDigestOf(entry)] : []);
    if (digests.length === 0) return {};
    const text = textAt(project.absolute(path));
    const digestOf = locked ? textDigest : digest;
    const isUntouched = text !== undefined && digests.includes(digestOf((take) => take(Buffer.from(text))));
    return {
      lastWritten: isUntouched ? text : baseFinder(project.root)(digests.at(-1) ?? ""),
      executable: entry?.executable,
      isCommitted: locked !== undefined,
    };
  };
