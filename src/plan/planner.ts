// Gathers the three states of every path, asks the decision table, and says what is kept and why.
import { sourceStampOf } from "../content/content";
import { type Code, addFailure, fail, problem } from "../problems/problem";
import { realPathIfAny, walk } from "../project/disk";
import { directoriesOf, escapes, folded, isWithin, joinPath } from "../project/paths";
import { isLitter, isTemporaryName } from "../project/litter";
import { ABSENT, type Entry, type State, type StoredRecord, sameState } from "../record/record";
import { type Owner, PROCESS_SCOPE } from "../rules/rule";
import type { Selected } from "../rules/select";
import { type Targets, foldsCase, mergeByPath } from "../targets/conflicts";
import { type Target, isSeed } from "../targets/target";
import { unfolded } from "../targets/targets";
import type { Action, PathState } from "../types";
import { type Containment, isProtected } from "./containment";
import { type Policy, decide } from "./decide";
import type { Ground, Seen } from "./ground";
import type { Inheritance } from "./inheritance";
import type { Claims } from "./peers";
import { type Step, clears, sameOwner, sameOwners } from "./step";
import { UNKNOWN_FILE, wantedState } from "./wanted";

export interface Situation {
  set: Selected;
  ground: Ground;
  containment: Containment;
  record: StoredRecord;
  inheritance: Inheritance;
  claims: Claims;
  force: boolean;
  runsPlugins: boolean;
}

export class Planner {
  /** Entries of maps and packages that this run did not read. */
  readonly carried = new Map<string, Entry>();
  /** Set when the record needs rewriting though no step says so. */
  reassigned = false;
  private readonly unwanted = new Map<string, Step>();
  private readonly obstacles = new Map<string, boolean>();
  private recordedDirectories: Set<string> | undefined;
  private leavingNames: Set<string> | undefined;
  private lastMerge: { old: readonly Owner[]; given: readonly Owner[]; merged: readonly Owner[] } | undefined;

  constructor(private readonly at: Situation) {}

  /** The paths that go come first, since others may need their place. */
  steps(given: Targets): Step[] {
    const { set, record } = this.at;
    const targets = this.withLinksOpenedAroundWork(given);
    for (const entry of [...record.entries.values()]) {
      try {
        if (!targets.has(entry.path)) this.planRecorded(entry, targets);
      } catch (error) {
        addFailure(set.problems, { path: entry.path }, error);
      }
    }
    for (const { path, action } of this.at.inheritance.leftovers(targets, this.at.ground)) {
      if (!record.entries.has(path)) this.addUnwanted(path, action, "stale", this.at.ground.look(path));
    }
    const wanted: Step[] = [];
    for (const target of targets.values()) {
      try {
        wanted.push(this.planTarget(target));
      } catch (error) {
        addFailure(set.problems, { ...target.site.rule.where, path: target.path }, error);
      }
    }
    for (const { path, action, state } of this.unwanted.values()) {
      if (action === "forget" && state === "edited")
        set.problems.push(problem("released-edit", { path }, path));
    }
    return [...this.unwanted.values(), ...wanted];
  }

  /** A copied directory that turns into a link, but holds someone's work, becomes links around that work. */
  private withLinksOpenedAroundWork(targets: Targets): Targets {
    const { set, force, ground } = this.at;
    const opens = (path: string): boolean =>
      ground.look(path).kind === "directory" &&
      this.holdsEntries(path) &&
      !(force || targets.get(path)?.site.rule.insists) &&
      this.filesIn(path).some((file) => !this.isOursToClear(file));
    const all = [...targets.values()];
    const opened = unfolded(all, opens);
    return opened === all ? targets : mergeByPath(set.project, opened, set.problems);
  }

  private planRecorded(entry: Entry, targets: Targets): void {
    const { set, ground, record, claims } = this.at;
    const path = ground.canonical(entry.path);
    if (path !== entry.path) {
      // Its directory has been moved and a link left in its place: the same file, under its new name.
      record.entries.delete(entry.path);
      this.reassigned = true;
      if (record.entries.has(path)) return;
      record.entries.set(path, (entry = { ...entry, path }));
      if (targets.has(path)) return;
    }
    const owners = entry.owners.filter((owner) => !set.evaluated(owner));
    if (owners.length > 0) {
      this.reassigned ||= owners.length < entry.owners.length;
      this.carried.set(path, { ...entry, owners });
      return;
    }
    const disk = ground.look(path, entry);
    const { action, state } = decide(undefined, entry, disk, "protect");
    if (claims.has(path) || !this.isBelieved(entry, disk)) this.addUnwanted(path, "forget", "stale", disk);
    else this.addUnwanted(path, action, state, disk);
  }

  /** Anyone can write a digest into the record. Away from ordinary project files, the stamp must match too. */
  private isBelieved({ path, stamp }: Entry, disk: Seen): boolean {
    const { set, ground, containment } = this.at;
    if (stamp !== 0 && stamp === disk.stamp) return true;
    const { real } = ground.footingOf(path);
    if (isProtected(path, false)) return false;
    return (!escapes(path) && isWithin(real, set.project.root)) || containment.isInLocation(real);
  }

