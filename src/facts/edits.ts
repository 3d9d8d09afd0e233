// What can be told of a file that is not as we last wrote it.
import { type FileContent, bytesOf, sizeOf } from "../content/content";
import { distanceBetween } from "../content/lines";
import { hasConflictMarkers } from "../content/merge";
import { textOf } from "../content/template";
import { lstatIfAny, readIfAny } from "../disk/read";
import { MAX_DERIVED_BYTES } from "../limits";
import { baseDigestOf } from "../state/bases";
import { type Entry, type State, sameState } from "../state/record";
import type { Target } from "../targets/target";
import type { Edit } from "./facts";

const textAt = (path: string): string | undefined => {
  const stats = lstatIfAny(path);
  const bytes = stats?.isFile() && stats.size <= MAX_DERIVED_BYTES ? readIfAny(path) : undefined;
  return bytes && textOf(bytes);
};

/**
 * The digest of the version that the edit was made to. That is what we last wrote, unless the person has brought
 * back an edit that an upgrade displaced, and perhaps worked on it since.
 */
function baseOfEdit(root: string, last: Entry, text: string | undefined, content: FileContent): string {
  const { displaced } = last;
  if (!displaced || displaced.base === baseDigestOf(last) || text === undefined) return baseDigestOf(last);
  const backup = textAt(`${root}/${displaced.backup}`);
  const current = sizeOf(content) <= MAX_DERIVED_BYTES ? (textOf(bytesOf(content)) ?? "") : "";
  const isBroughtBack =
    backup === undefined || distanceBetween(backup, text) < distanceBetween(current, text);
  return isBroughtBack ? displaced.base : baseDigestOf(last);
}

export function inspectEdit(
  root: string,
  real: string,
  { content }: Target,
  last: Entry,
  wanted: State,
): Edit | undefined {
  if (last.kind !== "file" || content.kind === "link" || content.kind === "plugin") return undefined;
  const text = textAt(real);
  const base = baseOfEdit(root, last, text, content);
  const isCurrent = base === baseDigestOf(last) ? sameState(last, wanted) : base === baseDigestOf(wanted);
  return { base, isBehind: !isCurrent, hasMarkers: text !== undefined && hasConflictMarkers(text) };
}
