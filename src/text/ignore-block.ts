// The managed block, as text in and text out. Files are read as Latin-1, so that every byte outside it stays.
import { fail } from "../problems/problem";

const BOM = "\xEF\xBB\xBF";

/** A workspace member's block in the repository's file carries its path, so that each member has its own. */
function markers(label: string | undefined): { start: string; end: string } {
  const name = label === undefined ? "npm-scaffold" : `npm-scaffold for ${asBytes(lineFor(label, false))}`;
  return { start: `# >>> ${name} (managed section, do not edit) >>>`, end: `# <<< ${name} <<<` };
}

const asBytes = (text: string): string => Buffer.from(text).toString("latin1");
const asText = (bytes: string): string => Buffer.from(bytes, "latin1").toString();

/** A line has no escape for a control character, so `?` stands for it: a name can never start a line of its own. */
export function lineFor(path: string, isDirectory: boolean): string {
  const escaped = path
    .replace(/[\\*?[\]]| $/g, "\\$&")
    // eslint-disable-next-line no-control-regex
    .replace(/[\x00-\x1f\x7f]/g, "?");
  return isDirectory ? `/${escaped}/` : `/${escaped}`;
}

export const pathOfLine = (line: string): string => line.replace(/^\/|\/$/g, "").replace(/\\(.)/g, "$1");

interface Span {
  from: number;
  to: number;
  lines: string[];
}

/** More than one is what a merge leaves behind. */
function findBlocks(content: string, label: string | undefined, file: string): Span[] {
  const { start, end } = markers(label);
  const spans: Span[] = [];
  let open: { from: number; lines: string[] } | undefined;
  // A repository's file holds a block for each member, so only the lines from our first marker to our last are read.
  const marks = [start, end]
    .flatMap((marker) => [content.indexOf(marker), content.lastIndexOf(marker)])
    .filter((at) => at >= 0);
  if (marks.length === 0) return spans;
  const first =
    content.lastIndexOf("\n", Math.min(...marks)) + 1 || (content.startsWith(BOM) ? BOM.length : 0);
  const last = content.indexOf("\n", Math.max(...marks)) + 1 || content.length;
  const lineAt = (at: number): number => content.slice(0, at).split("\n").length;
  let offset = first;
  for (const raw of content.slice(first, last).split(/(?<=\n)/)) {
    const line = raw.replace(/\r?\n$/, "");
    if (line.trim() === start) {
      if (open) {
        fail(
          "broken-block",
          { file },
          lineAt(offset),
          `starts the managed block again, inside the one from line ${lineAt(open.from)}`,
        );
      }
      open = { from: offset, lines: [] };
    } else if (line.trimStart().startsWith(end)) {
      if (!open) fail("broken-block", { file }, lineAt(offset), "ends a managed block that never starts");
      // `echo x >> .gitignore` lands right behind the marker if the file has no final newline.
      const length = line.trim() === end ? raw.length : line.indexOf(end) + end.length;
      spans.push({ from: open.from, to: offset + length, lines: open.lines });
      open = undefined;
    } else if (line.startsWith("/")) open?.lines.push(asText(line));
    offset += raw.length;
  }
  if (open) fail("broken-block", { file }, lineAt(open.from), "starts a managed block that never ends");
  return spans;
}

/** The members that have a block in this file. */
export function labelsIn(content: string): string[] {
  const starts = content.matchAll(/^\s*# >>> npm-scaffold for (\/.*) \(managed section, do not edit\) >>>/gm);
  return [...new Set([...starts].map(([, line = ""]) => pathOfLine(asText(line))))];
}

/** A line that a person wrote, and its number. */
export interface IgnoreRule {
  number: number;
  text: string;
  isAboveBlock: boolean;
}

/** The lines outside the block with this label. A file with no such block gets it at the end. */
export function rulesAround(content: string, label: string | undefined): IgnoreRule[] {
  const { start, end } = markers(label);
  return rulesOutside(
    content,
    (line) => line === start,
    (line) => line === end,
  );
}

/** The lines outside every member's block. */
export const handWrittenRules = (content: string): IgnoreRule[] =>
  rulesOutside(
    content,
    (line) => line.startsWith("# >>> npm-scaffold "),
    (line) => line.startsWith("# <<< npm-scaffold "),
  );

function rulesOutside(
  content: string,
  isStart: (line: string) => boolean,
  isEnd: (line: string) => boolean,
): IgnoreRule[] {
  let place: "above" | "inside" | "below" = "above";
  return content
    .replace(BOM, "")
    .split(/\r?\n/)
    .flatMap((line, index) => {
      if (isStart(line.trim())) place = "inside";
      else if (isEnd(line.trim())) place = "below";
      if (place === "inside" || /^(#|\s*$)/.test(line)) return [];
      return { number: index + 1, text: asText(line), isAboveBlock: place === "above" };
    });
}

export function readBlock(content: string, label: string | undefined, file: string): string[] {
  return findBlocks(content, label, file).flatMap((span) => span.lines);
}

export function withBlock(
  content: string,
  lines: readonly string[],
  label: string | undefined,
  file: string,
): string {
  const spans = findBlocks(content, label, file);
  const newline = /\r?\n/.exec(content)?.[0] ?? "\n";
  const { start, end } = markers(label);
  const block = [start, ...lines.map(asBytes), end].join(newline);
  // A file with no final newline is left with none, so that taking the block out restores it exactly.
  const isUnterminated = content !== "" && content !== BOM && !content.endsWith("\n");
  const [first] = spans;
  if (!first) {
    if (lines.length === 0) return content;
    return isUnterminated ? content + newline + block : content + block + newline;
  }
  const before = content.slice(0, first.from);
  const after = spans.map((span, index) => content.slice(span.to, spans[index + 1]?.from)).join("");
  const endsFile = isUnterminated && after === "";
  if (lines.length === 0) return endsFile ? before.replace(/\r?\n$/, "") : before + after;
  return before + block + (endsFile ? "" : newline) + after;
}
