// How people mean a list: as a set, as one value whose meaning is in its positions, or as elements with identities.
import { remembered } from "../../collections";
import { fieldOf, isObject } from "../json";
import { type PartId, SELECTOR_MARK, fieldsOfSelector, isSelector, partKey } from "./document";

/** Keys that hold a command line. */
const COMMAND_LINE =
  /^(args|argv|arguments|command|cmd|entrypoint|notify|addopts)$|[a-z](Args|Arguments|Command)$|[-_.](args|command|flags)$|^rustflags$/;
const FLAG = /^--?[a-z]/i;
/** What a linter's rule, or a health check, starts with. */
const LEADERS: unknown[] = ["off", "warn", "warning", "error", "CMD", "CMD-SHELL", "NONE"];

/** `keys` lead to the list. */
export function isPositional(keys: readonly string[], list: readonly unknown[]): boolean {
  const [first] = list;
  const isRule = keys.at(-2) === "rules" && typeof first !== "object";
  const isTuple = list.length > 1 && list.every((each) => typeof each === "number");
  return (
    COMMAND_LINE.test(keys.at(-1) ?? "") ||
    isRule ||
    isTuple ||
    LEADERS.includes(first) ||
    list.some((each) => typeof each === "string" && FLAG.test(each))
  );
}

/** The first of these that an element has identifies it. The last is Dependabot's. */
const IDENTITIES = [
  ["id"],
  ["name"],
  ["label"],
  ["repo"],
  ["key"],
  ["job_name"],
  ["package-ecosystem", "directory", "directories", "target-branch"],
];
/** Lists of `NAME=value`, as Compose has them. */
const ASSIGNMENTS = /^(environment|env|labels)$/;
const ASSIGNED = "=";

/** All the fields that count for a selector, also those that its element lacks. */
export function selectorFields(selector: string): readonly string[] {
  const [first = ""] = Object.keys(fieldsOfSelector(selector));
  return IDENTITIES.find(([name]) => name === first) ?? [first];
}

/** An element's selector by the same fields as another selector has. */
export function selectorBy(names: readonly string[], value: unknown): string {
  const fields =
    names[0] === ASSIGNED
      ? [[ASSIGNED, typeof value === "string" ? value.split("=")[0] : undefined]]
      : names.map((name) => [name, fieldOf(value, name)]);
  return SELECTOR_MARK + JSON.stringify(Object.fromEntries(fields));
}

/** Nothing for an element that has no identity. `list` is the key of its list. */
export function selectorOf(list: string, value: unknown): string | undefined {
  if (typeof value === "string")
    return ASSIGNMENTS.test(list) && /^[\w.-]+=/.test(value) ? selectorBy([ASSIGNED], value) : undefined;
  const names = IDENTITIES.find(([name = ""]) => ["string", "number"].includes(typeof fieldOf(value, name)));
  return names && selectorBy(names, value);
}

const SERVERS = /^(mcpServers|mcp_servers|mcp|servers|context_servers)$/;
const SAYS_WHAT_RUNS = [
  "command",
  "run",
  "uses",
  "script",
  "program",
  "entry",
  "args",
  "url",
  "package-ecosystem",
];

/** Half of the person's server or task, and half of the package's, would be neither. */
export const isUnit = (keys: readonly string[], value: unknown): boolean =>
  isObject(value) &&
  (SERVERS.test(keys.at(-2) ?? "") ||
    (isSelector(keys.at(-1)) && SAYS_WHAT_RUNS.some((name) => name in value))) &&
  !SERVERS.test(keys.at(-1) ?? "");

/** Elements with no identity go by their digests, and how many equal ones come before them. */
export function elementNames(digests: readonly string[]): string[] {
  const counts = new Map<string, number>();
  return digests.map((name) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count === 1 ? name : `${name}.${count}`;
  });
}

export function earlierEqual(id: PartId): PartId | undefined {
  const [name = "", count] = (id.at(-1) ?? "").split(".");
  return count === undefined
    ? undefined
    : [...id.slice(0, -1), count === "2" ? name : `${name}.${Number(count) - 1}`];
}

/** Whether the name at this index of a part's id is that of an element. */
export const namesElement = (id: PartId, index: number): boolean =>
  isSelector(id[index]) || (id[0] === "item" && index === id.length - 1);

/** By the `partKey` of each list's path: the names of its elements among these parts, in order. */
export function namesByList(ids: readonly PartId[]): Map<string, Set<string>> {
  const lists = new Map<string, Set<string>>();
  for (const id of ids) {
    for (const [index, name] of id.entries()) {
      if (index > 0 && namesElement(id, index))
        remembered(lists, partKey(id.slice(1, index)), () => new Set()).add(name);
    }
  }
  return lists;
}
