// The plan: what a run would do, as read-only data. Making it reads the disk and writes nothing.
import { LOCKFILE_NAME } from "../disk/names";
import { nameOf, parentOf } from "../disk/paths";
import type { Saved } from "../ledger/formats/saved";
import type { OtherMembers } from "../ledger/members/claims";
import type { Directory } from "../targets/destinations/destinations";
import type { Problem } from "../types";
import { type BlockPlan, planBlocks } from "./block/block-plan";
import { type Context, readContext } from "./context";
import { decide } from "./decide";
import type { PathFacts } from "./facts";
import { type LockfilePlan, planLockfile } from "./lockfile-plan";
import { inspect } from "./look/inspect";
import { notesOn } from "./notes";
import { type RecordPlan, planRecord } from "./record-plan";
import type { Request } from "./request";
import { planSharedFiles } from "./shared-files";
import { type Step, decideAll } from "./step";

export interface RunPlan {
  /** Real paths: the project, and the repository or workspace if the plan reaches above the project. */
  readonly root: string;
  readonly boundary: string;
  /** The real directories that it may remove empty directories in. */
  readonly reach: readonly string[];
  readonly steps: readonly Step[];
  readonly blocks: readonly BlockPlan[];
  readonly lockfile: LockfilePlan;
  readonly problems: readonly Problem[];
  /** The paths that another workspace member deploys too, and that member. */
  readonly sharedPaths: ReadonlyMap<string, string>;
  /** How each directory above a step stood. */
  readonly directories: ReadonlyMap<string, Readonly<Directory>>;
  /** How `.npm-scaffold/` stood. */
  readonly saved: Readonly<Pick<Saved, "journal" | "needsCleanup" | "revision">>;
  readonly record: RecordPlan;
}

export async function makePlan(request: Request): Promise<RunPlan> {
  const context = await readContext(request); // manifests -> rules -> targets
  const facts = inspect(context); // look at the disk
  addWhatGitTracks(facts, context); // ask git, if an existing path would change
  const decided = decideAll(facts); // ask the table
  const otherLines = planSharedFiles(context, decided); // the same, for each part of a shared file
  const { blocks, warnings: ofBlocks } = planBlocks(context, decided);
  const { lockfile, warnings: ofLockfile } = planLockfile(context, decided, otherLines);

  const { project, problems } = context.set;
  const { journal, needsCleanup, revision } = context.saved;
  return {
    root: project.root,
    boundary: context.reachesOutside ? project.boundary : project.root,
    reach: context.reachesOutside ? context.containment.reach : [project.root],
    steps: decided.steps,
    blocks,
    lockfile,
    record: planRecord(context, decided),
    problems: [
      ...problems,
      ...decided.warnings,
      ...ofBlocks,
      ...ofLockfile,
      ...notesOn(project, decided.steps),
    ],
    sharedPaths: sharedPathsOf(decided.steps, context.others),
    directories: context.destinations.directories,
    saved: { journal, needsCleanup, revision },
  };
}

function sharedPathsOf(steps: readonly Step[], others: OtherMembers): Map<string, string> {
  const shared = new Map<string, string>();
  for (const { path } of steps) {
    const member = others.claimantOf(path);
    if (member !== undefined) shared.set(path, member);
  }
  return shared;
}

/** Starting git costs more than a whole run with nothing to do, so it is asked only where its answer may count. */
function addWhatGitTracks(all: readonly PathFacts[], { request, destinations }: Context): void {
  for (const facts of all) {
    if (facts.disk.kind === "absent" || facts.locked) continue;
    const { action } = decide(facts);
    if (action === "none" || action === "keep" || (action === "run" && !facts.inherited)) continue;
    facts.tracked = request.git.tracks(destinations.realPathOf(facts.path));
  }
}

/** Whether the project deploys above its root, where other projects may too. */
export const reachesOutside = ({ root, boundary }: RunPlan): boolean => boundary !== root;

/** The `.gitignore` files and the lockfile, where the run changes them. */
export const changedOwnFiles = ({ blocks, lockfile }: RunPlan): string[] => [
  ...new Set(blocks.filter(({ changed }) => changed).map(({ path }) => path)),
  ...(lockfile.changed ? [LOCKFILE_NAME] : []),
];

export function hasWork(plan: RunPlan): boolean {
  return (
    plan.record.isOutdated ||
    changedOwnFiles(plan).length > 0 ||
    plan.steps.some(({ action }) => action !== "none" && action !== "keep")
  );
}

export function directoryIn({ directories }: RunPlan, path: string): Readonly<Directory> {
  const directory = directories.get(path);
  if (!directory) throw new Error(`The plan has not looked at the directory ${path}.`);
  return directory;
}

/** Where a step's path really is. */
export const realPathIn = (plan: RunPlan, path: string): string =>
  `${directoryIn(plan, parentOf(path)).real}/${nameOf(path)}`;
