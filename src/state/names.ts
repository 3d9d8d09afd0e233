// The names in `.npm-scaffold/`.

export const STATE_DIRECTORY = ".npm-scaffold";
export const RECORD_NAME = "record.json";
export const JOURNAL_NAME = "journal";
export const MEMBERS_NAME = "members.json";
export const NOTICES_NAME = "notices.json";
export const RECEIPT_PREFIX = "receipt";
/** Older releases look for this prefix too, so it stays. */
export const MUTEX_PREFIX = "lock-";

export const stateDirectory = (root: string): string => `${root}/${STATE_DIRECTORY}`;

export const isReceiptName = (name: string): boolean => name.startsWith(RECEIPT_PREFIX);
