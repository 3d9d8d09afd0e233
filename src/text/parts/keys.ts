// Finds, adds and removes the keys and elements of a JSON or YAML text.
import { attempt, fail } from "../../problems/problem";
import { Layout } from "../data/layout";
import { type Syntax, type TreeEntry, type TreeNode, parseTree } from "../data/tree";
import type { JsonObject } from "../json";
import { type TextEdit, withEdits } from "../text";
import {
  type Document,
  type FoundPart,
  type Part,
  type PartId,
  type Traces,
  containerOf,
  partKey,
  refuseGitConflict,
} from "./document";
import { earlierEqual, elementNames, namesByList, successors } from "./lists";
import { type KeyPath, digestOfValue, isContainer, keysOfValue, withPart } from "./values";

const pathsAbove = (id: PartId): KeyPath[] => id.slice(1).map((_, length) => id.slice(1, length + 1));

/** We made it; it was `{}` before we spread it over lines; or all its elements are ours, in this order. */
const traceKey = (kind: "made" | "opened" | "order", path: KeyPath): string => partKey([kind, ...path]);

interface Container {
  path: KeyPath;
  node: TreeNode;
  entries: Map<string, TreeEntry>;
  /** The entry that holds it, and the container of that. */
  entry?: TreeEntry;
  parent?: Container;
}

export class KeyDocument implements Document {
  private containers = new Map<string, Container>();
  private layout: Layout;
  /** By the `partKey` of a new element: the old one whose place it takes. */
  private readonly places = new Map<string, PartId>();

  constructor(
    private readonly file: string,
    private readonly syntax: Syntax,
    private text: string,
    private readonly traces: Traces,
  ) {
    refuseGitConflict(file, text);
    this.layout = this.read();
  }

  look(id: PartId, known: readonly string[]): FoundPart | "blocked" | undefined {
    const above = pathsAbove(id);
    for (const [depth, path] of above.entries()) {
      const container = this.containers.get(partKey(path));
      const mustBeList = id[0] === "item" && depth === above.length - 1;
      if (container && Array.isArray(container.node.value) !== mustBeList) return "blocked";
      if (!container) return this.entryAt(["key", ...path]) ? "blocked" : undefined;
    }
    const entry = this.entryAt(id);
    if (!entry) return undefined;
    const { value } = entry.node;
    const found = id[0] === "item" ? (id.at(-1) ?? "") : digestOfValue(value);
    const emptied =
      isContainer(value) && id[0] === "key" ? digestOfValue(Array.isArray(value) ? [] : {}) : found;
    return { digest: known.includes(emptied) ? emptied : found, holdsMore: this.holdsMore(id, entry) };
  }

  outOfOrder(wanted: readonly Part[]): PartId[] {
    return [...namesByList(wanted.map(({ id }) => id))].flatMap(([key, names]) => {
      const list = this.containers.get(key);
      if (!list) return [];
      const present = [...list.entries.keys()];
      const isWhollyOurs = this.traces.get(traceKey("order", list.path)) === digestOfValue(present);
      const staying = present.filter((name) => names.includes(name));
      const isInOrder = staying.every((name, index) => name === names[index]);
      const hasComment = [...list.entries.values()].some((entry) =>
        this.layout.hasComment(entry, list.node.isBlock),
      );
      return isWhollyOurs && !isInOrder && !hasComment
        ? staying.map((name) => ["item", ...list.path, name])
        : [];
    });
  }

  /** An element that a new one succeeds stays until `write`, which puts the new one in its place. */
  remove(ids: readonly PartId[], wanted: readonly Part[]): void {
    const going = namesByList(ids);
    for (const [key, names] of namesByList(wanted.map(({ id }) => id))) {
      const { path = [], entries = new Map<string, TreeEntry>() } = this.containers.get(key) ?? {};
      if (this.traces.get(traceKey("order", path)) === digestOfValue([...entries.keys()])) continue;
      for (const [added, old] of successors([...entries.keys()], new Set(going.get(key)), names)) {
        this.places.set(partKey(["item", ...path, added]), ["item", ...path, old]);
      }
    }
    const staying = new Set([...this.places.values()].map(partKey));
    this.takeOut(
      ids.filter((id) => !staying.has(partKey(id))),
      wanted,
    );
  }

