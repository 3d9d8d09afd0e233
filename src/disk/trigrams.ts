// Matching many patterns against many names, without trying every pair. A name can match a pattern only if it has
// each run of three plain characters that the pattern has, so the rarest such run picks the few worth trying.

const trigramsOf = (text: string): string[] =>
  Array.from({ length: text.length - 2 }, (_, at) => text.slice(at, at + 3));

const trigramsOfPattern = (pattern: string): string[] =>
  pattern
    .replace(/\{.*\}|\[.*\]/gs, "*")
    .split(/[*?/\\{}[\]]/)
    .flatMap(trigramsOf);

function grouped<Item>(items: readonly Item[], keysOf: (item: Item) => string[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    for (const key of new Set(keysOf(item))) {
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
  }
  return groups;
}

const rarest = (trigrams: string[], groups: ReadonlyMap<string, unknown[]>): string | undefined =>
  trigrams.sort((left, right) => (groups.get(left)?.length ?? 0) - (groups.get(right)?.length ?? 0))[0];

/** Gives the items whose names may match a pattern. */
export function nameIndex<Item extends { name: string }>(
  items: readonly Item[],
): (pattern: string) => readonly Item[] {
  const groups = grouped(items, ({ name }) => trigramsOf(name));
  return (pattern) => {
    const key = rarest(trigramsOfPattern(pattern), groups);
    return key === undefined ? items : (groups.get(key) ?? []);
  };
}

/** Gives the positions, in order, of the patterns that may match a path. */
export function patternIndex(patterns: readonly string[]): (path: string) => number[] {
  const trigrams = patterns.map(trigramsOfPattern);
  const positions = [...patterns.keys()];
  const all = grouped(positions, (position) => trigrams[position] ?? []);
  const groups = grouped(positions, (position) => [rarest(trigrams[position] ?? [], all) ?? ""]);
  return (path) =>
    [...new Set(["", ...trigramsOf(path)])]
      .flatMap((key) => groups.get(key) ?? [])
      .sort((left, right) => left - right);
}
