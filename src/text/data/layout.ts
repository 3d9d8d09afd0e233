// The text edits that add, change and remove entries of one object or list. Every other byte stays, and removing
// what was added gives the text back.
import { yaml } from "../../libraries";
import type { TextEdit } from "../text";
import type { Syntax, TreeEntry, TreeNode } from "./tree";

/** A new entry. An element of a list has no key. */
export interface NewEntry {
  key?: string;
  value: unknown;
}

export class Layout {
  private readonly newline: string;
  private readonly step: string;

  constructor(
    private readonly syntax: Syntax,
    private readonly text: string,
    private readonly comments: ReadonlyMap<number, number>,
  ) {
    this.newline = /\r?\n/.exec(text)?.[0] ?? "\n";
    this.step = /\n([ \t]+)["\w]/.exec(text)?.[1] ?? "  ";
  }

  /** In YAML, a comment at the end of an entry's last line counts too, since the whole line would go. */
  hasComment({ start, node }: TreeEntry, isInBlock = false): boolean {
    const end = isInBlock ? this.lineEnd(node.end) : node.end;
    return (
      this.comments.size > 0 &&
      [...this.text.slice(start, end).matchAll(/[/#]/g)].some(({ index }) => this.comments.has(start + index))
    );
  }

  replace({ start, keyEnd, node }: TreeEntry, value: unknown): TextEdit {
    if (keyEnd === undefined) {
      const step = this.syntax === "json" && this.startsLine(start) ? this.step : undefined;
      const text = JSON.stringify(value, undefined, step).replaceAll(
        "\n",
        this.newline + this.indentAt(start),
      );
      return { start: node.start, end: node.end, text };
    }
    const plain = yaml().stringify(value).trimEnd();
    return {
      start: this.text.indexOf(":", keyEnd) + 1,
      end: node.end,
      text: ` ${/[\n,[\]{}]/.test(plain) ? JSON.stringify(value) : plain}`,
    };
  }

  /** For a text that holds no value yet. */
  addRoot(value: unknown): TextEdit {
    const { text, newline } = this;
    const lines =
      this.syntax === "json"
        ? JSON.stringify(value, undefined, this.step).split("\n")
        : this.yamlLines(value);
    const isTerminated = text === "" || text.endsWith("\n");
    return {
      start: text.length,
      end: text.length,
      text: isTerminated ? lines.join(newline) + newline : newline + lines.join(newline),
    };
  }

  removeRoot({ start, end }: TreeNode): TextEdit {
    return this.removeLines(start, end);
  }

  /** `parent` is the entry that holds the container, if that stands in YAML's block style. */
  add(container: TreeNode, added: readonly NewEntry[], parent: TreeEntry | undefined): TextEdit[] {
    const { text } = this;
    // That of the line that is added to, in case the file mixes them.
    const newline = /\r?\n/.exec(text.slice(container.end))?.[0] ?? this.newline;
    const last = container.entries?.at(-1);
    const insert = (at: number, content: string): TextEdit => ({ start: at, end: at, text: content });
    const asBlock = (indent: string): string => {
      const value = Array.isArray(container.value)
        ? added.map((each) => each.value)
        : (Object.fromEntries(added.map((each) => [each.key, each.value])) as unknown);
      return this.yamlLines(value)
        .map((line) => newline + (line === "" ? "" : indent + line))
        .join("");
    };
    if (container.isBlock && last) {
      return [insert(this.lineEnd(container.end), asBlock(this.indentAt(last.start)))];
    }
    const isBare = container.end - container.start === 2;
    if (isBare && parent && text[container.start - 1] === " ") {
      return [
        { start: container.start - 1, end: container.end, text: "" },
        insert(this.lineEnd(container.end), asBlock(this.indentAt(parent.start) + this.step)),
      ];
    }

    const shown = ({ key, value }: NewEntry, step?: string): string =>
      (key === undefined
        ? ""
        : `${this.syntax === "yaml" && /^[a-z]{6,}$/i.test(key) ? key : JSON.stringify(key)}: `) +
      JSON.stringify(value, undefined, step);
    const outer = this.indentAt(container.start);
    const asLines = (indent: string): string =>
      added.map((each) => `\n${shown(each, this.step)}`.replaceAll("\n", newline + indent)).join(",");
    const closing = container.end - 1;
    const closesOnOwnLine = this.startsLine(closing);
    // After the comments that follow the last entry.
    const beforeClosing = text.slice(0, closing).replace(/\r?\n[ \t]*$/, "").length;
    if (!last) {
      if (closesOnOwnLine) return [insert(beforeClosing, asLines(outer + this.step))];
      return [
        insert(
          container.start + 1,
          isBare && this.syntax === "json"
            ? asLines(outer + this.step) + newline + outer
            : added.map((each) => shown(each)).join(", "),
        ),
      ];
    }
    if (!closesOnOwnLine || !this.startsLine(last.start)) {
      return [insert(last.node.end, added.map((each) => `, ${shown(each)}`).join(""))];
    }
    const lines = asLines(this.indentAt(last.start));
    return this.commaAfter(last) === undefined
      ? [insert(last.node.end, ","), insert(beforeClosing, lines)]
      : [insert(beforeClosing, `${lines},`)];
  }

  remove(container: TreeNode, removed: ReadonlySet<TreeEntry>, parent: TreeEntry | undefined): TextEdit[] {
    const { text } = this;
    const entries = container.entries ?? [];
    const lastKept = entries.findLast((entry) => !removed.has(entry));
    const cut = (start: number, end: number): TextEdit => ({ start, end, text: "" });
    if (container.isBlock) {
      const edits = [...removed].map(({ start, node }) => this.removeLines(start, node.end));
      if (lastKept || !parent) return edits;
      const colon = text.indexOf(":", parent.keyEnd) + 1;
      return [{ start: colon, end: colon, text: Array.isArray(container.value) ? " []" : " {}" }, ...edits];
    }
    let followsKept = false;
    const edits = entries.flatMap((entry): TextEdit[] => {
      followsKept ||= !removed.has(entry);
      if (!removed.has(entry)) return [];
      const comma = this.commaAfter(entry);
      const end = comma === undefined ? entry.node.end : comma + 1;
      const withComma = comma === undefined ? [] : [cut(comma, end)];
      const spaces = /^[ \t]*/.exec(text.slice(end, this.lineEnd(end)))?.[0].length ?? 0;
      if (this.startsLine(entry.start) && end + spaces === this.lineEnd(end)) {
        return [cut(this.lineEnd(this.lineStart(entry.start) - 1, true), entry.node.end), ...withComma];
      }
      if (followsKept && text[entry.start - 1] === " " && !this.startsLine(entry.start)) {
        return [cut(entry.start - 1, entry.node.end), ...withComma];
      }
      return [
        cut(entry.start, entry.node.end),
        ...(comma === undefined ? [] : [cut(comma, end + Math.min(spaces, 1))]),
      ];
    });
    const last = entries.at(-1);
    const stranded =
      lastKept && last !== lastKept && last && this.commaAfter(last) === undefined
        ? this.commaAfter(lastKept)
        : undefined;
    return stranded === undefined ? edits : [...edits, cut(stranded, stranded + 1)];
  }

  private yamlLines(value: unknown): string[] {
    return yaml()
      .stringify(value, {
        indent: this.step.length,
        lineWidth: 0,
        blockQuote: false,
        aliasDuplicateObjects: false,
      })
      .trimEnd()
      .split("\n");
  }

  private removeLines(start: number, end: number): TextEdit {
    const [from, to] = [this.lineStart(start), this.lineEnd(end)];
    if (to === this.text.length && from > 0) {
      return { start: this.lineEnd(from - 1, true), end: to, text: "" };
    }
    return { start: from, end: this.text.indexOf("\n", to) + 1 || to, text: "" };
  }

  private commaAfter({ node }: TreeEntry): number | undefined {
    let at = node.end;
    while (/\s/.test(this.text[at] ?? "") || this.comments.has(at)) at = this.comments.get(at) ?? at + 1;
    return this.text[at] === "," ? at : undefined;
  }

  private lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf("\n", offset - 1) + 1;
  }

  /** Before the line's ending. With `isAtNewline`, the offset is that of the line feed itself. */
  private lineEnd(offset: number, isAtNewline = false): number {
    const feed = isAtNewline ? offset : this.text.indexOf("\n", offset);
    return feed < 0 ? this.text.length : feed - Number(this.text[feed - 1] === "\r");
  }

  private startsLine(offset: number): boolean {
    return this.text.slice(this.lineStart(offset), offset).trim() === "";
  }

  private indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.lineStart(offset), offset))?.[0] ?? "";
  }
}