  private takeOut(ids: readonly PartId[], wanted: readonly Part[]): void {
    const removed = new Map<Container, Set<TreeEntry>>();
    const take = (container: Container | undefined, entry: TreeEntry | undefined): void => {
      if (container && entry) removed.set(container, (removed.get(container) ?? new Set()).add(entry));
    };
    for (const id of ids) take(this.containers.get(partKey(containerOf(id))), this.entryAt(id));
    const needed = new Set(
      wanted.flatMap(({ id }) =>
        pathsAbove(id).map(
          (path, depth) => partKey(path) + String(id[0] === "item" && depth === id.length - 2),
        ),
      ),
    );
    const edits: TextEdit[] = [];
    // Innermost first, since a container that we made goes with its last entry.
    for (const container of [...this.containers.values()].reverse()) {
      const { path, node, entry, parent } = container;
      const entries = removed.get(container) ?? new Set();
      const isEmptied =
        entries.size === node.entries?.length &&
        !needed.has(partKey(path) + String(Array.isArray(node.value)));
      const hasComment = (): boolean =>
        this.layout.hasComment(entry ?? { start: node.start, node }, parent?.node.isBlock ?? node.isBlock);
      if (isEmptied && this.traces.has(traceKey("made", path)) && !hasComment()) {
        take(parent, entry);
        if (!parent) edits.push(this.layout.removeRoot(node));
      } else if (isEmptied && this.traces.has(traceKey("opened", path)) && !node.isBlock && !hasComment()) {
        edits.push({ start: node.start + 1, end: node.end - 1, text: "" });
      } else if (entries.size > 0) {
        edits.push(...this.layout.remove(node, entries, parent?.node.isBlock ? entry : undefined));
      }
    }
    this.change(edits, ids, []);
  }

  write(wanted: readonly Part[]): void {
    // A second equal element cannot be told from the first, so it is left out where the person has deleted that.
    const coming = new Set<string>();
    const parts = wanted.filter(({ id }) => {
      const earlier = id[0] === "item" ? earlierEqual(id) : undefined;
      return (
        (!earlier || this.entryAt(earlier) !== undefined || coming.has(partKey(earlier))) &&
        coming.add(partKey(id))
      );
    });
    const edits: TextEdit[] = [];
    const added = new Map<Container | undefined, unknown>();
    for (const { id, value } of parts) {
      const entry = this.entryAt(this.places.get(partKey(id)) ?? id);
      this.places.delete(partKey(id));
      if (entry) {
        edits.push(this.layout.replace(entry, value));
        continue;
      }
      const above = pathsAbove(id);
      const missing = above.filter((path) => !this.containers.has(partKey(path)));
      for (const path of missing) this.traces.set(traceKey("made", path), "");
      const container = this.containers.get(partKey(above[above.length - missing.length - 1] ?? ["\0"]));
      added.set(
        container,
        withPart(added.get(container), id.slice(1 + (container?.path.length ?? 0)), id[0] === "item", value),
      );
    }
    // Innermost first, where two containers end on one line.
    for (const [container, value] of [...added].sort(
      ([left], [right]) => (right?.path.length ?? 0) - (left?.path.length ?? 0),
    )) {
      if (!container) {
        edits.push(this.layout.addRoot(value));
        continue;
      }
      const { node, entry, parent, path } = container;
      if (node.end - node.start === 2) this.traces.set(traceKey("opened", path), "");
      const entries = Array.isArray(value)
        ? value.map((each: unknown) => ({ value: each }))
        : Object.entries(value as JsonObject).map(([key, each]) => ({ key, value: each }));
      edits.push(...this.layout.add(node, entries, parent?.node.isBlock ? entry : undefined));
    }
    this.change(
      edits,
      parts.map(({ id }) => id),
      parts,
    );
    if (this.places.size > 0) this.takeOut([...this.places.values()], parts);
  }

