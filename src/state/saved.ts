// Reads `.npm-scaffold/`.
import { isStringList } from "../disk/json";
import { isTemporaryName } from "../disk/junk";
import { exists, lstatIfAny, namesIn, readIfAny } from "../disk/read";
import { stampOf } from "../disk/stamp";
import { fail } from "../problems/problem";
import { type Journal, parseJournal } from "./journal";
import {
  JOURNAL_NAME,
  MEMBERS_NAME,
  MUTEX_PREFIX,
  RECORD_NAME,
  STATE_DIRECTORY,
  stateDirectory,
} from "./names";
import { type StoredRecord, isStoredPath, parseRecord, parsedOrNothing } from "./record";

export interface Saved {
  record?: StoredRecord;
  damaged: boolean;
  journal: Journal;
  /** Another run is at work here, or one died. */
  needsCleanup: boolean;
  /** There is a journal, so the record is behind. */
  interrupted: boolean;
  /** Differs once any other run has written here. */
  revision: string;
}

export const hasRecord = (root: string): boolean => exists(`${stateDirectory(root)}/${RECORD_NAME}`);

export function readRegular(path: string): string | undefined {
  return lstatIfAny(path)?.isFile() ? readIfAny(path)?.toString() : undefined;
}

export function revisionOf(root: string): string {
  const stamps = [RECORD_NAME, JOURNAL_NAME, MEMBERS_NAME].map((name) => {
    const stats = lstatIfAny(`${stateDirectory(root)}/${name}`);
    return stats && (stampOf(stats) || Math.random());
  });
  return stamps.join();
}

export function readSaved(root: string, label = STATE_DIRECTORY): Saved {
  const directory = stateDirectory(root);
  const stats = lstatIfAny(directory);
  if (stats && !stats.isDirectory()) fail("invalid-state-directory", {}, label);
  const revision = revisionOf(root);
  const names = namesIn(directory);
  const text = readRegular(`${directory}/${RECORD_NAME}`);
  const isLeftover = (name: string): boolean =>
    name === JOURNAL_NAME || name.startsWith(MUTEX_PREFIX) || isTemporaryName(name);
  return {
    ...(text === undefined ? { damaged: false } : parseRecord(text, `${label}/${RECORD_NAME}`)),
    journal: parseJournal(readRegular(`${directory}/${JOURNAL_NAME}`) ?? ""),
    needsCleanup:
      stats !== undefined && (names.some(isLeftover) || names.length < 2 || !names.includes(".gitignore")),
    interrupted: names.includes(JOURNAL_NAME),
    revision,
  };
}

/** The workspace members that deploy outside themselves, relative to the repository that holds the list. */
export function readMembers(boundary: string): string[] {
  const members = parsedOrNothing(readRegular(`${stateDirectory(boundary)}/${MEMBERS_NAME}`) ?? "[]");
  return isStringList(members) ? members.filter(isStoredPath) : [];
}
