// The plan as the API and `--json` show it.
import { sorted } from "../problems/problem";
import { type Target, isSeed, sourcesOf } from "../targets/target";
import type { Action, Plan, PlanStep } from "../types";
import type { RunPlan } from "./plan";
import { type Step, clears, writes } from "./step";

function modeOf(target: Target): string {
  const { content, site } = target;
  if (content.kind === "plugin") return content.calls[0]?.command ?? "plugin";
  if (isSeed(target)) return "seed";
  return content.kind === "link" ? "symlink" : site.rule.operation.kind === "concat" ? "concat" : "copy";
}

/** To the user, an unwanted path that goes into a backup is removed. */
export const shownAction = (step: Step): Action => (clears(step) ? "remove" : step.action);

export function describeStep({ project }: RunPlan, step: Step): PlanStep {
  const { path, state, target, last } = step;
  const backup = step.backup === undefined ? {} : { backup: step.backup };
  const [owner] = target?.owners ?? last?.owners ?? [];
  const rule = target?.site.rule;
  const supplier = rule && (rule.author.isProject ? rule.from : rule.author);
  const version = supplier?.isProject ? undefined : supplier?.manifest.version;
  const details = {
    mode: target && modeOf(target),
    package: owner?.package,
    version: typeof version === "string" ? version : undefined,
    file: rule?.where.file,
    key: rule?.where.key ?? owner?.key,
  };
  const known = Object.fromEntries(Object.entries(details).filter(([, value]) => value !== undefined));
  const sources = target ? sourcesOf(target.content).map((source) => project.relative(source)) : [];
  return { path, action: shownAction(step), state, ...known, sources, ...backup };
}

export const byPath = (left: { path: string }, right: { path: string }): number =>
  left.path < right.path ? -1 : 1;

export const changesAnything = ({ steps, blocks }: RunPlan): boolean =>
  steps.some(writes) || blocks.some(({ changed }) => changed);

export function describePlan(plan: RunPlan): Plan {
  return {
    root: plan.project.root,
    changed: changesAnything(plan),
    steps: plan.steps.map((step) => describeStep(plan, step)).sort(byPath),
    gitignore: plan.blocks.map(({ path, lines, changed }) => ({ path, lines, changed })),
    problems: sorted(plan.problems),
  };
}
