// Brings the record up to date with what a run that died had already done.
import type { Journal } from "../record/journal";
import { type StoredRecord, sameState } from "../record/record";
import { Ground } from "./ground";
import type { Project } from "../project/project";

export function recover(project: Project, record: StoredRecord, journal: Journal): void {
  if (journal.entries.length + journal.directory.length + journal.plugin.length === 0) return;
  const { entries, directories } = record;
  const noted = new Set(journal.entries.filter(({ kind }) => kind === "link").map(({ path }) => path));
  const ground = new Ground(project, (path) => noted.has(path) || entries.get(path)?.kind === "link");
  for (const directory of journal.directory) {
    if (ground.look(directory).kind !== "directory") continue;
    directories.add(directory);
    entries.delete(directory);
  }
  // What a plugin left half-written is no edit. Without its entry it is inherited: replaced, with a backup.
  for (const path of journal.plugin) {
    if (!sameState(ground.look(path), entries.get(path))) entries.delete(path);
  }
  for (const entry of journal.entries) {
    const disk = ground.look(entry.path);
    if (sameState(disk, entry)) {
      entries.set(entry.path, { ...entry, executable: disk.executable, stamp: disk.stamp });
    }
  }
}
