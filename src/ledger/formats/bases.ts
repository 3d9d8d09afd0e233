// The bases for `update`: the text that we last wrote to each file, by its digest. They are kept in packs, because
// one file for each would double the time of a first run. A pack is a line of JSON, then its texts, compressed as one.
import { digest, textDigest } from "../../disk/content";
import { stateDirectory } from "../../disk/names";
import { entriesIn, lstatIfAny, readIfAny } from "../../disk/read";
import type { State } from "../../disk/state";
import { zlib } from "../../libraries";
import { MAX_DERIVED_BYTES } from "../../limits";
import { parsedOrNothing } from "../../text/json";

export const BASES_NAME = "bases";

/** By digest, how many bytes it takes. Zero marks a file that is not text, so that it is not read again. */
type PackIndex = [digest: string, length: number][];

export const baseDigestOf = ({ id, textId }: State): string => textId ?? id;

const isPackIndex = (value: unknown): value is PackIndex =>
  Array.isArray(value) &&
  value.every((row) => Array.isArray(row) && typeof row[0] === "string" && typeof row[1] === "number");

export interface Pack {
  path: string;
  /** Empty if the pack is damaged. */
  index: PackIndex;
  body: Buffer;
}

export function readPacks(root: string): Pack[] {
  const directory = `${stateDirectory(root)}/${BASES_NAME}`;
  return (lstatIfAny(directory)?.isDirectory() ? entriesIn(directory) : [])
    .filter((entry) => entry.isFile())
    .map(({ name }) => {
      const path = `${directory}/${name}`;
      const bytes = readIfAny(path) ?? Buffer.alloc(0);
      const end = bytes.indexOf("\n");
      const index = parsedOrNothing(bytes.toString("utf8", 0, Math.max(0, end)));
      return { path, index: isPackIndex(index) ? index : [], body: bytes.subarray(end + 1) };
    });
}

export function unpack({ index, body }: Pack): Map<string, Buffer> {
  try {
    const bytes = zlib().brotliDecompressSync(body, { maxOutputLength: MAX_DERIVED_BYTES });
    let offset = 0;
    return new Map(index.map(([name, length]) => [name, bytes.subarray(offset, (offset += length))]));
  } catch {
    // A damaged pack holds no base, and `update` says so.
    return new Map();
  }
}

export function formatPack(texts: ReadonlyMap<string, Buffer>): Buffer {
  const index: PackIndex = [...texts].map(([name, { length }]) => [name, length]);
  const params = { [zlib().constants.BROTLI_PARAM_QUALITY]: 1 };
  return Buffer.concat([
    Buffer.from(`${JSON.stringify(index)}\n`),
    zlib().brotliCompressSync(Buffer.concat([...texts.values()]), { params }),
  ]);
}

/** Gives the base with a digest, if it is stored whole. */
export function baseFinder(root: string): (name: string) => string | undefined {
  let packs: (Pack & { texts?: Map<string, Buffer> })[] | undefined;
  return (name) => {
    packs ??= readPacks(root);
    const pack = packs.find(({ index }) => index.some(([each]) => each === name));
    const bytes = pack && (pack.texts ??= unpack(pack)).get(name);
    const isWhole = bytes && [digest, textDigest].some((make) => make((take) => take(bytes)) === name);
    return isWhole ? bytes.toString() : undefined;
  };
}
