// The only writer. The order matters after a crash: files, then the block, then the record, and only then
// does the journal go.
import { CLOCK_TICK_MS } from "../content/stamp";
import { withBlock } from "../gitignore/block";
import type { BlockPlan } from "../plan/block-lines";
import type { RunPlan } from "../plan/plan";
import { clears, writes } from "../plan/step";
import { exists, readIfAny } from "../project/disk";
import { escapes, parentOf, relativePath } from "../project/paths";
import { JOURNAL_NAME } from "../record/journal";
import { RECORD_NAME, STATE_DIRECTORY, formatRecord } from "../record/record";
import { MEMBERS_NAME, readMembers, stateDirectory } from "../record/saved";
import { pause, remove, removeTemporaries, writeWhole, writing } from "./files";
import { loadPlugins, runPlugin } from "./plugins";
import { Writer } from "./writer";

export type Progress = (done: number, total: number) => void;

export async function apply(plan: RunPlan, progress: Progress): Promise<void> {
  const jobs = await loadPlugins(plan.steps);
  const writer = new Writer(plan);
  try {
    for (const directory of new Set(plan.saved.journal.staging)) {
      writing(directory || ".", () => removeTemporaries(plan.project.absolute(directory)));
    }
    if (plan.reachesOutside) setMembership(plan, true);
    const pending = plan.steps.filter(writes);
    for (const [done, step] of pending.entries()) {
      writing(step.path, () =>
        clears(step) ? writer.clear(step) : step.target && writer.deploy(step, step.target),
      );
      progress(done + 1, pending.length + jobs.length);
    }
    for (const [done, job] of jobs.entries()) {
      await runPlugin(writer, job);
      progress(pending.length + done + 1, pending.length + jobs.length);
    }
    const lastWrite = Date.now();
    writer.pruneDirectories();
    for (const block of plan.blocks) if (block.changed) writing(block.path, () => writeBlock(writer, block));
    writer.close();
    commitRecord(plan);
    // An edit in the same tick as our write would leave the stamp unchanged, so the run outlasts that tick.
    pause(Math.min(CLOCK_TICK_MS, lastWrite + CLOCK_TICK_MS - Date.now()));
  } finally {
    writer.close();
  }
}

/** Reads the file again, so that a line added since the plan was made is not lost. */
function writeBlock(writer: Writer, { path, label, lines }: BlockPlan): void {
  const real = writer.plan.project.absolute(path);
  const content = withBlock(readIfAny(real)?.toString("latin1") ?? "", lines, label, path);
  writer.noteStaging(parentOf(path));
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
