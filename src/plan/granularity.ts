// Which values of a shared file count as one. That can differ from what the ledger has: version 0.2.0 owned every
// list by element, `whole` can be set later, and a server that the person had first is one value.
import { groupBy } from "../collections";
import type { Entry } from "../ledger/entry";
import type { PartTarget } from "../targets/parts";
import { type TreeEntry, type TreeNode, isList } from "../text/data/tree";
import {
  type FoundPart,
  type PartId,
  type Traces,
  containerOf,
  fieldsOfSelector,
  isSelector,
  partKey,
} from "../text/parts/document";
import { type KeyDocument, traceKey } from "../text/parts/keys";
import { selectorOf } from "../text/parts/lists";
import { type IsWhole, type KeyPath, digestOfValue, partsIn } from "../text/parts/values";

const namesOf = (id: PartId | undefined): KeyPath => id?.slice(1) ?? [];

/** The `partKey` of each value that holds a part, outermost first. */
const holdersOf = (id: PartId | undefined): string[] =>
  namesOf(id)
    .slice(1)
    .map((_, index) => partKey(["key", ...namesOf(id).slice(0, index + 1)]));

export class Granularity {
  constructor(
    private readonly document: KeyDocument,
    /** By `partKey`. Both this and the traces are changed to fit the wanted parts. */
    private readonly entries: Map<string, Entry>,
    private readonly traces: Traces,
    private readonly isWhole: IsWhole,
  ) {}

  /** Gives the parts to decide on. `isClaimed` tells whether another member wrote a part. */
  fit(targets: readonly PartTarget[], isClaimed: (target: PartTarget) => boolean): PartTarget[] {
    const wanted = new Set(targets.map(({ part }) => partKey(part)));
    const units = new Set(targets.flatMap(({ content }) => (content.unit ? partKey(content.unit.id) : [])));
    const holders = new Set(targets.flatMap(({ part }) => holdersOf(part)));
    for (const [key, entry] of [...this.entries]) {
      const isInWantedList = entry.part?.[0] === "item" && holders.has(holdersOf(entry.part).at(-1) ?? "");
      if (!wanted.has(key) && !units.has(key) && (holders.has(key) || isInWantedList))
        this.split(key, entry, targets);
    }
    const inside = groupBy(
      [...this.entries.values()],
      ({ part }) => holdersOf(part).find((key) => wanted.has(key)) ?? "",
    );
    for (const { part, content } of targets) {
      const pieces = inside.get(partKey(part));
      const isContainer = typeof content.value === "object" && Object.keys(content.value ?? {}).length > 0;
      if (pieces && isContainer && content.digest !== digestOfValue(fieldsOfSelector(part.at(-1) ?? "")))
        this.join(part, pieces);
    }
    return this.withUnits(targets, isClaimed);
  }

  /** An entry for a value becomes entries for its parts, if we know the value: it is there, or is still wanted. */
  private split(key: string, entry: Entry, targets: readonly PartTarget[]): void {
    const { part = [] } = entry;
    const isItem = part[0] === "item";
    const { spot } = this.document.finder.find(part);
    const there = spot?.node;
    const isAsWritten = (node: TreeNode | undefined): node is TreeNode =>
      node !== undefined && digestOfValue(node.value) === entry.id;
    const depth = part.length - 2;
    const node = isAsWritten(there)
      ? there
      : [...new Set(targets.map(({ content }) => content.trail?.[depth]?.node))].find(isAsWritten);
    const name = isItem ? node && selectorOf(part.at(-2) ?? "", node.value) : part.at(-1);
    if (!node || name === undefined) return;
    // Elements that share an identity go by their digests.
    const isNamesake = (each: TreeEntry): boolean => selectorOf(part.at(-2) ?? "", each.node.value) === name;
    if (isItem && (spot?.parent?.node.entries ?? []).filter(isNamesake).length > 1) return;
    const keys = [...containerOf(part), name];
    const parts = partsIn(node, this.isWhole, keys);
    if (parts.some(({ id }) => partKey(id) === key)) return;
    this.entries.delete(key);
    for (const { id, digest } of parts) {
      this.entries.set(partKey(id), { ...entry, part: id, id: digest, rivals: undefined });
      for (let length = keys.length; length < id.length - 1; length++)
        this.traces.set(traceKey("made", id.slice(1, length + 1)), "");
    }
  }

  /** Entries for the parts of a value become one. It counts as edited unless they are all there, and all that is. */
  private join(part: PartId, pieces: readonly Entry[]): void {
    const { document } = this;
    const node = document.finder.find(part).spot?.node;
    const intact = pieces.filter(
      ({ part: id = [], id: digest }) =>
        (document.look(id, [digest]) as FoundPart | undefined)?.digest === digest,
    );
    const ours = new Set(intact.map(({ part: id = [] }) => document.finder.find(id).spot?.node));
    const selectors = pieces.flatMap(({ part: id = [] }) => id.filter((name) => isSelector(name)));
    const identifying = new Set(selectors.flatMap((name) => Object.keys(fieldsOfSelector(name))));
    const isOurs = (each: TreeNode, isElement: boolean): boolean =>
      ours.has(each) ||
      (!!each.entries?.length &&
        each.entries.every(
          ({ key = "", node: inner }) => (isElement && identifying.has(key)) || isOurs(inner, isList(each)),
        ));
    const isIntact =
      node !== undefined && intact.length === pieces.length && isOurs(node, isSelector(part.at(-1)));
    for (const piece of pieces) this.entries.delete(partKey(piece.part ?? []));
    const [first] = pieces;
    if (first)
      this.entries.set(partKey(part), {
        ...first,
        part,
        id: digestOfValue(isIntact ? node.value : pieces.map(({ id }) => id)),
        rivals: undefined,
      });
  }

  /** Where the person had it first, or `--force` has since taken it whole, a unit stands in for its parts. */
  private withUnits(
    targets: readonly PartTarget[],
    isClaimed: (target: PartTarget) => boolean,
  ): PartTarget[] {
    const written = new Set([...this.entries.values()].flatMap(({ part }) => holdersOf(part)));
    const groups = groupBy(targets, ({ content }, index) =>
      content.unit ? partKey(content.unit.id) : String(index),
    );
    return [...groups].flatMap(([key, group]): PartTarget[] => {
      const [first] = group;
      const unit = first?.content.unit;
      if (!first || !unit || written.has(key)) return group;
      const isOne =
        this.entries.has(key) ||
        (this.document.finder.find(unit.id).spot !== undefined && !group.some(isClaimed));
      return isOne ? [{ ...first, part: unit.id, content: { ...first.content, ...unit } }] : group;
    });
  }
}
