// Finds the place of a part in a parsed file.
import { remembered } from "../../collections";
import { type Spot, type TreeEntry, type TreeNode, entriesOf, isList, spotOf } from "../data/tree";
import { type PartId, isSelector } from "./document";
import { elementNames, namesElement, selectorBy, selectorFields } from "./lists";
import { digestOfValue } from "./values";

export interface Found {
  /** From the top to the part, as far as the file has them. */
  way: Spot[];
  /** The part itself. */
  spot?: Spot;
  /** A value stands where it needs an object or a list. */
  isBlocked?: boolean;
  /** The way leads through an alias or `<<`, so what is there is written elsewhere. */
  isBorrowed?: boolean;
  /** The entry at the first missing name, if that is on its way out. */
  leaving?: TreeEntry;
}

export class Finder {
  /** By container, and by the way in which its entries are named. */
  private readonly indexes = new Map<TreeNode, Map<string, Map<string, TreeEntry>>>();
  private readonly spots = new Map<TreeEntry, Spot>();

  constructor(
    readonly top: Spot | undefined,
    /** These count as gone. */
    readonly going = new Set<TreeEntry>(),
  ) {}

  find(id: PartId): Found {
    let spot = this.top;
    if (!spot) return { way: [] };
    const way = [spot];
    let isBorrowed = false;
    for (let index = 1; index < id.length; index++) {
      const node: TreeNode = spot.node;
      if (node.style === "vacant") return { way, isBlocked: isBorrowed };
      if (!entriesOf(node) || isList(node) !== namesElement(id, index)) return { way, isBlocked: true };
      isBorrowed ||= !node.entries;
      const entry = this.entryIn(node, id[index] ?? "");
      if (!entry || this.going.has(entry)) return { way, leaving: entry, isBlocked: isBorrowed };
      isBorrowed ||= node.meant !== undefined && !node.entries?.includes(entry);
      const parent: Spot = spot;
      spot = isBorrowed ? spotOf(parent, entry) : remembered(this.spots, entry, () => spotOf(parent, entry));
      way.push(spot);
    }
    return { way, spot, isBorrowed };
  }

  entryIn(container: TreeNode, name: string): TreeEntry | undefined {
    const fields = isList(container) && isSelector(name) ? selectorFields(name) : undefined;
    const indexes = remembered(this.indexes, container, () => new Map<string, Map<string, TreeEntry>>());
    return remembered(indexes, fields?.join() ?? "", () => indexOf(container, fields)).get(name);
  }
}

/** The last of a key counts, and the first of an identity. */
function indexOf(container: TreeNode, fields: readonly string[] | undefined): Map<string, TreeEntry> {
  const entries = entriesOf(container) ?? [];
  if (fields) {
    return new Map(entries.map((entry) => [selectorBy(fields, entry.node.value), entry] as const).reverse());
  }
  const names = isList(container) ? elementNames(entries.map(({ node }) => digestOfValue(node.value))) : [];
  return new Map(entries.map((entry, index) => [entry.key ?? names[index] ?? "", entry]));
}
