import { configuredMembers } from "../ledger/members/configured";
import { Neighbours } from "../ledger/members/neighbours";
import type { RunPlan } from "../plan/plan";
import { attempt, problem } from "../problems/problem";
import { isWorkspace } from "../project/members";
import type { Options } from "./options";

/** At a workspace root with nothing of its own, "nothing to do" would hide that the members were not looked at. */
export function withMemberHint<Result extends RunPlan>(
  plan: Result,
  { member }: Options,
  ...command: string[]
): Result {
  if (member || plan.steps.length > 0 || !isWorkspace(plan.root)) return plan;
  const count = (attempt(() => configuredMembers(plan.root, new Neighbours())) ?? []).filter(Boolean).length;
  return count === 0
    ? plan
    : { ...plan, problems: [...plan.problems, problem("members-skipped", {}, count, command)] };
}
