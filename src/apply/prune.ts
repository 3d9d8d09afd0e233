// We own files, not directories. A directory goes only when nothing but litter is left in it.
import { isProtected } from "../plan/containment";
import type { RunPlan } from "../plan/plan";
import { entriesIn, lstatIfAny, realPathIfAny } from "../project/disk";
import { isLitter } from "../project/litter";
import { directoriesOf, isWithin } from "../project/paths";
import { remove, removeIfEmpty, writing } from "./files";

/** With `deep`, directories inside that are just as hollow go too. Returns whether it is gone. */
export function removeIfHollow(directory: string, deep: boolean): boolean {
  const entries = entriesIn(directory);
  const isHollow = entries.every((entry) =>
    entry.isDirectory() ? deep && removeIfHollow(`${directory}/${entry.name}`, deep) : isLitter(entry.name),
  );
  if (!isHollow) return false;
  for (const entry of entries) if (!entry.isDirectory()) remove(`${directory}/${entry.name}`);
  return removeIfEmpty(directory);
}

/** A directory that we made goes once it is empty. One that holds only other people's files is theirs. */
export function pruneDirectories({ record, project, steps }: RunPlan): void {
  const inUse = directoriesOf([
    ...record.entries.keys(),
    ...steps.filter(({ entry }) => entry).map(({ path }) => path),
  ]);
  const innermostFirst = [...record.directories].sort().reverse();
  for (const directory of innermostFirst.filter((each) => !inUse.has(each))) {
    record.directories.delete(directory);
    const real = project.absolute(directory);
    // The record is untrusted, and a directory on the way may have become a link since the plan was made.
    const isPlain = !isProtected(directory, false) && realPathIfAny(real) === real;
    if (isPlain && isWithin(real, project.boundary) && lstatIfAny(real)?.isDirectory()) {
      writing(directory, () => removeIfHollow(real, false));
    }
  }
}
