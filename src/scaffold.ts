// A whole run: plan, and only if there is work, lock and apply.
import { type Progress, apply } from "./apply/apply";
import { writing } from "./apply/files";
import { probeLinks } from "./apply/links";
import { type Lock, acquireLock } from "./apply/lock";
import { type PlainRun, leaveReceipt } from "./apply/receipt";
import { type Request, type RunPlan, hasWork, makePlan } from "./plan/plan";
import { writes } from "./plan/step";
import { ScaffoldError } from "./problems/error";
import { explained, problem, sorted } from "./problems/problem";
import { STATE_DIRECTORY } from "./record/record";
import { revisionOf } from "./record/saved";

export async function planOnly(request: Request): Promise<RunPlan> {
  try {
    return await makePlan(request);
  } catch (error) {
    throw explained(error, "read-failed");
  }
}

/** Resolves to the plan that was carried out. */
export async function run(request: Request, progress?: Progress, plain?: PlainRun): Promise<RunPlan> {
  let plan = await planOnly(request);
  if (!hasWork(plan) && !plan.saved.unsettled) return plan;

  const { project } = plan;
  const locks: Lock[] = [];
  const onProgress: Progress = (done, total) => {
    for (const lock of locks) lock.touch();
    progress?.(done, total);
  };
  try {
    // Always the member before the repository, so two runs never wait for each other.
    for (const root of plan.reachesOutside ? [project.root, project.boundary] : [project.root]) {
      locks.push(await acquireLock(root, project.relative(`${root}/${STATE_DIRECTORY}`)));
    }
    const mayBeOutdated =
      plan.reachesOutside || plan.saved.unsettled || revisionOf(project.root) !== plan.saved.revision;
    if (mayBeOutdated) plan = await planOnly(request);
    plan = await fittedToMachine(plan, request);
    if (hasWork(plan)) await apply(plan, onProgress);
    if (plan.steps.some(({ action }) => action === "run")) await followPlugins(plan, request, onProgress);
    const outlastTick = locks[0]?.markTick();
    if (plain && hasWork(plan)) await leaveReceipt(plan, plain);
    outlastTick?.();
    return plan;
  } catch (error) {
    throw withBackups(explained(error, "write-failed"), plan);
  } finally {
    for (const lock of locks.reverse()) lock.release();
  }
}

/** Plans again, with copies, if this machine cannot make the links that the plan needs. */
async function fittedToMachine(plan: RunPlan, request: Request): Promise<RunPlan> {
  if (!plan.steps.some((step) => step.target?.content.kind === "link" && writes(step))) return plan;
  const links = writing(STATE_DIRECTORY, () => probeLinks(plan.project.root));
  if (links === plan.record.links) return plan;
  const fitted = await planOnly({ ...request, links });
  fitted.recordIsStale = true;
  if (links !== "symlink") fitted.problems.push(problem("links-unavailable", {}, links === "junction"));
  return fitted;
}

/** A plugin may have changed a source (`postinstall-patch` does), or not written its output after all. */
async function followPlugins(plan: RunPlan, request: Request, progress: Progress): Promise<void> {
  const next = await planOnly({ ...request, skipPlugins: true, links: plan.record.links });
  if (!hasWork(next)) return;
  await apply(next, progress);
  const written = new Map(next.steps.filter(writes).map((step) => [step.path, step]));
  plan.steps = plan.steps.map((step) => (writes(step) ? step : (written.get(step.path) ?? step)));
  plan.blocks = next.blocks.map((block, index) => ({
    ...block,
    changed: block.changed || plan.blocks[index]?.changed === true,
  }));
  plan.problems.push(...next.problems);
}

/** A run that fails half-way must still say where it put what it had displaced. */
function withBackups(error: unknown, plan: RunPlan): unknown {
  const backups = plan.problems.filter(({ code }) => code === "backed-up");
  if (!(error instanceof ScaffoldError) || backups.length === 0) return error;
  return new ScaffoldError(sorted([...error.problems, ...backups]), { cause: error.cause });
}
