// The paths that are not wanted: what the record lists and no target claims, and what stands in a target's way.
import { collect, fail, problem } from "../problems/problem";
import { walk } from "../project/disk";
import { isLitter, isTemporaryName } from "../project/litter";
import { directoriesOf, escapes, folded, isWithin, joinPath } from "../project/paths";
import { type Entry, sameState } from "../record/record";
import { type Owner, PROCESS_SCOPE } from "../rules/rule";
import { type Targets, foldsCase } from "../targets/conflicts";
import type { Target } from "../targets/target";
import type { Action, PathState } from "../types";
import { isProtected } from "./containment";
import { decide } from "./decide";
import type { Seen } from "./ground";
import type { Situation } from "./situation";
import { type Step, clears } from "./step";

export class Departures {
  readonly steps = new Map<string, Step>();
  /** Entries of maps and packages that this run did not read. */
  readonly carried = new Map<string, Entry>();
  /** Set when the record needs rewriting though no step says so. */
  reassigned = false;
  private readonly obstacles = new Map<string, boolean>();
  private recordedDirectories: Set<string> | undefined;
  private leavingNames: Set<string> | undefined;

  constructor(private readonly at: Situation) {}

  planAllBut(targets: Targets): void {
    const { set, record, inheritance, ground } = this.at;
    for (const entry of [...record.entries.values()].filter(({ path }) => !targets.has(path))) {
      collect(set.problems, { path: entry.path }, () => this.planRecorded(entry, targets));
    }
    for (const { path, action } of inheritance.leftovers(targets, ground)) {
      if (!record.entries.has(path)) this.add(path, action, "stale", ground.look(path));
    }
  }

  /** Deals with a file or link that stands where a directory is needed. Returns whether it will be gone. */
  clearObstacle(path: string, target: Target): boolean {
    let isCleared = this.obstacles.get(path);
    if (isCleared === undefined) {
      if (!this.clears(path)) this.planObstacle(path, target);
      isCleared = this.clears(path);
      this.obstacles.set(path, isCleared);
    }
    return isCleared;
  }

  /** Whether what is at a wanted path will have gone by itself: all in it is ours, or it is one under another case. */
  vacate({ path, disk, last }: Step): boolean {
    const { ground, record, set } = this.at;
    if (disk.kind === "directory") {
      if (this.holdsWork(path)) return false;
      for (const file of this.filesIn(path)) {
        this.add(file, "remove", "stale", ground.look(file, record.entries.get(file)));
      }
      return true;
    }
    if (last || disk.kind === "absent" || this.steps.size === 0) return false;
    this.leavingNames ??= new Set(
      foldsCase(set.project) ? [...this.steps.values()].filter(clears).map((step) => folded(step.path)) : [],
    );
    return this.leavingNames.size > 0 && this.leavingNames.has(folded(path));
  }

  holdsWork(directory: string): boolean {
    return this.filesIn(directory).some((file) => !this.isOursToClear(file));
  }

  holdsEntries(directory: string): boolean {
    this.recordedDirectories ??= directoriesOf(this.at.record.entries.keys());
    return this.recordedDirectories.has(directory);
  }

  warnKept(path: string, state: PathState, { site }: Target): void {
    const isOtherMaps = [...this.carried.keys()].some((each) => isWithin(each, path));
    const code = isOtherMaps ? "kept-other-map" : state === "edited" ? "kept-edit" : "kept-foreign";
    this.at.set.problems.push(problem(code, { package: site.rule.owner.package, path }, path));
  }

  private clears(path: string): boolean {
    const step = this.steps.get(path);
    return step !== undefined && clears(step);
  }

  private add(path: string, action: Action, state: PathState, disk: Seen): void {
    const last = this.at.record.entries.get(path);
    const entry = action === "keep" ? last : undefined;
    this.carried.delete(path);
    this.steps.set(path, { path, action, state, target: undefined, disk, last, entry });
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
    if (claims.has(path) || !this.isBelieved(entry, disk)) this.add(path, "forget", "stale", disk);
    else this.add(path, action, state, disk);
  }

  /** Anyone can write a digest into the record. Away from ordinary project files, the stamp must match too. */
  private isBelieved({ path, stamp }: Entry, disk: Seen): boolean {
    const { set, ground, containment } = this.at;
    if (stamp !== 0 && stamp === disk.stamp) return true;
    const { real } = ground.footingOf(path);
    if (isProtected(path, false)) return false;
    return (!escapes(path) && isWithin(real, set.project.root)) || containment.isInLocation(real);
  }

  private planObstacle(path: string, target: Target): void {
    const { ground, record, force, inheritance } = this.at;
    const last = record.entries.get(path);
    const disk = ground.look(path, last);
    const isMapped = isWithin(path, target.mappedAt);
    const isInherited = !last && disk.kind === "link" && inheritance.covers(path);
    if (disk.kind === "special") fail("special-file", {}, path);
    if (!last && !isMapped && !isInherited && ground.leadsIntoPackage(path)) {
      fail("link-into-package", {}, target.path, path);
    }
    const isNamed =
      target.site.rule.insists === true && (isMapped || last !== undefined) && !this.carried.has(path);
    const state = last ? "edited" : "not-ours";
    if (isInherited || this.isOursToClear(path)) this.add(path, "remove", "stale", disk);
    else if (!target.settings.overwrite) return;
    else if (force || isNamed) this.add(path, "replace", state, disk);
    else {
      this.warnKept(path, state, target);
      if (!this.carried.has(path)) this.add(path, "keep", state, disk);
    }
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
}
