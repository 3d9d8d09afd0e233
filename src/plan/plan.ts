// The plan: what a run would do, as data. Making it reads the disk and writes nothing.
import { problem, stopOnErrors } from "../problems/problem";
import { escapes } from "../project/paths";
import { Project } from "../project/project";
import { RECORD_NAME, STATE_DIRECTORY, type StoredRecord, emptyRecord, sameState } from "../record/record";
import { type Saved, readSaved } from "../record/saved";
import { type Selected, type Selection, selectRules } from "../rules/select";
import type { Modes } from "../targets/settings";
import type { LinkSupport } from "../targets/target";
import { resolveTargets } from "../targets/targets";
import type { Problem } from "../types";
import { type BlockPlan, planBlock, unaccounted } from "./block-lines";
import { Containment } from "./containment";
import { Ground } from "./ground";
import { readIgnoreFiles } from "./ignore-files";
import { Inheritance } from "./inheritance";
import type { OwnersFor } from "./owners";
import { type WantsOf, readPeers } from "./peers";
import { Planner } from "./planner";
import { recover } from "./recover";
import type { Step } from "./step";
import { wantedState } from "./wanted";

export interface Request {
  /** A real path. */
  root: string;
  selection: Selection;
  modes: Modes;
  force?: boolean;
  gitignore?: boolean;
  allow?: readonly string[];
  /** Stands in for package.json, to plan with an edit that is not saved yet. */
  manifest?: Record<string, unknown>;
  skipPlugins?: boolean;
  /** What the writer found this machine able to do. Otherwise the record says. */
  links?: LinkSupport;
  unpatched?: (path: string) => boolean;
}

export interface RunPlan {
  project: Project;
  ground: Ground;
  steps: Step[];
  blocks: BlockPlan[];
  problems: Problem[];
  saved: Saved;
  /** The next record, but for the entries of the steps. */
  record: StoredRecord;
  /** The record needs writing, whatever the steps do. */
  recordIsStale: boolean;
  /** The project deploys above its root, where other projects may too. */
  reachesOutside: boolean;
  ownersFor: OwnersFor;
}

/** Past this much reading, saving fresh stamps is worth more than leaving the record's mtime alone. */
const REFRESH_AFTER = { files: 64, bytes: 4 * 1024 * 1024 };

const wantsOf =
  ({ modes }: Request, links: LinkSupport): WantsOf =>
  async (root) => {
    const project = new Project(root);
    const set = await selectRules(project, { kind: "project" });
    const targets = resolveTargets(set, { modes, links }, true);
    const ground = new Ground(project, () => false);
    // A project that cannot be read in full is taken to want what it has.
    const isUnsure = set.held.length > 0 || set.problems.some(({ severity }) => severity === "error");
    return (path, state) => {
      const target = targets.get(path);
      return target ? sameState(wantedState(target, ground), state) : isUnsure;
    };
  };

const createsPnpCopy = ({ action, target }: Step): boolean =>
  action === "create" && target?.settings.mode === "symlink" && target.site.rule.from.virtual;

function mayReachOutside({ config, rules }: Selected, record: StoredRecord): boolean {
  const directories = [...config.locations.values(), ...rules.map((rule) => rule.directories)].flat();
  if (directories.some(escapes)) return true;
  for (const path of record.entries.keys()) if (escapes(path)) return true;
  return false;
}

export async function makePlan(request: Request): Promise<RunPlan> {
  const project = new Project(request.root, request.manifest);
  const saved = readSaved(project.root);
  const record = saved.record ?? emptyRecord();
  const force = request.force ?? false;
  const links = request.links ?? (force ? "symlink" : record.links);
  recover(project, record, saved.journal);

  const set = await selectRules(project, request.selection, request.allow);
  const { problems, partial } = set;
  if (saved.damaged) problems.push(problem("damaged-record", { file: `${STATE_DIRECTORY}/${RECORD_NAME}` }));
  const keepsBlock = request.gitignore ?? set.gitignore;
  const unplaced = resolveTargets(
    set,
    { modes: request.modes, links, unpatched: request.unpatched },
    partial,
  );

  let reachesOutside = mayReachOutside(set, record);
  // With the block off, the file is only a hint of what is ours, and its flaws are not our concern.
  const readIgnores = (): ReturnType<typeof readIgnoreFiles> =>
    readIgnoreFiles(project, reachesOutside, keepsBlock ? problems : []);
  let ignoreFiles = keepsBlock || !saved.record ? readIgnores() : [];
  const inherited = saved.record ? record.unclaimed : ignoreFiles.flatMap(({ listed }) => [...listed.keys()]);
  const inheritance = new Inheritance(set, record, inherited, saved.journal.plugin);

  const ground = new Ground(
    project,
    (path) => record.entries.get(path)?.kind === "link" || inheritance.lists(path),
  );
  const containment = new Containment(set, ground, keepsBlock);
  const targets = containment.enforce(unplaced);
  if (!reachesOutside && targets !== unplaced && [...targets.keys()].some(escapes)) {
    reachesOutside = true;
    ignoreFiles = readIgnores();
  }
  stopOnErrors(problems);

  const { claims, directories } = await readPeers(
    project,
    reachesOutside,
    (path) => targets.has(path),
    wantsOf(request, links),
  );
  const planner = new Planner({
    set,
    ground,
    containment,
    record,
    inheritance,
    claims,
    force,
    runsPlugins: !request.skipPlugins,
  });
  const steps = planner.steps(targets);
  stopOnErrors(problems);
  if (steps.some(createsPnpCopy)) problems.push(problem("pnp-copies", {}));

  const { carried, reassigned } = planner.departures;
  const outcome = { ground, steps, carried, claims, partial };
  const unclaimed = partial ? unaccounted(inherited, outcome) : [];
  const { files, bytes } = ground.hashed;
  const isWorthRefreshing =
    (files > REFRESH_AFTER.files || bytes > REFRESH_AFTER.bytes) &&
    steps.some(({ entry, last }) => entry?.stamp !== last?.stamp || entry?.sourceStamp !== last?.sourceStamp);
  return {
    project,
    ground,
    steps,
    blocks: keepsBlock ? ignoreFiles.map((file) => planBlock(file, outcome)) : [],
    problems,
    saved,
    record: {
      entries: carried,
      directories: new Set([...record.directories, ...directories]),
      unclaimed,
      links,
    },
    recordIsStale:
      saved.damaged ||
      saved.interrupted ||
      reassigned ||
      isWorthRefreshing ||
      unclaimed.length < record.unclaimed.length,
    reachesOutside: reachesOutside && project.boundary !== project.root,
    ownersFor: planner.ownersFor,
  };
}

export function hasWork({ steps, blocks, recordIsStale }: RunPlan): boolean {
  return (
    recordIsStale ||
    blocks.some(({ changed }) => changed) ||
    steps.some(({ action }) => action !== "none" && action !== "keep")
  );
}
