import type { Entry } from "../record/record";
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

/** An edited file that is no longer wanted, and so becomes the user's. */
export const releasesEdit = ({ action, state }: Step): boolean => action === "forget" && state === "edited";
