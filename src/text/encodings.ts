// Changes text in the encoding that it has. A legacy code page cannot be told from another, so it is never guessed at.
import { type TextFile, decoded, encoded, encodingOf } from "./json";
import { textOf } from "./template";

export interface Text {
  /** For "raw", one character for each byte. */
  text: string;
  encoding: TextFile["encoding"] | "raw";
  bom: boolean;
  isBinary: boolean;
}

function isUtf16(bytes: Buffer): boolean {
  if (bytes.length % 2 === 1 || encodingOf(bytes) === "utf8") return false;
  const { text, bom } = decoded(bytes);
  // With no mark, it shows by being mostly ASCII.
  return !text.includes("\0") && (bom || text.replace(/[^\t-~]/g, "").length > text.length * 0.7);
}

export function textFrom(bytes: Buffer): Text {
  if (isUtf16(bytes)) return { ...decoded(bytes), isBinary: false };
  const text = textOf(bytes);
  if (text === undefined) {
    return { text: bytes.toString("latin1"), encoding: "raw", bom: false, isBinary: bytes.includes(0) };
  }
  return {
    text: text.replace(/^\uFEFF/, ""),
    encoding: "utf8",
    bom: text.startsWith("\uFEFF"),
    isBinary: false,
  };
}

export const bytesFrom = ({ text, encoding, bom }: Text): Buffer =>
  encoding === "raw" ? Buffer.from(text, "latin1") : encoded({ text, encoding, bom, isLossy: false });

// eslint-disable-next-line no-control-regex
export const nonAsciiIn = (text: string): string => text.replace(/[\x00-\x7f]+/g, "");
