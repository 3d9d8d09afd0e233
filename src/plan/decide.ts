// The decision table: a pure function of the three states of one path.
import { type State, sameState } from "../record/record";
import type { Action, PathState } from "../types";

/** What may be done to something on disk that is neither what is wanted nor what we last wrote. */
export type Policy =
  | "protect"
  /** Back it up, then replace it. */
  | "replace"
  /** It was deployed before there was a record, so it counts as ours. */
  | "inherit"
  /** `overwrite: false`: even our own file is left alone. */
  | "never";

export interface Decision {
  action: Action;
  state: PathState;
}

const decision = (action: Action, state: PathState): Decision => ({ action, state });

const CURRENT = decision("none", "current");

export function decide(
  wanted: State | undefined,
  last: State | undefined,
  disk: State,
  policy: Policy,
): Decision {
  if (!wanted) {
    if (!last) return decision("none", "not-ours");
    if (disk.kind === "absent") return decision("forget", "stale");
    return sameState(disk, last) ? decision("remove", "stale") : decision("forget", "edited");
  }
  if (disk.kind === "absent") return decision("create", "missing");
  if (policy === "never") return CURRENT;
  if (sameState(disk, wanted)) {
    // An executable bit that the user added is theirs to keep.
    const wrongMode = wanted.executable ? !disk.executable : disk.executable && last?.executable === true;
    if (wrongMode) return decision("update", "outdated");
    return sameState(last, wanted) ? CURRENT : decision("record", "current");
  }
  if (sameState(disk, last)) return decision("update", "outdated");
  if (policy === "inherit" && !last) return decision(disk.kind === "link" ? "update" : "replace", "outdated");
  return decision(policy === "replace" ? "replace" : "keep", last ? "edited" : "not-ours");
}
