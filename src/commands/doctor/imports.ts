// Finds what a file imports. A lexer tells code from comments, strings, regular expressions and JSX text.
import { joinPath, normalized, parentOf } from "../../disk/paths";
import { jsTokens } from "../../libraries";
import { isProjectCode, isScript } from "../../project/frameworks";
import { type DeployedFile, textOfFile } from "./check";

const INSIGNIFICANT = /WhiteSpace|LineTerminatorSequence|Comment$/;

function scriptsIn(path: string, text: string): string[] {
  if (!/\.(vue|svelte|astro)$/.test(path)) return [text];
  const scripts = [...text.matchAll(/<script\b[^>]*>([^]*?)<\/script>|^---\r?\n([^]*?)\n---/g)];
  return scripts.map(([, script, frontMatter]) => script ?? frontMatter ?? "");
}

export function importsIn(path: string, text: string): string[] {
  const found = scriptsIn(path, text).flatMap((script) => {
    // In a `.ts` file, `<T>` is never JSX.
    const all = /\.([cm]?ts|vue|svelte|astro)$/.test(path)
      ? jsTokens()(script)
      : jsTokens()(script, { jsx: true });
    const tokens = [...all].filter(({ type }) => !INSIGNIFICANT.test(type));
    const at = (index: number): string | undefined =>
      tokens[index]?.type === "JSXText" ? undefined : tokens[index]?.value;
    // A bundle that runs anywhere calls `require` only where there is one.
    const isUniversal = tokens.some(
      (_, index) => at(index) === "typeof" && /^(exports|module|define|require)$/.test(at(index + 1) ?? ""),
    );
    return tokens.flatMap(({ type, value }, index) => {
      if (type !== "StringLiteral") return [];
      const isStatement = at(index - 1) === "from" || at(index - 1) === "import";
      const callee =
        at(index - 1) === "(" && at(index - 3) !== "." && /^[),]$/.test(at(index + 1) ?? "")
          ? at(index - 2)
          : undefined;
      return isStatement || callee === "import" || (callee === "require" && !isUniversal)
        ? value.slice(1, -1)
        : [];
    });
  });
  return [...new Set(found)];
}

export const isRelativeImport = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

const EXTENSIONS = ["ts", "tsx", "js", "jsx", "mjs", "mts", "cjs", "cts", "json", "d.ts", "vue", "svelte"];

/** The paths that a relative import in the file at `from` may mean, in the order that they are tried. */
export function candidatesFor(from: string, specifier: string): string[] {
  const path = normalized(joinPath(parentOf(from), specifier.replace(/\?.*/, "")));
  // TypeScript files import each other by the names that they will have once compiled.
  const stems = [path, joinPath(path, "index"), path.replace(/\.[cm]?jsx?$/, "")];
  return [path, ...stems.flatMap((stem) => EXTENSIONS.map((extension) => `${stem}.${extension}`))];
}

const known = new WeakMap<DeployedFile, string[]>();

/** Nothing for a file that no bundler compiles. */
export function importsOf(file: DeployedFile): string[] {
  const imports =
    known.get(file) ??
    (isScript(file.path) && isProjectCode(file.path) ? importsIn(file.path, textOfFile(file)) : []);
  known.set(file, imports);
  return imports;
}
