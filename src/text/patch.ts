// A saved patch is an ordinary unified diff, which people and `git apply` can read, and then a few comment lines
// that hold the source it was made against. docs/architecture.md describes them; every later release must open them.
import { zlib } from "../libraries";
import { MAX_DERIVED_BYTES } from "../limits";
import { fail } from "../problems/problem";
import { applyHunks } from "./hunks";
import { fieldOf, parsedOrNothing } from "./json";
import { linesOf, withLf } from "./lines";
import { mergeTexts } from "./merge";
import { textOf } from "./text";
import { type Hunk, parseHunks, unifiedDiff } from "./unified-diff";

const FORMAT_VERSION = 1;

export interface SavedPatch {
  hunks: Hunk[];
  /** The source that it was made against, and that source with the edit. A patch of version 0.1.0 has neither. */
  sides?: { base: string; edited: string };
  /** Git has left two versions of it in the file. `sides` holds both edits, with markers where they conflict. */
  isConflicted?: boolean;
}

const addedLines = (hunks: readonly Hunk[]): Hunk["lines"] =>
  hunks.flatMap(({ lines }) => lines.filter(({ sign }) => sign === "+"));

const TRAILING_BLANKS = /(?<![ \t])[ \t]*(?=\r?\n?$)/;

export function formatPatch(name: string, base: string, edited: string): string {
  const text = unifiedDiff(`a/${name}`, `b/${name}`, base, edited);
  // Git may convert the endings of the patch itself, and a commit hook strip its blanks. So both are also written down.
  const added = linesOf(text)
    .slice(2)
    .filter((line) => line.startsWith("+"));
  const endings = added.map((line) => Number(line.endsWith("\r\n")));
  const blanks = added.flatMap((line, index) => {
    const found = TRAILING_BLANKS.exec(line)?.[0];
    return found ? [[index, found]] : [];
  });
  const blanksLine = blanks.length > 0 ? `# blanks ${JSON.stringify(Object.fromEntries(blanks))}\n` : "";
  const flags = endings.every((each) => each === endings[0]) ? String(endings[0] ?? 0) : endings.join("");
  const packed = zlib().deflateSync(base, { level: 9 }).toString("base64");
  return `${text}# npm-scaffold patch ${FORMAT_VERSION}: the lines below let it merge with later versions.\n# crlf ${flags}\n${blanksLine}# base ${packed}\n`;
}

function unpacked(packed: string, file: string): string {
  try {
    return zlib()
      .inflateSync(Buffer.from(packed, "base64"), { maxOutputLength: MAX_DERIVED_BYTES })
      .toString();
  } catch {
    fail("invalid-patch", {}, file, 'its "# base" line is damaged.');
  }
}

const hasGitConflict = (text: string): boolean => /^<{7} /m.test(text);

/** Git mixes the lines of two versions of a patch, so they must be given whole, and are parted by a zero byte. */
export const bothVersions = (ours: string, theirs: string): string => `${ours}\0${theirs}`;

export function parsePatch(text: string, file: string): SavedPatch {
  if (hasGitConflict(text)) fail("patch-conflict", {}, file);
  if (!text.includes("\0")) return parseOne(text, file);
  const [ours, theirs] = text.split("\0").map((version) => parseOne(version, file));
  if (!ours?.sides || !theirs?.sides) fail("invalid-patch", {}, file, "one of its two versions has no base.");
  const { base, edited } = theirs.sides;
  const rebased = mergeTexts(ours.sides.base, ours.sides.edited, base).text;
  return {
    hunks: theirs.hunks,
    sides: { base, edited: mergeTexts(base, rebased, edited).text },
    isConflicted: true,
  };
}

function parseOne(text: string, file: string): SavedPatch {
  const mark = /^# npm-scaffold patch (\d+)/m.exec(text);
  if (!mark) return { hunks: parseHunks(text, file) };
  if (Number(mark[1]) > FORMAT_VERSION) fail("newer-patch", {}, file);
  const field = (name: string): string =>
    text.slice(mark.index).split(`\n# ${name} `)[1]?.split("\n")[0]?.trim() ?? "";
  const hunks = parseHunks(withLf(text.slice(0, mark.index)), file);
  const flags = field("crlf");
  const blanks = parsedOrNothing(field("blanks"));
  for (const [index, line] of addedLines(hunks).entries()) {
    const stripped = fieldOf(blanks, String(index));
    if (typeof stripped === "string") {
      line.text = line.text.replace(TRAILING_BLANKS, (found) => found || stripped);
    }
    if ((flags[index] ?? flags.at(-1)) !== "1") continue;
    line.text = line.text.endsWith("\n") ? `${line.text.slice(0, -1)}\r\n` : `${line.text}\r`;
  }
  const base = unpacked(field("base"), file);
  const edited = applyHunks(
    base,
    hunks.toSorted((left, right) => left.start - right.start),
    true,
  );
  if (typeof edited !== "string") {
    fail("invalid-patch", {}, file, `hunk ${edited.name} does not fit the source that it was made against.`);
  }
  return { hunks, sides: { base, edited } };
}

/** The source of `path`, with the edit that the patch in `file` holds. */
export function patched(
  bytes: Buffer,
  path: string,
  { hunks, sides, isConflicted }: SavedPatch,
  file: string,
  merge = mergeTexts,
): Buffer {
  if (isConflicted) {
    fail("patch-failed", { path }, path, file, "a git merge has left two versions of the patch in it");
  }
  const source = textOf(bytes) ?? fail("invalid-patch", {}, file, `the source of ${path} is not text.`);
  if (!sides) {
    const result = applyHunks(source, hunks, false);
    return typeof result === "string"
      ? Buffer.from(result)
      : fail("patch-failed", { path }, path, file, `hunk ${result.name} has no certain place`);
  }
  const { text, conflicts } = merge(sides.base, sides.edited, source);
  const [line] = conflicts;
  if (line === undefined) return Buffer.from(text);
  const hunk = hunks.findLast(({ start }) => start < line) ?? hunks[0];
  fail(
    "patch-failed",
    { path },
    path,
    file,
    `the package has changed the same lines as hunk ${hunk?.name ?? ""}`,
  );
}
