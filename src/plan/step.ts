import type { Entry } from "../record/record";
import type { Owner } from "../rules/rule";
import type { Target } from "../targets/target";
import type { Action, PathState } from "../types";
import type { Seen } from "./ground";

export interface Step {
  path: string;
  action: Action;
  state: PathState;
  /** Nothing for a path that is not wanted. */
  target: Target | undefined;
  disk: Seen;
  /** What the record holds for this path, before the run. */
  last: Entry | undefined;
  /** What it will hold if this step writes nothing. */
  entry: Entry | undefined;
  /** Set by the writer. */
  backup?: string;
}

/** Whether the step changes a deployed path. */
export const writes = ({ action }: Step): boolean =>
  action === "create" || action === "update" || action === "replace" || action === "remove";

/** A path that is not wanted, and is in the way of one that is: it goes, and with "replace", into a backup. */
export const clears = (step: Step): boolean => !step.target && writes(step);

export function sameOwners(left: readonly Owner[], right: readonly Owner[]): boolean {
  return (
    left.length === right.length && left.every((owner) => right.some((other) => sameOwner(owner, other)))
  );
}

export const sameOwner = (left: Owner, right: Owner): boolean =>
  left.scope === right.scope && left.package === right.package && left.key === right.key;
