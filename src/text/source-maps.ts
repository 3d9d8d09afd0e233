// The comment that points to a source map, which is often not deployed and then makes a browser ask for it in vain.

export const mayHaveSourceMap = (path: string): boolean => /\.([cm]?js|css)$/.test(path);

const COMMENT = String.raw`(?:\/\/[#@] ?sourceMappingURL=[^\s"'\`]*|\/\*[#@] ?sourceMappingURL=[^\s*]*\s*\*\/)`;
const TRAILING = new RegExp(String.raw`${COMMENT}\s*$`);
/** In a concat, each part's comment is followed by the next part. */
const BETWEEN_PARTS = /^\/\/[#@] ?sourceMappingURL=\S*\r?\n|\/\*# sourceMappingURL=[^\s*"'`]*\s*\*\//gm;

/** Bytes are taken as Latin-1, so that any encoding comes back as it was. */
export function withoutSourceMap(bytes: Buffer, isConcat: boolean): Buffer {
  if (!bytes.includes("sourceMappingURL=")) return bytes;
  const text = bytes.toString("latin1").replace(TRAILING, "");
  return Buffer.from(isConcat ? text.replace(BETWEEN_PARTS, "") : text, "latin1");
}
