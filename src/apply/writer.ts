// Carries out steps. Each write is noted in the journal before it can be seen, and anything that is not exactly
// what the plan saw is backed up before it is displaced.
import { type Stats, lstatSync, mkdirSync } from "node:fs";
import { isExecutable, modeOf, sourceStampOf } from "../content/content";
import { stampOf } from "../content/stamp";
import type { RunPlan } from "../plan/plan";
import type { Step } from "../plan/step";
import { codeOf, problem } from "../problems/problem";
import { lstatIfAny } from "../project/disk";
import { temporaryName } from "../project/litter";
import { directoriesOf, isWithin, parentOf } from "../project/paths";
import type { Entry } from "../record/record";
import { type Target, isSeed } from "../targets/target";
import { backUp } from "./backups";
import { writeContent } from "./copy";
import { remove, removeTemporary, rename, staged, writing } from "./files";
import { JournalWriter } from "./journal-writer";
import { makeLink } from "./links";
import { removeIfHollow } from "./prune";

export type Deployment = Step & { target: Target };

export class Writer {
  readonly journal: JournalWriter;
  private readonly ready = new Set<string>();

  constructor(readonly plan: RunPlan) {
    this.journal = new JournalWriter(plan.project.root);
  }

  /** Makes a directory ready to take temporary files. */
  prepare(directory: string): void {
    this.ensureDirectory(directory);
    this.journal.noteStaging(directory).flush();
  }

  clear(step: Step): void {
    const real = this.plan.ground.realPathOf(step.path);
    if (this.makeWay(step, real)) remove(real);
  }

  deploy(step: Deployment): void {
    const real = this.plan.ground.realPathOf(step.path);
    this.prepare(parentOf(step.path));
    staged(real, (temporary) => {
      this.make(step, temporary);
      this.journal.flush();
      const occupant = this.makeWay(step, real);
      // Windows will not rename onto a directory link, nor one onto a file.
      const involvesLink = occupant && (occupant.isSymbolicLink() || step.target.content.kind === "link");
      if (involvesLink && process.platform === "win32") remove(real);
    });
    if (step.entry) step.entry.stamp = stampOf(lstatSync(real));
  }

  /**
   * Builds a directory that is not there yet under a temporary name, which spares a rename for each file.
   * Returns false if it could not be moved into place, as when another program has made it meanwhile.
   */
  deployTree(top: string, steps: readonly Deployment[], onStep: () => void): boolean {
    const { ground, record } = this.plan;
    const real = ground.realPathOf(top);
    const temporary = `${parentOf(real)}/${temporaryName()}`;
    const aside = (path: string): string => temporary + path.slice(top.length);
    const directories = [...directoriesOf(steps.map(({ path }) => path))].filter((each) =>
      isWithin(each, top),
    );
    this.prepare(parentOf(top));
    try {
      for (const directory of directories.sort()) {
        // Two spellings may be one directory on this file system.
        writing(directory, () => mkdirSync(aside(directory), { recursive: true }));
        this.journal.note(["directory", directory]);
      }
      for (const step of steps) {
        writing(step.path, () => this.make(step, aside(step.path)));
        if (step.entry) step.entry.stamp = stampOf(lstatSync(aside(step.path)));
        onStep();
      }
      this.journal.flush();
      try {
        rename(temporary, real);
      } catch (error) {
        if (["ENOTEMPTY", "EEXIST", "EPERM", "EBUSY", "EACCES"].includes(codeOf(error) ?? "")) return false;
        throw error;
      }
    } finally {
      removeTemporary(temporary);
    }
    for (const directory of directories) record.directories.add(directory);
    return true;
  }

  announceBackup(step: Step, backup: string): void {
    step.backup = backup;
    this.plan.problems.push(problem("backed-up", { path: step.path }, step.path, backup));
  }

  /** Writes the step's file or link at a path where there is nothing, and gives the step its entry. */
  private make(step: Deployment, at: string): void {
    const { path, target, last } = step;
    const { content } = target;
    const { ground, record, ownersFor } = this.plan;
    const owners = ownersFor(target, last);
    const made: Entry = { kind: "file", id: "", executable: false, path, owners, stamp: 0, sourceStamp: 0 };
    if (content.kind === "link") {
      made.kind = "link";
      made.id = ground.linkText(path, content.source);
      makeLink(at, made.id, content, record.links);
    } else if (content.kind !== "plugin") {
      made.id = writeContent(at, content);
      made.executable = isExecutable(modeOf(content));
      made.sourceStamp = sourceStampOf(content);
    }
    step.entry = isSeed(target) ? undefined : made;
    if (step.entry) this.journal.noteEntry(made);
  }

  private ensureDirectory(directory: string): void {
    if (this.ready.has(directory)) return;
    const { kind, real } = this.plan.ground.footing(directory);
    if (kind !== "directory") {
      this.ensureDirectory(parentOf(directory));
      this.journal.note(["directory", directory]).flush();
      try {
        mkdirSync(real);
      } catch (error) {
        // Another spelling of the same name, or another program, was first. A link there would not do.
        if (codeOf(error) !== "EEXIST" || !lstatSync(real).isDirectory()) throw error;
      }
      this.plan.record.directories.add(directory);
    }
    this.ready.add(directory);
  }

  /** Saves what is at a path if need be. Returns what is still there, which a rename can then replace. */
  private makeWay(step: Step, real: string): Stats | undefined {
    const stats = lstatIfAny(real);
    if (!stats || (stats.isDirectory() && removeIfHollow(real, true))) return undefined;
    const isAsPlanned =
      !stats.isDirectory() &&
      (step.disk.stamp === 0 ? step.disk.kind !== "absent" : stampOf(stats) === step.disk.stamp);
    if (isAsPlanned && step.action !== "replace") return stats;
    this.announceBackup(step, backUp(this.plan.project.root, step.path, real).path);
    return lstatIfAny(real);
  }
}
