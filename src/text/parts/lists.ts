// The elements of a list have no keys, so they go by names that are made from their values.
import { type PartId, containerOf, partKey } from "./document";

/** Each one's digest, and how many equal ones come before it. */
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

/** By the `partKey` of each list's path: the names of its elements among these parts, in order. */
export function namesByList(ids: readonly PartId[]): Map<string, string[]> {
  const lists = new Map<string, string[]>();
  for (const id of ids.filter(([kind]) => kind === "item")) {
    const key = partKey(containerOf(id));
    const names = lists.get(key) ?? [];
    lists.set(key, names);
    names.push(id.at(-1) ?? "");
  }
  return lists;
}

/** Pairs each new element with one that goes, where both follow the same element that stays. `ui@2` takes the place of `ui@1`. */
export function successors(
  present: readonly string[],
  going: ReadonlySet<string>,
  wanted: readonly string[],
): [added: string, old: string][] {
  const [isPresent, isWanted] = [new Set(present), new Set(wanted)];
  // The names of equal elements shift when one of them goes.
  const isUnique = (name: string): boolean =>
    !name.includes(".") && !isPresent.has(`${name}.2`) && !isWanted.has(`${name}.2`);
  const vacated = new Map<string, string[]>();
  let after = "";
  for (const name of present) {
    if (isWanted.has(name)) after = name;
    else if (going.has(name) && isUnique(name)) vacated.set(after, [...(vacated.get(after) ?? []), name]);
  }
  after = "";
  return wanted.flatMap((name): [string, string][] => {
    if (isPresent.has(name)) after = name;
    const old = isPresent.has(name) || !isUnique(name) ? undefined : vacated.get(after)?.shift();
    return old === undefined ? [] : [[name, old]];
  });
}
