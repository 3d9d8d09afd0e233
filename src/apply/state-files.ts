// Writes the files of `.npm-scaffold/`.
import { writeFileSync } from "node:fs";
import { escapes, relativePath } from "../disk/paths";
import { namesIn } from "../disk/read";
import { type RunPlan, reachesOutside } from "../plan/plan";
import {
  JOURNAL_NAME,
  MEMBERS_NAME,
  RECORD_NAME,
  STATE_DIRECTORY,
  isReceiptName,
  stateDirectory,
} from "../state/names";
import { type Entry, formatRecord } from "../state/record";
import { readMembers } from "../state/saved";
import { remove, writeThenRename, writeWhole, writing } from "./files";

export function saveRecord(plan: RunPlan, entries: Map<string, Entry>, directories: Set<string>): void {
  const { unclaimed, links } = plan.record;
  const directory = stateDirectory(plan.root);
  writing(`${STATE_DIRECTORY}/${RECORD_NAME}`, () => {
    const path = `${directory}/${RECORD_NAME}`;
    for (const name of namesIn(directory).filter(isReceiptName)) remove(`${directory}/${name}`);
    if (entries.size === 0 && links === "symlink") remove(path);
    else {
      writeWhole(path, Buffer.from(formatRecord({ entries, directories, unclaimed, links })), {
        fsync: false,
      });
    }
  });
  if (reachesOutside(plan) && ![...entries.keys()].some(escapes)) setMembership(plan, false);
  writing(`${STATE_DIRECTORY}/${JOURNAL_NAME}`, () => remove(`${directory}/${JOURNAL_NAME}`));
}

/** Tells the other members of the repository whether this one's record concerns them. */
export function setMembership({ root, boundary }: RunPlan, isMember: boolean): void {
  const self = relativePath(boundary, root);
  const members = readMembers(boundary);
  if (members.includes(self) === isMember) return;
  const next = isMember ? [...members, self].sort() : members.filter((member) => member !== self);
  const path = `${stateDirectory(boundary)}/${MEMBERS_NAME}`;
  writing(relativePath(root, path), () =>
    next.length === 0
      ? remove(path)
      : writeWhole(path, Buffer.from(`${JSON.stringify(next)}\n`), { fsync: false }),
  );
}

/** For a file that only spares later runs some work. */
export function saveCache(root: string, name: string, text: string): void {
  writing(`${STATE_DIRECTORY}/${name}`, () =>
    writeThenRename(`${stateDirectory(root)}/${name}`, (temporary) => writeFileSync(temporary, text)),
  );
}