  private addUnwanted(path: string, action: Action, state: PathState, disk: Seen): void {
    const last = this.at.record.entries.get(path);
    this.carried.delete(path);
    this.unwanted.set(path, {
      path,
      action,
      state,
      target: undefined,
      disk,
      last,
      entry: action === "keep" ? last : undefined,
    });
  }

  private planTarget(target: Target): Step {
    const { path, content } = target;
    const { ground, record } = this.at;
    const last = record.entries.get(path);
    const { blocker } = ground.footingOf(path);
    const step: Step = {
      path,
      action: "keep",
      state: "not-ours",
      target,
      disk: ground.look(path, last),
      last,
      entry: last,
    };
    if (blocker !== undefined && !this.clearObstacle(blocker, target)) {
      if (!target.settings.overwrite) step.action = "none";
      return step;
    }
    if (step.disk.kind === "special") fail("special-file", {}, path);
    const disk = this.isVacated(step) ? ABSENT : step.disk;
    const policy = this.policyFor(step);
    const isComparable = content.kind === "link" || (disk.kind === "file" && policy !== "never");
    const wanted = isComparable ? wantedState(target, ground, last) : UNKNOWN_FILE;
    const baseline = disk === wanted ? last : this.baselineFor(step, target, wanted);
    const { action, state } = decide(wanted, baseline, disk, policy);
    step.action = action;
    step.state = state;

    if (this.at.claims.has(path)) this.respectPeers(step, target, wanted);
    else if (action === "keep") this.warnKept(step, target);
    if (content.kind === "plugin") this.planPlugin(step);
    if (isSeed(target)) {
      step.entry = undefined;
      if (step.action === "none" && last) step.action = "forget";
    } else if (step.state === "current" && policy !== "never" && content.kind !== "plugin") {
      this.settleEntry(step, target, wanted);
    }
    return step;
  }

  private policyFor({ path, target, disk, last }: Step): Policy {
    if (!target) return "protect";
    // Turning our link into a seed is how a project takes the file over.
    if (!target.settings.overwrite && !(isSeed(target) && disk.kind === "link" && sameState(disk, last)))
      return "never";
    if (this.at.force) return "replace";
    if (!last && disk.kind !== "absent" && this.at.inheritance.covers(path)) return "inherit";
    // A file's output that names someone's directory is a forgotten slash, not a wish to lose the directory.
    const isSlip =
      disk.kind === "directory" &&
      !(target.content.kind === "link" && target.content.unfold) &&
      !this.holdsEntries(path);
    return target.site.rule.insists && !isSlip ? "replace" : "protect";
  }

  /** What we last wrote. A link that nobody has touched, or that already leads to the source, holds no work. */
  private baselineFor({ path, disk, last }: Step, { content }: Target, wanted: State): State | undefined {
    if (disk.kind !== "link" || sameState(disk, wanted)) return last;
    if (last?.kind === "link" && last.stamp !== 0 && last.stamp === disk.stamp) return disk;
    return content.kind === "link" && this.leadsTo(path, content.source) ? disk : last;
  }

  private leadsTo(path: string, source: string): boolean {
    return realPathIfAny(this.at.ground.realPathOf(path)) === realPathIfAny(source);
  }

  /** Records a path that is as it should be, with the stamps that will spare the next run from reading it. */
  private settleEntry(step: Step, target: Target, wanted: State): void {
    const { path, disk, last } = step;
    const owners = this.ownersFor(target, last);
    if (disk === last && wanted === last && owners === last.owners) return;
    const { content } = target;
    const sourceStamp = content.kind === "link" || content.kind === "plugin" ? 0 : sourceStampOf(content);
    step.entry = {
      kind: disk.kind,
      id: disk.id,
      executable: wanted.executable,
      path,
      owners,
      stamp: disk.stamp,
      sourceStamp,
    };
    if (owners !== last?.owners) step.action = "record";
  }

  /** Those who want it now, and those this run has not heard from. The entry's own list, if nothing changed. */
  ownersFor({ owners: given }: Target, last: Entry | undefined): readonly Owner[] {
    if (!last) return given;
    const old = last.owners;
    if (this.lastMerge?.old !== old || this.lastMerge.given !== given) {
      const unheard = old.filter(
        (owner) => !this.at.set.evaluated(owner) && !given.some((each) => sameOwner(each, owner)),
      );
      const merged = [...given, ...unheard];
      this.lastMerge = { old, given, merged: sameOwners(merged, old) ? old : merged };
    }
    return this.lastMerge.merged;
  }

  /** Only running a plugin shows whether its output is current, or whether it writes one at all. */
  private planPlugin(step: Step): void {
    if (step.action === "keep" || step.action === "none") return;
    step.action = this.at.runsPlugins ? "run" : "none";
    if (step.disk.kind !== "absent")
      step.state = step.last && !sameState(step.disk, step.last) ? "edited" : "current";
  }

