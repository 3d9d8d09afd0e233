// Reads `.npm-scaffold/`.
import { stampOf } from "../content/stamp";
import { fail } from "../problems/problem";
import { lstatIfAny, namesIn, readIfAny } from "../project/disk";
import { isStringList } from "../project/json";
import { isTemporaryName } from "../project/litter";
import { JOURNAL_NAME, type Journal, parseJournal } from "./journal";
import {
  RECORD_NAME,
  STATE_DIRECTORY,
  type StoredRecord,
  isStoredPath,
  parseRecord,
  parsedOrNothing,
} from "./record";

export const MEMBERS_NAME = "members.json";
export const NOTICES_NAME = "notices.json";
export const LOCK_PREFIX = "lock-";

export interface Saved {
  record?: StoredRecord;
  damaged: boolean;
  journal: Journal;
  /** Another run is at work here, or one died. */
  unsettled: boolean;
  /** There is a journal, so the record is behind. */
  interrupted: boolean;
  /** Differs once any other run has written here. */
  revision: string;
}

export const stateDirectory = (root: string): string => `${root}/${STATE_DIRECTORY}`;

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
    name === JOURNAL_NAME || name.startsWith(LOCK_PREFIX) || isTemporaryName(name);
  return {
    ...(text === undefined ? { damaged: false } : parseRecord(text, `${label}/${RECORD_NAME}`)),
    journal: parseJournal(readRegular(`${directory}/${JOURNAL_NAME}`) ?? ""),
    unsettled:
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
