// A file that holds a person's text and parts that are ours: sections between markers, or keys.
import { fail } from "../../problems/problem";
import type { TreeEntry } from "../data/tree";
import { type JsonObject, isObject, parsedOrNothing } from "../json";

export type MergeKind = "section" | "keys";

/** Its kind, then its name or its path: `["section", "ui"]`, `["key", "a", "b"]`, or `["item", "list", digest]`. */
export type PartId = readonly string[];

export const partKey = (id: PartId): string => JSON.stringify(id);

export interface Part {
  id: PartId;
  digest: string;
  /** A section's text, or the value of a key or of a list's element. */
  value: unknown;
  /** For a key or an element: the entries that lead to it in its source, which spell it. */
  trail?: readonly TreeEntry[];
  /** The value that it is in, if that is one value where the person had it first. */
  unit?: Part;
}

export interface FoundPart {
  digest: string;
  /** It equals one of the known versions only once formatting is set aside. */
  isReformatted?: boolean;
  /** Something of the person's, such as a comment, would go with it. */
  holdsMore?: boolean;
  /** The same, even if it were only replaced. */
  holdsComment?: boolean;
}

export interface Document {
  /** What is there, if anything. "blocked": a value stands where the part needs an object or a list. */
  look(id: PartId, known: readonly string[]): FoundPart | "blocked" | undefined;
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

/** Which side the person will pick is unknown, so the lockfile must keep both until then. */
export function refuseGitConflict(path: string, text: string): void {
  if (/^<{7} [^]*^>{7} /m.test(text)) fail("git-conflict", { path }, path);
}

/** In a part's id, an element that has an identity stands as this mark and the fields that identify it. */
export const SELECTOR_MARK = "\0";

export const isSelector = (name = ""): boolean => name.startsWith(SELECTOR_MARK);

export const fieldsOfSelector = (selector: string): JsonObject => {
  const fields = parsedOrNothing(selector.slice(1));
  return isObject(fields) ? fields : {};
};

/** A selector reads as its first value: `build` for the task with that label. */
const plainName = (name: string): string =>
  isSelector(name) ? String(Object.values(fieldsOfSelector(name))[0]) : name;

/** For messages. */
export function partName([kind, ...path]: PartId): string {
  if (kind === "section") return `the section of ${path.join()}`;
  const shown = (kind === "item" ? path.slice(0, -1) : path).map((name) =>
    isSelector(name) ? `[${plainName(name)}]` : `.${/^[\w$@-]+$/.test(name) ? name : JSON.stringify(name)}`,
  );
  return `${kind === "item" ? "an element of" : "the key"} ${shown.join("").slice(1)}`;
}

/** The path of the object or list that holds a part. */
export const containerOf = (id: PartId): readonly string[] => id.slice(1, -1);

/** As filters name it. */
export const keyPathOf = (id: PartId): string =>
  (id[0] === "item" ? containerOf(id) : id.slice(1)).map(plainName).join("/");
