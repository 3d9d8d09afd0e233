// Sets one value of a JSON or YAML text. Every other byte stays.
import { type TextEdit, withEdits } from "../text";
import { Layout } from "./layout";
import { type TreeEntry, type TreeNode, parseTree, syntaxOf } from "./tree";

/** An index of -1 adds to the end of a list. */
export type ValuePath = readonly (string | number)[];

const nested = (path: ValuePath, value: unknown): unknown =>
  path.reduceRight((inner, name) => (typeof name === "number" ? [inner] : { [name]: inner }), value);

function editsFor(
  layout: Layout,
  container: TreeNode,
  holder: TreeEntry | undefined,
  [name = "", ...rest]: ValuePath,
  value: unknown,
): TextEdit[] {
  const key = typeof name === "string" ? name : undefined;
  const entry =
    typeof name === "number"
      ? container.entries?.[name]
      : container.entries?.findLast((each) => each.key === key);
  if (entry?.node.entries && rest.length > 0) {
    return editsFor(layout, entry.node, container.isBlock ? entry : undefined, rest, value);
  }
  if (value === undefined) {
    return entry && rest.length === 0 ? layout.remove(container, new Set([entry]), holder) : [];
  }
  return entry
    ? [layout.replace(entry, nested(rest, value))]
    : layout.add(container, [{ key, value: nested(rest, value) }], holder);
}

/** `undefined` removes the field. */
export function withValue(file: string, text: string, path: ValuePath, value: unknown): string {
  const syntax = syntaxOf(file, text);
  const { root, comments } = parseTree(syntax, text, file);
  const layout = new Layout(syntax, text, comments);
  if (root) return withEdits(text, editsFor(layout, root, undefined, path, value));
  return value === undefined ? text : withEdits(text, [layout.addRoot(nested(path, value))]);
}
