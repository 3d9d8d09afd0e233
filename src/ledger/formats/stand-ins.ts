// Most bytes of a package's files are in a few very long lines: minified code, source maps, icons. A merge only asks
// whether two lines are equal, and keeps no line that neither side has. So a base holds a long line as its digest,
// and gets the line back from the texts that it is compared with.
import { digestOf } from "../../disk/content";

const LONG_LINE_BYTES = 400;
/** A file of one line costs nothing to leave out, so it need not be as long. */
const ONE_LINE_BYTES = 120;
/** In characters, which take up to three bytes each. */
const SHORTEST_LEFT_OUT = ONE_LINE_BYTES / 3;
/** No text has this character. The line's digest follows it, unless the line is the whole file. */
const MARK = "\0";
const WHOLE_FILE = Buffer.from(MARK);
const [NEWLINE, CARRIAGE_RETURN] = [0x0a, 0x0d];

/** Never the buffer that it is given. The lines keep their endings. */
export function withStandIns(bytes: Buffer): Buffer {
  const isOneLine = !bytes.includes(NEWLINE) && !bytes.includes(CARRIAGE_RETURN);
  if (isOneLine && bytes.length >= ONE_LINE_BYTES) return WHOLE_FILE;
  const pieces: Buffer[] = [];
  let done = 0;
  for (let start = 0; start + LONG_LINE_BYTES <= bytes.length;) {
    let end = bytes.lastIndexOf(NEWLINE, start + LONG_LINE_BYTES - 1);
    if (end < start) {
      end = bytes.indexOf(NEWLINE, start);
      if (end < 0) end = bytes.length;
      const line = bytes.subarray(
        start,
        end < bytes.length && bytes[end - 1] === CARRIAGE_RETURN ? end - 1 : end,
      );
      pieces.push(bytes.subarray(done, start), Buffer.from(MARK + digestOf(line)));
      done = start + line.length;
    }
    start = end + 1;
  }
  return Buffer.concat([...pieces, bytes.subarray(done)]);
}

export const storedText = (bytes: Buffer, digest: string): string =>
  bytes.equals(WHOLE_FILE) ? MARK + digest : bytes.toString();

export const hasStandIns = (base: string): boolean => base.includes(MARK);

/** A stand-in that stays is a line that none of the texts has, and it equals none of theirs. */
export function filledIn(base: string, texts: readonly (string | undefined)[]): string {
  if (!hasStandIns(base)) return base;
  const long = texts
    .flatMap((text) => text?.split(/\r?\n/) ?? [])
    .filter(({ length }) => length >= SHORTEST_LEFT_OUT);
  const byStandIn = new Map(long.map((line) => [MARK + digestOf(line), line]));
  return base.replace(/\0[\w-]+/g, (standIn) => byStandIn.get(standIn) ?? standIn);
}
