// Compares two texts line by line. Where lines repeat, several answers are equally short. We pick the one that git
// does, because whether two changes conflict depends on just where each is taken to be.
import { eachCommonLine } from "./common-lines";

/** Each with its ending. */
export const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

export const withLf = (text: string): string => text.replaceAll("\r\n", "\n");

export const withNewline = (text: string, newline: string): string => withLf(text).replaceAll("\n", newline);

/** Nothing if the text has both kinds of ending, or none. */
export function newlineOf(text: string): string | undefined {
  const [hasCrlf, hasLf] = [text.includes("\r\n"), /(?<!\r)\n/.test(text)];
  return hasCrlf === hasLf ? undefined : hasCrlf ? "\r\n" : "\n";
}

/** The old lines from `start` up to `end` become `lines`. */
export interface Change {
  start: number;
  end: number;
  lines: string[];
}

/** The lines of one text, and which of them the other text lacks. */
interface Side {
  lines: readonly string[];
  changed: boolean[];
}

/**
 * Moves each run of changed lines as far down as equal lines allow, joining the runs that it meets. If on the way
 * it stands opposite a change in the other text, it goes back there, so that the two read as one replacement.
 */
function settleRuns({ lines, changed }: Side, other: Side): void {
  // By the number of common lines before it: whether the other text has a change at that point.
  const opposite = [false];
  for (const isChanged of other.changed) {
    if (isChanged) opposite[opposite.length - 1] = true;
    else opposite.push(false);
  }
  const run = { start: 0, end: 0, commonBefore: 0 };
  const grow = (): void => {
    while (changed[run.start - 1]) run.start--;
    while (changed[run.end]) run.end++;
  };
  const move = (by: 1 | -1): boolean => {
    const [leaves, joins] = by === 1 ? [run.start, run.end] : [run.end - 1, run.start - 1];
    if (lines[joins] !== lines[leaves]) return false;
    [changed[leaves], changed[joins]] = [false, true];
    Object.assign(run, { start: run.start + by, end: run.end + by, commonBefore: run.commonBefore + by });
    grow();
    return true;
  };
  for (; run.start < lines.length; run.start = run.end += 1, run.commonBefore++) {
    if (!changed[run.start]) continue;
    grow();
    let canFaceChange = false;
    for (let length = 0; length < run.end - run.start;) {
      length = run.end - run.start;
      while (move(-1));
      canFaceChange = opposite[run.commonBefore] === true;
      while (move(1)) canFaceChange ||= opposite[run.commonBefore] === true;
    }
    while (canFaceChange && !opposite[run.commonBefore] && move(-1));
  }
}

export function changesBetween(before: readonly string[], after: readonly string[]): Change[] {
  const sideOf = (lines: readonly string[]): Side => ({ lines, changed: lines.map(() => true) });
  const [old, next] = [sideOf(before), sideOf(after)];
  eachCommonLine(before, after, (left, right) => (old.changed[left] = next.changed[right] = false));
  settleRuns(old, next);
  settleRuns(next, old);
  const changes: Change[] = [];
  for (let start = 0, from = 0; start <= before.length;) {
    let [end, to] = [start, from];
    while (old.changed[end]) end++;
    while (next.changed[to]) to++;
    if (end > start || to > from) changes.push({ start, end, lines: after.slice(from, to) });
    [start, from] = [end + 1, to + 1];
  }
  return changes;
}

/** The lines from `start` up to `end`, with changes that lie in that range, in order. */
export function withChanges(
  lines: readonly string[],
  changes: readonly Change[],
  start = 0,
  end = lines.length,
): string {
  let [text, at] = ["", start];
  for (const change of changes) {
    text += lines.slice(at, change.start).join("") + change.lines.join("");
    at = change.end;
  }
  return text + lines.slice(at, end).join("");
}

/** How many lines must go or come to turn one text into the other. */
export const distanceBetween = (before: string, after: string): number =>
  changesBetween(linesOf(withLf(before)), linesOf(withLf(after))).reduce(
    (sum, { start, end, lines }) => sum + end - start + lines.length,
    0,
  );
