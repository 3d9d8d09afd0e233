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
