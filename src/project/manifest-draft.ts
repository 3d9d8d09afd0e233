// Edits package.json as text, so that its order, indentation, line endings and encoding all stay.
import { type JsonObject, type TextFile, encoded, parseObject, readText, requireDecoded } from "../disk/json";
import { jsonc } from "../libraries";
import { fail } from "../problems/problem";

const FILE = "package.json";

export class ManifestDraft {
  private readonly original: TextFile;
  private text: string;

  constructor(readonly root: string) {
    this.original = readText(`${root}/${FILE}`, FILE) ?? fail("missing-file", {}, FILE);
    // Writing back text that did not decode would destroy it.
    requireDecoded(this.original, FILE);
    this.text = this.original.text;
  }

  get manifest(): JsonObject {
    return parseObject(this.text, FILE);
  }

  get changed(): boolean {
    return this.text !== this.original.text;
  }

  get bytes(): Buffer {
    return encoded({ ...this.original, text: this.text });
  }

  /** `undefined` removes the field. */
  set(path: (string | number)[], value: unknown): void {
    const { applyEdits, findNodeAtLocation, format, modify, parseTree } = jsonc();
    const indent = /\n([ \t]+)"/.exec(this.text)?.[1] ?? "  ";
    const tree = parseTree(this.text);
    const parents = path.map((_, length) => tree && findNodeAtLocation(tree, path.slice(0, length)));
    const parent = parents.findLast(Boolean);
    const isInline =
      !!parent?.children?.length &&
      !this.text.slice(parent.offset, parent.offset + parent.length).includes("\n");
    const [edit] = modify(this.text, path, value, { isArrayInsertion: typeof path.at(-1) === "number" });
    if (!edit) return;
    // The library's own formatting would also rewrite the neighbouring line, so only the new text is formatted.
    const isSpaced = isInline && this.text.includes('": ');
    const content = isSpaced ? edit.content.replace(/^,/, ", ") : edit.content;
    this.text = applyEdits(this.text, [{ ...edit, content }]);
    if (isInline || value === undefined) return;
    const eol = this.text.includes("\r\n") ? "\r\n" : "\n";
    const options = { insertSpaces: !indent.includes("\t"), tabSize: indent.length, eol };
    const start = parent?.children?.length ? edit.offset : (parent?.offset ?? 0);
    const end = parent?.children?.length
      ? edit.offset + content.length
      : start + (parent?.length ?? 0) + content.length - edit.length;
    const edits = format(this.text, undefined, options).filter(
      ({ offset }) => offset >= start && offset < end,
    );
    this.text = applyEdits(this.text, edits);
  }
}