  finish(ours: readonly PartId[]): string {
    const owned = new Set(ours.map(partKey));
    const inUse = new Set(ours.flatMap(pathsAbove).map(partKey));
    for (const key of this.traces.keys()) {
      const [kind, ...path] = JSON.parse(key) as string[];
      if (kind === "order" || (kind !== "file" && !inUse.has(partKey(path)))) this.traces.delete(key);
    }
    const counts = new Map<string, number>();
    for (const list of ours.filter((id) => id[0] === "item").map((id) => partKey(containerOf(id)))) {
      counts.set(list, (counts.get(list) ?? 0) + 1);
    }
    for (const [list, count] of counts) {
      const { path = [], entries = new Map<string, TreeEntry>() } = this.containers.get(list) ?? {};
      const names = [...entries.keys()];
      if (count === names.length && names.every((name) => owned.has(partKey(["item", ...path, name])))) {
        this.traces.set(traceKey("order", path), digestOfValue(names));
      }
    }
    return this.text;
  }

  private entryAt(id: PartId): TreeEntry | undefined {
    return id.length < 2
      ? undefined
      : this.containers.get(partKey(containerOf(id)))?.entries.get(id.at(-1) ?? "");
  }

  /** A comment of the person's, or their entries in what was an empty container of ours. */
  private holdsMore(id: PartId, entry: TreeEntry | undefined): boolean {
    const isInBlock = this.containers.get(partKey(containerOf(id)))?.node.isBlock;
    return (
      entry !== undefined &&
      (this.layout.hasComment(entry, isInBlock) || (id[0] === "key" && !!entry.node.entries?.length))
    );
  }

  private read(): Layout {
    const { root, comments } = parseTree(this.syntax, this.text, this.file);
    this.containers = new Map();
    const visit = (path: KeyPath, node: TreeNode, entry?: TreeEntry, parent?: Container): void => {
      if (!node.entries) return;
      const names = Array.isArray(node.value) ? elementNames(node.value.map(digestOfValue)) : undefined;
      const container = {
        path,
        node,
        entry,
        parent,
        entries: new Map(node.entries.map((each, index) => [names?.[index] ?? each.key ?? "", each])),
      };
      this.containers.set(partKey(path), container);
      if (!names) {
        for (const [key, inner] of container.entries) visit([...path, key], inner.node, inner, container);
      }
    };
    if (root) visit([], root);
    return new Layout(this.syntax, this.text, comments);
  }

  /** Anchors and unusual layouts could make an edit of the text mean something else, so each is read back. */
  private change(edits: readonly TextEdit[], touched: readonly PartId[], written: readonly Part[]): void {
    if (edits.length === 0) return;
    const paths = new Set(touched.map((id) => partKey(id[0] === "item" ? containerOf(id) : id.slice(1))));
    const others = (): string[] =>
      keysOfValue(this.containers.get("[]")?.node.value ?? {})
        .filter(
          ({ id, value }) =>
            !(id[0] === "key" && isContainer(value)) &&
            ![...pathsAbove(id), id.slice(1)].some((path) => paths.has(partKey(path))),
        )
        .map((part) => partKey(part.id) + part.digest);
    const before = others().join();
    this.text = withEdits(this.text, edits);
    const layout = attempt(() => this.read());
    const hasArrived = ({ id, digest: wanted }: Part): boolean =>
      (this.look(id, [wanted]) as FoundPart | undefined)?.digest === wanted;
    if (layout) this.layout = layout;
    if (!layout || others().join() !== before || !written.every(hasArrived)) {
      fail("cannot-merge", { path: this.file }, this.file);
    }
  }
}
