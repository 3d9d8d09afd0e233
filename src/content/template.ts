// `__name__` and `__name$K__` tokens. A value is only text: it is put in once, and never read again for tokens.
import { camelCase, capitalCase, kebabCase, pascalCase, snakeCase } from "change-case";
import { fail } from "../problems/problem";

export type Fill = (text: string) => string;

const CASES: Record<string, Fill | undefined> = {
  m: camelCase,
  c: capitalCase,
  k: kebabCase,
  p: pascalCase,
  s: snakeCase,
};

export function filler(variables: ReadonlyMap<string, string>): Fill {
  if (variables.size === 0) return (text) => text;
  // Matching only known names leaves `__init__` and `__dirname` as they are.
  const names = [...variables.keys()].map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const token = new RegExp(`__(${names.join("|")})(?:\\$([MCKPSmckps]))?__`, "g");
  return (text) =>
    text.replace(token, (_, name: string, modifier?: string) => {
      const value = variables.get(name) ?? "";
      return CASES[modifier?.toLowerCase() ?? ""]?.(value) ?? value;
    });
}

export function fillPath(path: string, fill: Fill): string {
  const names = path.replace(/(?<=[^/])\.template$/, "").split("/");
  const filled = names.map((name) => {
    const result = fill(name);
    if (result !== name && /^\.{0,2}$|[/\\\0]/.test(result)) fail("unsafe-variable", {}, name, result);
    return result;
  });
  return filled.join("/");
}

/** Nothing if the bytes are binary, or would not survive being decoded. */
export function textOf(bytes: Buffer): string | undefined {
  if (bytes.includes(0)) return undefined;
  const text = bytes.toString();
  return text.includes("\uFFFD") && !Buffer.from(text).equals(bytes) ? undefined : text;
}
