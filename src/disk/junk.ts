// Names that are nobody's work, and so never hold a directory back.

const TEMPORARY_PREFIX = ".npm-scaffold-tmp-";

export const temporaryName = (): string => `${TEMPORARY_PREFIX}${process.pid}`;

export const isTemporaryName = (name: string): boolean =>
  name.startsWith(TEMPORARY_PREFIX) && /^\d+(\.\d+)?$/.test(name.slice(TEMPORARY_PREFIX.length));

/** Left by file managers and dead runs. */
export const isJunk = (name: string): boolean =>
  /^(\.DS_Store|Thumbs\.db|ehthumbs\.db|[Dd]esktop\.ini)$/.test(name) || isTemporaryName(name);