  private respectPeers(step: Step, target: Target, wanted: State): void {
    const { path, disk } = step;
    const claims = (this.at.claims.get(path) ?? []).filter(({ entry }) => sameState(entry, disk));
    const rival = claims.find(({ stillWants }) => stillWants(disk));
    if (step.state === "current" || claims.length === 0) {
      if (step.action === "keep") this.warnKept(step, target);
    } else if (!rival) Object.assign(step, decide(wanted, disk, disk, "protect"));
    // Under pnpm each member reaches the same file through its own node_modules.
    else if (target.content.kind === "link" && this.leadsTo(path, target.content.source)) {
      Object.assign(step, decide(disk, step.last, disk, "protect"));
    } else {
      Object.assign(step, decide(wanted, undefined, disk, this.at.force ? "replace" : "protect"));
      if (!this.at.force)
        this.at.set.problems.push(problem("kept-shared", this.whereOf(target, path), path, rival.member));
    }
  }

  private whereOf({ site }: Target, path: string): { package?: string; path: string } {
    return { package: site.rule.owner.package, path };
  }

  private warnKept({ path, state }: Step, target: Target): void {
    const isOtherMaps =
      this.carried.has(path) || [...this.carried.keys()].some((each) => isWithin(each, path));
    const code: Code = isOtherMaps ? "kept-other-map" : state === "edited" ? "kept-edit" : "kept-foreign";
    this.at.set.problems.push(problem(code, this.whereOf(target, path), path));
  }

  /** Deals with a file or link that stands where a directory is needed. Returns whether it will be gone. */
  private clearObstacle(path: string, target: Target): boolean {
    const known = this.obstacles.get(path);
    if (known !== undefined) return known;
    const { ground, record, force, inheritance } = this.at;
    const planned = this.unwanted.get(path);
    if (planned && clears(planned)) return true;

    const last = record.entries.get(path);
    const disk = ground.look(path, last);
    const isMapped = isWithin(path, target.mappedAt);
    const isInherited = !last && disk.kind === "link" && inheritance.covers(path);
    if (disk.kind === "special") fail("special-file", {}, path);
    if (!last && !isMapped && !isInherited && ground.leadsIntoPackage(path))
      fail("link-into-package", {}, target.path, path);

    const insists =
      force ||
      (target.site.rule.insists === true && (isMapped || last !== undefined) && !this.carried.has(path));
    const state = last ? "edited" : "not-ours";
    if (isInherited || this.isOursToClear(path)) this.addUnwanted(path, "remove", "stale", disk);
    else if (insists && target.settings.overwrite) this.addUnwanted(path, "replace", state, disk);
    else if (target.settings.overwrite) {
      const step: Step = { path, action: "keep", state, target: undefined, disk, last, entry: last };
      this.warnKept(step, target);
      if (!this.carried.has(path)) this.unwanted.set(path, step);
    }
    const cleared = this.unwanted.get(path);
    this.obstacles.set(path, cleared !== undefined && clears(cleared));
    return cleared !== undefined && clears(cleared);
  }

  /** Whether what is at a wanted path will have gone by itself: all in it is ours, or it is one under another case. */
  private isVacated({ path, disk, last }: Step): boolean {
    if (disk.kind === "directory") {
      const files = this.filesIn(path);
      if (!files.every((file) => this.isOursToClear(file))) return false;
      for (const file of files)
        this.addUnwanted(
          file,
          "remove",
          "stale",
          this.at.ground.look(file, this.at.record.entries.get(file)),
        );
      return true;
    }
    if (last || disk.kind === "absent" || this.unwanted.size === 0) return false;
    this.leavingNames ??= new Set(
      foldsCase(this.at.set.project)
        ? [...this.unwanted.values()].filter(clears).map((step) => folded(step.path))
        : [],
    );
    return this.leavingNames.size > 0 && this.leavingNames.has(folded(path));
  }

  /** Untouched, and wanted by no map that would put it back. `process()` has no say: it never returns to clear up. */
  private isOursToClear(path: string): boolean {
    const { record, ground, set, claims } = this.at;
    const entry = record.entries.get(path);
    const yields = (owner: Owner): boolean => owner.scope === PROCESS_SCOPE || set.evaluated(owner);
    return (
      entry !== undefined &&
      !claims.has(path) &&
      entry.owners.every(yields) &&
      sameState(ground.look(path, entry), entry)
    );
  }

  private filesIn(directory: string): string[] {
    return walk(this.at.ground.realPathOf(directory), ({ entry }) => isTemporaryName(entry.name))
      .filter(({ entry }) => !entry.isDirectory() && !isLitter(entry.name))
      .map(({ path }) => joinPath(directory, path));
  }

  private holdsEntries(directory: string): boolean {
    this.recordedDirectories ??= directoriesOf(this.at.record.entries.keys());
    return this.recordedDirectories.has(directory);
  }
}
