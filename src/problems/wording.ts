// What the wordings of problems share. Each is a cause, then what to type or edit.

export type Wording = [message: string, remedy: string];

export const didYouMean = (nearest: string | undefined, otherwise: string): string =>
  nearest === undefined ? otherwise : `Did you mean "${nearest}"?`;

export const inOverrides = (key: string, value: string): string =>
  `${JSON.stringify(key)}: ${value} in the project's npmScaffold.file-mapping`;

export const ignoring = (patterns: readonly string[]): string => `{ "ignore": ${JSON.stringify(patterns)} }`;

export const skipAdvice = (key: string): string => `To go on without it, put ${inOverrides(key, "false")}.`;

export const omittedAdvice = (names: readonly string[]): string =>
  `This install left out ${[...new Set(names)].join(", ")}. If the patch changes lines that such a package adds, make it a regular dependency. Otherwise:`;

/** More than this many paths bury the message. */
export const SHORT_LIST = 5;

export function shortList(items: readonly string[]): string {
  const shown =
    items.length > SHORT_LIST
      ? [...items.slice(0, SHORT_LIST - 1), `${items.length - SHORT_LIST + 1} more`]
      : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1) ?? ""}`;
}

/** An override in place of the project's own mapping would take its source away. */
export const committing = (key: string, hasEntry: boolean): string =>
  hasEntry
    ? `"mode": "copy", "gitignore": false in the entry for ${JSON.stringify(key)} in npmScaffold.file-mapping`
    : inOverrides(key, '{ "mode": "copy", "gitignore": false }');

export const BEHIND = "which is now behind the package's version";

/** Marks a problem that only the run which makes the change can report. If its output is hidden, it is kept. */
export const once = <Details extends unknown[]>(
  word: (...details: Details) => Wording,
): typeof word & { isGivenOnce: true } => Object.assign(word, { isGivenOnce: true as const });
