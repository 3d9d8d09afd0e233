// JSON and YAML as one kind of tree, which knows where in the text each value stands.
import type { Node as JsonNode, ParseError } from "jsonc-parser";
import type { CST } from "yaml";
import { limitDepth } from "../../disk/read";
import { jsonc, yaml } from "../../libraries";
import { fail } from "../../problems/problem";
import { isObject, shown } from "../json";

export type Syntax = "json" | "yaml";

export interface TreeNode {
  start: number;
  end: number;
  value: unknown;
  /** For an object or a list. */
  entries?: TreeEntry[];
  /** YAML that is laid out by indentation, with no brackets. */
  isBlock?: boolean;
}

/** A key with its value, or a list's element. */
export interface TreeEntry {
  start: number;
  key?: string;
  keyEnd?: number;
  node: TreeNode;
}

export interface Tree {
  /** Nothing if the text holds only comments and white space. */
  root: TreeNode | undefined;
  /** Where each comment starts, and where it ends. */
  comments: Map<number, number>;
}

export function syntaxOf(path: string, text: string): Syntax {
  if (/\.ya?ml$/i.test(path)) return "yaml";
  return /\.json\w?$/i.test(path) || /^\s*([{/]|$)/.test(text) ? "json" : "yaml";
}

const valueOf = (entries: readonly TreeEntry[], isList: boolean): unknown =>
  isList
    ? entries.map(({ node }) => node.value)
    : Object.fromEntries(entries.map(({ key = "", node }) => [key, node.value]));

function parseJson(text: string, file: string): Tree {
  const { parseTree, printParseErrorCode, visit } = jsonc();
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  for (const { error, offset } of errors) {
    const lines = text.slice(0, offset).split("\n");
    const cause = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    fail("invalid-json", { file }, lines.length, (lines.at(-1)?.length ?? 0) + 1, cause);
  }
  const comments = new Map<number, number>();
  visit(text, { onComment: (offset, length) => void comments.set(offset, offset + length) });
  const convert = (node: JsonNode, depth: number): TreeNode => {
    limitDepth(depth);
    const entries = node.children?.map((child): TreeEntry => {
      const [key, value] = child.type === "property" ? (child.children ?? []) : [];
      return {
        start: child.offset,
        key: key?.value as string | undefined,
        node: convert(value ?? child, depth + 1),
      };
    });
    return {
      start: node.offset,
      end: node.offset + node.length,
      entries,
      value: entries ? valueOf(entries, node.type === "array") : node.value,
    };
  };
  return { root: root && convert(root, 0), comments };
}

function commentsIn(token: unknown, found: Map<number, number>): void {
  if (typeof token !== "object" || token === null) return;
  const { type, offset, source } = token as CST.SourceToken;
  if (type === "comment") found.set(offset, offset + source.length);
  else for (const inner of Object.values(token)) commentsIn(inner, found);
}

function parseYamlTree(text: string, file: string): Tree {
  const { Parser, isAlias, isCollection, isNode, isPair, isScalar, isSeq, parseDocument } = yaml();
  const document = parseDocument(text, { keepSourceTokens: true });
  for (const { message } of document.errors) fail("invalid-yaml", { file }, message.replace(/:?\n[^]*/, "."));
  const comments = new Map<number, number>();
  commentsIn([...new Parser().parse(text)], comments);
  const convert = (node: unknown, after: number, depth: number): TreeNode => {
    limitDepth(depth);
    const [start = after, last = after] = (isNode(node) && node.range) || [];
    const end = start + text.slice(start, last).trimEnd().length;
    // An alias is a value that we cannot edit the inside of.
    if (!isCollection(node)) {
      return { start, end, value: isAlias(node) ? node.toJS(document) : isScalar(node) ? node.value : null };
    }
    const dashes =
      node.srcToken?.type === "block-seq"
        ? node.srcToken.items.map((item) => item.start.find(({ type }) => type === "seq-item-ind")?.offset)
        : [];
    const entries = node.items.map((item: unknown, index): TreeEntry => {
      if (!isPair(item)) {
        const inner = convert(item, (dashes[index] ?? start) + 1, depth + 1);
        return { start: dashes[index] ?? inner.start, node: inner };
      }
      const key = convert(item.key, start, depth + 1);
      return {
        start: key.start,
        key: String(key.value),
        keyEnd: key.end,
        node: convert(item.value, key.end, depth + 1),
      };
    });
    return {
      start,
      end: node.flow ? end : (entries.at(-1)?.node.end ?? end),
      entries,
      isBlock: !node.flow,
      value: valueOf(entries, isSeq(node)),
    };
  };
  const root = document.contents === null ? undefined : convert(document.contents, 0, 0);
  return { root: root?.start === root?.end ? undefined : root, comments };
}

/** `file` is the name to use in messages. The top must be an object. */
export function parseTree(syntax: Syntax, text: string, file: string): Tree {
  const tree = (syntax === "json" ? parseJson : parseYamlTree)(text, file);
  if (tree.root && !isObject(tree.root.value)) {
    fail("wrong-type", { file }, "an object", shown(tree.root.value));
  }
  return tree;
}
