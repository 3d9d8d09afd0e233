// Edits JSON as text, so that its order, comments, indentation and line endings all stay.
import { jsonc } from "../libraries";

export type JsonPath = (string | number)[];

/** `undefined` removes the field. An index of -1 adds to the end of a list. */
export function withJsonValue(before: string, path: JsonPath, value: unknown): string {
  const { applyEdits, findNodeAtLocation, format, modify, parseTree } = jsonc();
  const indent = /\n([ \t]+)"/.exec(before)?.[1] ?? "  ";
  const tree = parseTree(before);
  const parents = path.map((_, length) => tree && findNodeAtLocation(tree, path.slice(0, length)));
  const parent = parents.findLast(Boolean);
  const isInline =
    !!parent?.children?.length && !before.slice(parent.offset, parent.offset + parent.length).includes("\n");
  const [edit] = modify(before, path, value, { isArrayInsertion: typeof path.at(-1) === "number" });
  if (!edit) return before;
  // The library's own formatting would also rewrite the neighbouring line, so only the new text is formatted.
  const isSpaced = isInline && before.includes('": ');
  const content = isSpaced ? edit.content.replace(/^,/, ", ") : edit.content;
  const text = applyEdits(before, [{ ...edit, content }]);
  if (isInline || value === undefined) return text;
  const eol = text.includes("\r\n") ? "\r\n" : "\n";
  const options = { insertSpaces: !indent.includes("\t"), tabSize: indent.length, eol };
  const start = parent?.children?.length ? edit.offset : (parent?.offset ?? 0);
  const end = parent?.children?.length
    ? edit.offset + content.length
    : start + (parent?.length ?? 0) + content.length - edit.length;
  return applyEdits(
    text,
    format(text, undefined, options).filter(({ offset }) => offset >= start && offset < end),
  );
}
