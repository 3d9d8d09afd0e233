// `__name__`, `__name$K__` and `__version:package__` tokens. A value is only text: it is put in once, and never read again for tokens.
import { camelCase, capitalCase, kebabCase, pascalCase, snakeCase } from "change-case";
import { escapedForRegExp } from "../disk/patterns";
import { fail } from "../problems/problem";

export type Fill = (text: string) => string;

const CASES: Record<string, Fill | undefined> = {
  m: camelCase,
  c: capitalCase,
  k: kebabCase,
  p: pascalCase,
  s: snakeCase,
};

/** A scoped name has a slash, and `parent>child` names a dependency's dependency. */
const VERSION_TOKEN = String.raw`version:([@\w][\w./@>-]*?)`;

/** `versionOf` gives the version of an installed package. */
export function filler(variables: ReadonlyMap<string, string>, versionOf: (name: string) => string): Fill {
  // Matching only known names leaves `__init__` and `__dirname` as they are.
  const names = [...variables.keys()].map(escapedForRegExp);
  const token = new RegExp(`__(${[...names, VERSION_TOKEN].join("|")})(?:\\$([MCKPSmckps]))?__`, "g");
  return (text) =>
    text.replace(token, (_, name: string, packageName?: string, modifier?: string) => {
      const value = packageName === undefined ? (variables.get(name) ?? "") : versionOf(packageName);
      return CASES[modifier?.toLowerCase() ?? ""]?.(value) ?? value;
    });
}

export function fillPath(path: string, fill: Fill): string {
  const names = path.replace(/(?<=[^/])\.template$/, "").split(/(?<!__version:[\w.>-]*@[\w.-]+)\//);
  const filled = names.map((name) => {
    const result = fill(name);
    if (result !== name && /^\.{0,2}$|[/\\\0]/.test(result)) fail("unsafe-variable", {}, name, result);
    return result;
  });
  return filled.join("/");
}
