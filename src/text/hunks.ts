// Applies hunks to a text, but only where their place is certain: a hunk never moves to lines that look alike.
import { type Change, linesOf, newlineOf, withChanges } from "./lines";
import { withMarkers } from "./merge";
import type { Hunk } from "./unified-diff";

const bare = (line: string): string => line.replace(/\r+(\n?)$/, "$1");

/** As a commit hook that strips trailing white space leaves a line of a patch. */
const trimmed = (line: string): string => line.replace(/(?<![ \t\r])[ \t\r]+(\n?)$/, "$1");

/** Where the hunk said it would be. Failing that, its only match, if nothing else comes close. */
function placeOf(lines: readonly string[], old: readonly string[], expected: number): number | undefined {
  const score = (start: number): number => old.filter((line, index) => lines[start + index] === line).length;
  if (score(expected) === old.length) return expected;
  const starts = Array.from({ length: lines.length + old.length }, (_, index) => index - old.length);
  const scores = starts.map(score);
  const match = scores.indexOf(old.length);
  if (match < 0) return undefined;
  // Upstream may have changed the very lines that the hunk was made for, in their number too.
  const edge = Math.min(3, old.length >> 1);
  const hasAt = (part: readonly string[], start: number): boolean =>
    part.every((line, index) => lines[start + index] === line);
  const isFramed = (start: number): boolean =>
    edge > 1 &&
    hasAt(old.slice(0, edge), start) &&
    old.some((_, gap) => hasAt(old.slice(-edge), start + edge + gap));
  const hasLookAlike = starts.some(
    (start, index) =>
      Math.abs(index - match) >= old.length / 2 &&
      ((scores[index] ?? 0) > old.length * 0.6 || isFramed(start)),
  );
  return hasLookAlike ? undefined : starts[match];
}

/** Gives the hunk that has no certain place, if there is one. With `exactEndings`, added lines are taken as they are. */
export function applyHunks(text: string, hunks: readonly Hunk[], exactEndings: boolean): string | Hunk {
  const lines = linesOf(text);
  const [comparable, withoutBlanks] = [lines.map(bare), lines.map(trimmed)];
  const changes: Change[] = [];
  let shift = 0;
  for (const hunk of hunks) {
    const old = hunk.lines.filter(({ sign }) => sign !== "+").map((line) => line.text);
    const mayBeTrimmed = old.every((line) => bare(line) === trimmed(line));
    const start = placeOf(mayBeTrimmed ? withoutBlanks : comparable, old.map(bare), hunk.start + shift);
    if (start === undefined || start < (changes.at(-1)?.end ?? 0)) return hunk;
    shift = start - hunk.start;
    // If git has converted the patch's endings, added lines end as their neighbours do.
    const isAsWritten = exactEndings || old.every((line, index) => line === lines[start + index]);
    let at = start;
    const result = hunk.lines.flatMap(({ sign, text: line }) => {
      if (sign !== "+") at++;
      if (sign !== "+") return sign === "-" ? [] : (lines[at - 1] ?? "");
      return isAsWritten
        ? line
        : bare(line).replace("\n", lines[Math.max(0, at - 1)]?.endsWith("\r\n") ? "\r\n" : "\n");
    });
    changes.push({ start, end: at, lines: result });
  }
  return withChanges(lines, changes);
}

const OPPOSITES: Record<string, string | undefined> = { "+": "-", "-": "+" };

export const reversed = (hunk: Hunk): Hunk => ({
  ...hunk,
  start: hunk.newStart,
  lines: hunk.lines.map(({ sign, text }) => ({ sign: OPPOSITES[sign] ?? sign, text })),
});

/** For hunks with no certain place: each becomes a conflict, at the lines that it names. */
export function withHunksAsConflicts(text: string, hunks: readonly Hunk[]): string {
  const lines = linesOf(text);
  const changes = hunks.map(({ start, lines: all }): Change => {
    const end = start + all.filter(({ sign }) => sign !== "+").length;
    const mine = all.flatMap((line) => (line.sign === "-" ? [] : line.text)).join("");
    return {
      start,
      end,
      lines: [withMarkers(mine, lines.slice(start, end).join(""), newlineOf(text) ?? "\n")],
    };
  });
  return withChanges(lines, changes);
}
