// The plan: what a run would do, as read-only data. Making it reads the disk and writes nothing.
import type { Directory } from "../destinations/destinations";
import { nameOf, parentOf } from "../disk/paths";
import { type Request, readContext } from "../facts/context";
import { inspect } from "../facts/inspect";
import { problem } from "../problems/problem";
import type { Saved } from "../state/saved";
import type { Problem } from "../types";
import { type BlockPlan, planBlocks } from "./block-plan";
import { type RecordPlan, planRecord } from "./record-plan";
import { type Step, decideAll } from "./step";

export interface RunPlan {
  /** Real paths: the project, and how far above it the plan may reach. */
  readonly root: string;
  readonly boundary: string;
  readonly steps: readonly Step[];
  readonly blocks: readonly BlockPlan[];
  readonly problems: readonly Problem[];
  /** How each directory above a step stood. */
  readonly directories: ReadonlyMap<string, Readonly<Directory>>;
  /** How `.npm-scaffold/` stood. */
  readonly saved: Readonly<Omit<Saved, "record">>;
  readonly record: RecordPlan;
}

export async function makePlan(request: Request): Promise<RunPlan> {
  const context = await readContext(request); // manifests -> rules -> targets
  const facts = inspect(context); // look at the disk
  const decided = decideAll(facts); // ask the table

  const { project, problems } = context.set;
  const { damaged, journal, needsCleanup, interrupted, revision } = context.saved;
  return {
    root: project.root,
    boundary: context.reachesOutside ? project.boundary : project.root,
    steps: decided.steps,
    blocks: planBlocks(context, decided),
    record: planRecord(context, decided),
    problems: [...problems, ...decided.warnings, ...notesOn(decided.steps)],
    directories: context.destinations.directories,
    saved: { damaged, journal, needsCleanup, interrupted, revision },
  };
}

function notesOn(steps: readonly Step[]): Problem[] {
  const createsPnpCopy = ({ action, target }: Step): boolean =>
    action === "create" && target?.settings.mode === "symlink" && target.rule.from.virtual;
  return steps.some(createsPnpCopy) ? [problem("pnp-copies", {})] : [];
}

/** Whether the project deploys above its root, where other projects may too. */
export const reachesOutside = ({ root, boundary }: RunPlan): boolean => boundary !== root;

export function hasWork({ steps, blocks, record }: RunPlan): boolean {
  return (
    record.isOutdated ||
    blocks.some(({ changed }) => changed) ||
    steps.some(({ action }) => action !== "none" && action !== "keep")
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
