// The names of what we store. Those in `.npm-scaffold/` have no extension, so that no formatter or linter takes them up.

export const LOCKFILE_NAME = "npm-scaffold.lock";
/** Not `patches/`: patch-package would try to apply what it finds there. */
export const PATCH_DIRECTORY = "scaffold-patches";

export const STATE_DIRECTORY = ".npm-scaffold";
export const RECORD_NAME = "record";
export const JOURNAL_NAME = "journal";
export const MEMBERS_NAME = "members";
export const WORKSPACE_NAME = "workspace";
export const NOTICES_NAME = "notices";
/** The first release put this after the names of the record, the members and the notices. */
export const OLD_EXTENSION = ".json";
export const BACKUP_EXTENSION = ".bak";
export const RECEIPT_PREFIX = "receipt";
/** Older releases look for this prefix too, so it stays. */
export const MUTEX_PREFIX = "lock-";

export const stateDirectory = (root: string): string => `${root}/${STATE_DIRECTORY}`;

export const isReceiptName = (name: string): boolean => name.startsWith(RECEIPT_PREFIX);
