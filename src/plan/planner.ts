// Gathers the three states of every wanted path, asks the decision table, and says what is kept and why.
import { sourceStampOf } from "../content/content";
import { addFailure, fail, problem } from "../problems/problem";
import { realPathIfAny } from "../project/disk";
import { ABSENT, type State, sameState } from "../record/record";
import { type Targets, mergeByPath } from "../targets/conflicts";
import { type Target, isSeed } from "../targets/target";
import { unfolded } from "../targets/targets";
import { type Policy, decide } from "./decide";
import { Departures } from "./departures";
import { type OwnersFor, ownerMerger } from "./owners";
import type { Situation } from "./situation";
import { type Step, releasesEdit } from "./step";
import { UNKNOWN_FILE, wantedState } from "./wanted";

export class Planner {
  readonly departures: Departures;
  readonly ownersFor: OwnersFor;

  constructor(private readonly at: Situation) {
    this.departures = new Departures(at);
    this.ownersFor = ownerMerger(at.set.evaluated);
  }

  /** The paths that go come first, since others may need their place. */
  steps(given: Targets): Step[] {
    const { problems } = this.at.set;
    const targets = this.withLinksOpenedAroundWork(given);
    this.departures.planAllBut(targets);
    const wanted: Step[] = [];
    for (const target of targets.values()) {
      try {
        wanted.push(this.planTarget(target));
      } catch (error) {
        addFailure(problems, { ...target.site.rule.where, path: target.path }, error);
      }
    }
    const unwanted = [...this.departures.steps.values()];
    for (const { path } of unwanted.filter(releasesEdit)) {
      problems.push(problem("released-edit", { path }, path));
    }
    return [...unwanted, ...wanted];
  }

  /** A copied directory that turns into a link, but holds someone's work, becomes links around that work. */
  private withLinksOpenedAroundWork(targets: Targets): Targets {
    const { set, force, ground } = this.at;
    const opens = (path: string): boolean =>
      ground.look(path).kind === "directory" &&
      this.departures.holdsEntries(path) &&
      !(force || targets.get(path)?.site.rule.insists) &&
      this.departures.holdsWork(path);
    const all = [...targets.values()];
    const opened = unfolded(all, opens);
    return opened === all ? targets : mergeByPath(set.project, opened, set.problems);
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
    if (blocker !== undefined && !this.departures.clearObstacle(blocker, target)) {
      if (!target.settings.overwrite) step.action = "none";
      return step;
    }
    if (step.disk.kind === "special") fail("special-file", {}, path);
    const disk = this.departures.vacate(step) ? ABSENT : step.disk;
    const policy = this.policyFor(step, target);
    const isComparable = content.kind === "link" || (disk.kind === "file" && policy !== "never");
    const wanted = isComparable ? wantedState(target, ground, last) : UNKNOWN_FILE;
    const baseline = disk === wanted ? last : this.baselineFor(step, target, wanted);
    const { action, state } = decide(wanted, baseline, disk, policy);
    step.action = action;
    step.state = state;

    if (this.at.claims.has(path)) this.respectPeers(step, target, wanted);
    else if (action === "keep") this.departures.warnKept(path, state, target);
    if (content.kind === "plugin") this.planPlugin(step);
    if (isSeed(target)) {
      step.entry = undefined;
      if (step.action === "none" && last) step.action = "forget";
    } else if (step.state === "current" && policy !== "never" && content.kind !== "plugin") {
      this.settleEntry(step, target, wanted);
    }
    return step;
  }

  private policyFor({ path, disk, last }: Step, target: Target): Policy {
    // Turning our link into a seed is how a project takes the file over.
    if (!target.settings.overwrite && !(isSeed(target) && disk.kind === "link" && sameState(disk, last))) {
      return "never";
    }
    if (this.at.force) return "replace";
    if (!last && disk.kind !== "absent" && this.at.inheritance.covers(path)) return "inherit";
    // A file's output that names someone's directory is a forgotten slash, not a wish to lose the directory.
    const isSlip =
      disk.kind === "directory" &&
      !(target.content.kind === "link" && target.content.unfold) &&
      !this.departures.holdsEntries(path);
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

  /** Only running a plugin shows whether its output is current, or whether it writes one at all. */
  private planPlugin(step: Step): void {
    if (step.action === "keep" || step.action === "none") return;
    step.action = this.at.runsPlugins ? "run" : "none";
    if (step.disk.kind !== "absent") {
      step.state = step.last && !sameState(step.disk, step.last) ? "edited" : "current";
    }
  }

  private respectPeers(step: Step, target: Target, wanted: State): void {
    const { path, disk } = step;
    const claims = (this.at.claims.get(path) ?? []).filter(({ entry }) => sameState(entry, disk));
    const rival = claims.find(({ stillWants }) => stillWants(disk));
    if (step.state === "current" || claims.length === 0) {
      if (step.action === "keep") this.departures.warnKept(path, step.state, target);
    } else if (!rival) Object.assign(step, decide(wanted, disk, disk, "protect"));
    // Under pnpm each member reaches the same file through its own node_modules.
    else if (target.content.kind === "link" && this.leadsTo(path, target.content.source)) {
      Object.assign(step, decide(disk, step.last, disk, "protect"));
    } else {
      Object.assign(step, decide(wanted, undefined, disk, this.at.force ? "replace" : "protect"));
      if (!this.at.force) {
        this.at.set.problems.push(
          problem("kept-shared", { package: target.site.rule.owner.package, path }, path, rival.member),
        );
      }
    }
  }
}
