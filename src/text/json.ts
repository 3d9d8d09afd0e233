// The one place that decodes config files, so a BOM, CRLF or UTF-16 is handled alike for all of them.
import { readFileSync } from "node:fs";
import { isUtf8 } from "node:buffer";
import type { ParseErrorCode } from "jsonc-parser";
import { statIfAny } from "../disk/read";
import { jsonc } from "../libraries";
import { MAX_MANIFEST_BYTES } from "../limits";
import { fail } from "../problems/problem";

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isStringList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

/** A field by a name that someone else chose: `__proto__` and `constructor` are only text. */
export const fieldOf = (object: unknown, name: string): unknown =>
  isObject(object) && Object.hasOwn(object, name) ? object[name] : undefined;

export function shown(value: unknown): string {
  if (value === undefined) return "nothing";
  if (Array.isArray(value)) return "a list";
  if (typeof value === "object" && value !== null) return "an object";
  return typeof value === "function" ? "a function" : JSON.stringify(value).slice(0, 200);
}

export interface TextFile {
  text: string;
  encoding: "utf8" | "utf16le" | "utf16be";
  bom: boolean;
  /** Some bytes did not decode, as those of a legacy code page do not. */
  isLossy: boolean;
}

export function encodingOf(bytes: Buffer): TextFile["encoding"] {
  // Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return "utf16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return "utf16be";
  return "utf8";
}

export function encoded({ text, encoding, bom }: TextFile): Buffer {
  const bytes = Buffer.from(bom ? `\uFEFF${text}` : text, encoding === "utf8" ? "utf8" : "utf16le");
  return encoding === "utf16be" ? bytes.swap16() : bytes;
}

/** `file` is the name to use in messages. */
export function readText(path: string, file: string): TextFile | undefined {
  const stats = statIfAny(path);
  if (!stats || stats.isDirectory()) return undefined;
  if (!stats.isFile()) fail("special-file", { file }, file);
  if (stats.size > MAX_MANIFEST_BYTES) fail("limit-exceeded", { file }, "16 MB for a config file");
  return decoded(readFileSync(path));
}

export function decoded(given: Buffer): TextFile {
  const bytes = Buffer.from(given);
  const encoding = encodingOf(bytes);
  if (encoding === "utf16be") bytes.subarray(0, bytes.length & ~1).swap16();
  const text = bytes.toString(encoding === "utf8" ? "utf8" : "utf16le");
  const bom = text.startsWith("\uFEFF");
  return { text: bom ? text.slice(1) : text, encoding, bom, isLossy: encoding === "utf8" && !isUtf8(bytes) };
}

/** A legacy code page is ambiguous, so text that did not decode is refused, never guessed at. */
export function requireDecoded({ text, isLossy }: TextFile, file: string): void {
  if (isLossy) fail("invalid-encoding", { file }, text.slice(0, text.indexOf("\uFFFD")).split("\n").length);
}

const CONFIG_FIELDS = ["npmScaffold", "npmSkills", "postinstall", "prepare", "consume"];

/** Without recursion: JSON may be nested deeper than the stack. */
function isMangled(pending: unknown[]): boolean {
  for (const value of pending) {
    if (typeof value === "string" && value.includes("\uFFFD")) return true;
    if (typeof value === "object") for (const field of Object.entries(value ?? {})) pending.push(...field);
  }
  return false;
}

export function parsedOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function parseObject(text: string, file: string): JsonObject {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    failAtSyntaxError(text, file);
  }
  if (!isObject(value)) fail("wrong-type", { file }, "a JSON object", shown(value));
  return value;
}

export function readObject(path: string, file: string): JsonObject | undefined {
  const found = readText(path, file);
  if (!found) return undefined;
  const value = parseObject(found.text, file);
  // A mangled author's name harms nobody; a mangled path would deploy to the wrong place.
  if (found.isLossy && isMangled(CONFIG_FIELDS.map((name) => value[name]))) requireDecoded(found, file);
  return value;
}

function failAtSyntaxError(text: string, file: string): never {
  const onError = (
    error: ParseErrorCode,
    _offset: number,
    _length: number,
    line: number,
    column: number,
  ): void => {
    const cause = jsonc()
      .printParseErrorCode(error)
      .replace(/\B[A-Z]/g, " $&");
    fail("invalid-json", { file }, line + 1, column + 1, cause.toLowerCase());
  };
  try {
    jsonc().visit(text, { onError }, { disallowComments: true });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  fail("invalid-json", { file }, 1, 1, "the text cannot be parsed");
}
