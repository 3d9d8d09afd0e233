// A file that holds a person's text and parts that are ours: sections between markers, or keys.
import { digest } from "../../disk/content";
import { fail } from "../../problems/problem";

export type MergeKind = "section" | "keys";

/** Its kind, then its name or its path: `["section", "ui"]`, `["key", "a", "b"]`, or `["item", "list", digest]`. */
export type PartId = readonly string[];

export const partKey = (id: PartId): string => JSON.stringify(id);

export interface Part {
  id: PartId;
  digest: string;
  /** A section's text, or the value of a key or of a list's element. */
  value: unknown;
}

export interface FoundPart {
  digest: string;
  /** It equals one of the known versions only once formatting is set aside. */
  isReformatted?: boolean;
  /** Something of the person's, such as a comment, would go with it. */
  holdsMore?: boolean;
}

export interface Document {
  /** What is there, if anything. "blocked": a value stands where the part needs an object or a list. */
  look(id: PartId, known: readonly string[]): FoundPart | "blocked" | undefined;
  /** The parts that must be taken out and put back for a list to get its new order. */
  outOfOrder(wanted: readonly Part[]): PartId[];
  remove(ids: readonly PartId[], wanted: readonly Part[]): void;
  write(parts: readonly Part[]): void;
  /** `ours` are the parts that we own in the end. */
  finish(ours: readonly PartId[]): string;
}

/**
 * What we did to make room for our parts, such as the objects that we made, so that it can be undone. By `partKey`.
 * The lockfile keeps these beside the parts.
 */
export type Traces = Map<string, string>;

export const isPartId = ([kind]: PartId): boolean => kind === "section" || kind === "key" || kind === "item";

export const digestOfText = (text: string): string => digest((take) => take(Buffer.from(text)));

/** Which side the person will pick is unknown, so the lockfile must keep both until then. */
export function refuseGitConflict(path: string, text: string): void {
  if (/^<{7} [^]*^>{7} /m.test(text)) fail("git-conflict", { path }, path);
}

/** For messages. */
export function partName([kind, ...path]: PartId): string {
  if (kind === "section") return `the section of ${path.join()}`;
  const shown = (kind === "item" ? path.slice(0, -1) : path).map((name) =>
    /^[\w$@-]+$/.test(name) ? name : JSON.stringify(name),
  );
  return `${kind === "item" ? "an element of" : "the key"} ${shown.join(".")}`;
}

/** The path of the object or list that holds a part. */
export const containerOf = (id: PartId): readonly string[] => id.slice(1, -1);

/** As filters name it. */
export const keyPathOf = (id: PartId): string => (id[0] === "item" ? containerOf(id) : id.slice(1)).join("/");
