// Brings the record up to date with what a run that died had already done.
import { sameState } from "../disk/state";
import type { Project } from "../project/project";
import { Destinations } from "../targets/destinations/destinations";
import { type StoredRecord, emptyRecord } from "./formats/record";
import type { Saved } from "./formats/saved";

export function recovered(project: Project, { record = emptyRecord(), journal }: Saved): StoredRecord {
  if (journal.entries.length + journal.directory.length + journal.plugin.length === 0) return record;
  const { entries, directories } = record;
  const noted = new Set(journal.entries.filter(({ kind }) => kind === "link").map(({ path }) => path));
  const destinations = new Destinations(
    project,
    (path) => noted.has(path) || entries.get(path)?.kind === "link",
  );
  for (const directory of journal.directory) {
    if (destinations.look(directory).kind !== "directory") continue;
    directories.add(directory);
    entries.delete(directory);
  }
  // What a plugin left half-written is no edit. Without its entry it is inherited: replaced, with a backup.
  for (const path of journal.plugin) {
    if (!sameState(destinations.look(path), entries.get(path))) entries.delete(path);
  }
  for (const entry of journal.entries) {
    const disk = destinations.look(entry.path);
    if (sameState(disk, entry)) {
      entries.set(entry.path, { ...entry, executable: disk.executable, stamp: disk.stamp });
    }
  }
  return record;
}
