// Carries out single steps. Each write is noted in the journal first, and anything that is not exactly what the
// plan saw is backed up before it is displaced.
import { type Stats, closeSync, lstatSync, mkdirSync, openSync } from "node:fs";
import { isExecutable, modeOf, sourceStampOf } from "../content/content";
import { stampOf } from "../content/stamp";
import { isProtected } from "../plan/containment";
import { isLitter } from "../plan/planner";
import type { RunPlan } from "../plan/plan";
import type { Step } from "../plan/step";
import { codeOf, problem } from "../problems/problem";
import { entriesIn, lstatIfAny, realPathIfAny } from "../project/disk";
import { directoriesOf, isWithin, parentOf } from "../project/paths";
import { JOURNAL_NAME, type Note } from "../record/journal";
import { type Entry, STATE_DIRECTORY, toRow } from "../record/record";
import { stateDirectory } from "../record/saved";
import type { Owner } from "../rules/rule";
import { type Target, isSeed } from "../targets/target";
import { backUp } from "./backups";
import { writeContent } from "./copy";
import { remove, removeIfEmpty, staged, writeAll, writing } from "./files";
import { makeLink } from "./links";

/** Takes away a directory that holds nothing but litter and other such directories. */
function removeIfHollow(directory: string): boolean {
  const entries = entriesIn(directory);
  const isHollow = entries.every((entry) =>
    entry.isDirectory() ? removeIfHollow(`${directory}/${entry.name}`) : isLitter(entry.name),
  );
  if (!isHollow) return false;
  for (const entry of entries) if (!entry.isDirectory()) remove(`${directory}/${entry.name}`);
  return removeIfEmpty(directory);
}

export class Writer {
  private journal: number | undefined;
  private notedOwners: readonly Owner[] | undefined;
  private readonly ready = new Set<string>();
  private readonly fresh = new Set<string>();
  private readonly staging = new Set<string>();

  constructor(readonly plan: RunPlan) {}

  note(note: Note): void {
    writing(`${STATE_DIRECTORY}/${JOURNAL_NAME}`, () => {
      this.journal ??= openSync(`${stateDirectory(this.plan.project.root)}/${JOURNAL_NAME}`, "a");
      // The newline comes first, to end a line that a dead run left unfinished.
      writeAll(this.journal, Buffer.from(`\n${JSON.stringify(note)}`));
    });
  }

  noteEntry(entry: Entry): void {
    if (this.notedOwners !== entry.owners) this.note(["owners", entry.owners]);
    this.notedOwners = entry.owners;
    this.note(["entry", toRow(entry)]);
  }

  /** Says where a temporary file is about to be, so that it can be found after a crash. */
  noteStaging(directory: string): void {
    if (!this.staging.has(directory)) this.note(["staging", directory]);
    this.staging.add(directory);
  }

  close(): void {
    if (this.journal !== undefined) closeSync(this.journal);
    this.journal = undefined;
  }

  ensureDirectory(directory: string): void {
    if (this.ready.has(directory)) return;
    const { kind, real } = this.plan.ground.footing(directory);
    if (kind !== "directory") {
      this.ensureDirectory(parentOf(directory));
      this.note(["directory", directory]);
      try {
        mkdirSync(real);
        this.fresh.add(directory);
      } catch (error) {
        // Another spelling of the same name, or another project, was first. A link there would not do.
        if (codeOf(error) !== "EEXIST" || !lstatSync(real).isDirectory()) throw error;
      }
      this.plan.record.directories.add(directory);
    }
    this.ready.add(directory);
  }

  clear(step: Step): void {
    const real = this.plan.ground.realPathOf(step.path);
    if (this.makeWay(step, real)) remove(real);
  }

  deploy(step: Step, target: Target): void {
    const { path, content } = target;
    if (content.kind === "plugin") return;
    const { ground, record } = this.plan;
    const directory = parentOf(path);
    const real = ground.realPathOf(path);
    this.ensureDirectory(directory);
    this.noteStaging(directory);
    const owners = this.plan.ownersFor(target, step.last);
    const entry = staged(real, (temporary) => {
      const made: Entry = { kind: "file", id: "", executable: false, path, owners, stamp: 0, sourceStamp: 0 };
      if (content.kind === "link") {
        made.kind = "link";
        made.id = ground.linkText(path, content.source);
        makeLink(temporary, made.id, content, record.links);
      } else {
        made.id = writeContent(temporary, content);
        made.executable = isExecutable(modeOf(content));
        made.sourceStamp = sourceStampOf(content);
      }
      if (!isSeed(target)) this.noteEntry(made);
      const occupant = this.fresh.has(directory) ? undefined : this.makeWay(step, real);
      // Windows will not rename onto a directory link, nor one onto a file.
      if (occupant && process.platform === "win32" && (occupant.isSymbolicLink() || content.kind === "link"))
        remove(real);
      return made;
    });
    entry.stamp = stampOf(lstatSync(real));
    step.entry = isSeed(target) ? undefined : entry;
  }

  /** Saves what is at a path if need be. Returns what is still there, which a rename can then replace. */
  makeWay(step: Step, real: string): Stats | undefined {
    const stats = lstatIfAny(real);
    if (!stats || (stats.isDirectory() && removeIfHollow(real))) return undefined;
    const isAsPlanned =
      !stats.isDirectory() &&
      (step.disk.stamp === 0 ? step.disk.kind !== "absent" : stampOf(stats) === step.disk.stamp);
    if (isAsPlanned && step.action !== "replace") return stats;
    this.announceBackup(step, backUp(this.plan.project.root, step.path, real).path);
    return lstatIfAny(real);
  }

  announceBackup(step: Step, backup: string): void {
    step.backup = backup;
    this.plan.problems.push(problem("backed-up", { path: step.path }, step.path, backup));
  }

  /** A directory that we made goes once it is empty. One that holds only other people's files is theirs. */
  pruneDirectories(): void {
    const { record, project, steps } = this.plan;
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
      if (!isPlain || !isWithin(real, project.boundary) || !lstatIfAny(real)?.isDirectory()) continue;
      writing(directory, () => {
        const entries = entriesIn(real);
        if (!entries.every((entry) => !entry.isDirectory() && isLitter(entry.name))) return;
        for (const { name } of entries) remove(`${real}/${name}`);
        removeIfEmpty(real);
      });
    }
  }
}
