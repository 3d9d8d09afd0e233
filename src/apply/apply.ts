// The only writer. The order matters after a crash: files, then the block, then the record, and only then
// does the journal go.
import { withBlock } from "../gitignore/block";
import type { BlockPlan } from "../plan/block-lines";
import type { Footing } from "../plan/ground";
import type { RunPlan } from "../plan/plan";
import { type Step, clears, writes } from "../plan/step";
import { exists, readIfAny } from "../project/disk";
import { ancestorsOf, escapes, parentOf, relativePath } from "../project/paths";
import { JOURNAL_NAME } from "../record/journal";
import { RECEIPT_NAME } from "../record/receipt";
import { RECORD_NAME, STATE_DIRECTORY, formatRecord } from "../record/record";
import { MEMBERS_NAME, readMembers, stateDirectory } from "../record/saved";
import { remove, removeTemporaries, writeWhole, writing } from "./files";
import { loadPlugins, runPlugin } from "./plugins";
import { pruneDirectories } from "./prune";
import { type Deployment, Writer } from "./writer";

export type Progress = (done: number, total: number) => void;

export async function apply(plan: RunPlan, progress: Progress): Promise<void> {
  const jobs = await loadPlugins(plan.steps);
  const pending = plan.steps.filter(writes);
  const total = pending.length + jobs.length;
  let done = 0;
  const onStep = (): void => progress(Math.min(++done, total), total);
  const writer = new Writer(plan);
  try {
    for (const directory of new Set(plan.saved.journal.staging)) {
      writing(directory || ".", () => removeTemporaries(plan.project.absolute(directory)));
    }
    if (plan.reachesOutside) setMembership(plan, true);
    for (const step of pending.filter(clears)) {
      writing(step.path, () => writer.clear(step));
      onStep();
    }
    for (const [top, steps] of byNewDirectory(plan, pending)) {
      if (top !== "" && writing(top, () => writer.deployTree(top, steps, onStep))) continue;
      for (const step of steps) {
        writing(step.path, () => writer.deploy(step));
        onStep();
      }
    }
    for (const job of jobs) {
      await runPlugin(writer, job);
      onStep();
    }
    pruneDirectories(plan);
    for (const block of plan.blocks) if (block.changed) writing(block.path, () => writeBlock(writer, block));
  } finally {
    writer.journal.close();
  }
  commitRecord(plan);
}

/** Groups what is to be deployed by the highest directory above it that is not there yet, or "" for none. */
function byNewDirectory({ ground }: RunPlan, steps: readonly Step[]): Map<string, Deployment[]> {
  const groups = new Map<string, Deployment[]>();
  let last: { footing: Footing; group: Deployment[] } | undefined;
  for (const step of steps.filter((each): each is Deployment => each.target !== undefined)) {
    const footing = ground.footingOf(step.path);
    if (last?.footing !== footing) {
      const top =
        [...ancestorsOf(step.path)].findLast((each) => ground.footing(each).kind !== "directory") ?? "";
      last = { footing, group: groups.get(top) ?? [] };
      groups.set(top, last.group);
    }
    last.group.push(step);
  }
  return groups;
}

/** Reads the file again, so that a line added since the plan was made is not lost. */
function writeBlock(writer: Writer, { path, label, lines }: BlockPlan): void {
  const real = writer.plan.project.absolute(path);
  const content = withBlock(readIfAny(real)?.toString("latin1") ?? "", lines, label, path);
  writer.prepare(parentOf(path));
  if (content === "") remove(real);
  // The user's own lines cannot be made again, so they must reach the disk before the rename does.
  else writeWhole(real, Buffer.from(content, "latin1"), { fsync: exists(real) });
}

function commitRecord(plan: RunPlan): void {
  const { project, record, steps } = plan;
  const directory = stateDirectory(project.root);
  const entries = new Map(record.entries);
  for (const { path, entry } of steps) if (entry) entries.set(path, entry);
  const text = formatRecord({ ...record, entries });
  writing(`${STATE_DIRECTORY}/${RECORD_NAME}`, () => {
    const path = `${directory}/${RECORD_NAME}`;
    remove(`${directory}/${RECEIPT_NAME}`);
    if (entries.size === 0 && record.links === "symlink") remove(path);
    else writeWhole(path, Buffer.from(text), { fsync: false });
  });
  if (plan.reachesOutside && ![...entries.keys()].some(escapes)) setMembership(plan, false);
  writing(`${STATE_DIRECTORY}/${JOURNAL_NAME}`, () => remove(`${directory}/${JOURNAL_NAME}`));
}

/** Tells the other members of the repository whether this one's record concerns them. */
function setMembership({ project }: RunPlan, isMember: boolean): void {
  const self = relativePath(project.boundary, project.root);
  const members = readMembers(project.boundary);
  if (members.includes(self) === isMember) return;
  const next = isMember ? [...members, self].sort() : members.filter((member) => member !== self);
  const path = `${stateDirectory(project.boundary)}/${MEMBERS_NAME}`;
  writing(project.relative(path), () =>
    next.length === 0
      ? remove(path)
      : writeWhole(path, Buffer.from(`${JSON.stringify(next)}\n`), { fsync: false }),
  );
}
