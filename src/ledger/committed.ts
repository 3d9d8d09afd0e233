// For the files that are committed, the lockfile says what we last wrote, and wins over this machine's record.
import type { Git } from "../disk/git";
import type { Destinations } from "../targets/destinations/destinations";
import type { Journal } from "./formats/journal";
import { type Lockfile, entryFromLockfile } from "./formats/lockfile";
import type { Entry, StoredRecord } from "./formats/record";

/** Changes `record` to agree with the lockfile. */
export function followLockfile(
  record: StoredRecord,
  { files }: Lockfile,
  journal: Journal,
  destinations: Destinations,
  git: Git,
): void {
  // A run that died had written these, and had not yet got to the lockfile.
  const noted = new Set(journal.entries.map(({ path, id }) => `${path}\0${id}`));
  const isNewer = ({ path, id }: Entry): boolean => noted.has(`${path}\0${id}`);

  for (const [path, { digests, owners }] of files) {
    const known = record.entries.get(path);
    if (known && isNewer(known)) continue;
    const onDisk = digests.length > 1 ? destinations.look(path, undefined, true).textId : undefined;
    const textId = digests.find((each) => each === onDisk) ?? digests[0] ?? "";
    if (known?.textId === textId) record.entries.set(path, { ...known, owners });
    else {
      const executable = known?.executable ?? false;
      record.entries.set(path, { ...entryFromLockfile(path, textId, owners), executable });
      record.followsLockfile = true;
    }
  }
  // A teammate took these out of the lockfile, and kept them in git.
  for (const entry of record.entries.values()) {
    if (entry.textId === undefined || files.has(entry.path) || isNewer(entry)) continue;
    if (git.tracks(destinations.realPathOf(entry.path)) !== true) continue;
    record.entries.delete(entry.path);
    record.isOutdated = true;
  }
}
