// The formats that keys can be merged into.
import { fail } from "../../../problems/problem";
import { isObject, shown } from "../../json";
import type { Format } from "../format";
import { type Tree, withoutLiterals } from "../tree";
import { JSON_FORMAT } from "./json";
import { TOML_FORMAT } from "./toml";
import { YAML_FORMAT } from "./yaml";

const FORMATS: readonly Format[] = [JSON_FORMAT, YAML_FORMAT, TOML_FORMAT];

const NO_DATA = /\.([cm]?[jt]sx?|ini|cfg|xml|properties|md|css|py|sh)$|(^|\/)\.(env|npmrc$|editorconfig$)/i;

export const formatNamed = (path: string): Format | undefined =>
  FORMATS.find(({ names }) => names.test(path));

/** A name such as `.prettierrc` leaves it open, and then the text decides. */
export function formatOf(path: string, text: string, otherwise = YAML_FORMAT): Format {
  const named = formatNamed(path);
  if (!named && NO_DATA.test(path)) {
    fail("unsupported-format", { file: path }, path, "neither JSON, YAML nor TOML");
  }
  return named ?? (/^\s*([{/]|$)/.test(text) ? JSON_FORMAT : otherwise);
}

/** The top must be an object. */
export function parseTree(format: Format, text: string, file: string, isExported?: boolean): Tree {
  const tree = format.parse(text, file, isExported);
  if (tree.root && !isObject(tree.root.value)) {
    fail("wrong-type", { file }, "an object", shown(withoutLiterals(tree.root.value)));
  }
  return tree;
}
