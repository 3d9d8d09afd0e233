// All that the decision table knows of one slot. A flag that is left out is false.
import type { Owner } from "../config/rules/rule";
import type { DiskState, State } from "../disk/state";
import type { Edit } from "../ledger/edits";
import type { Entry } from "../ledger/entry";
import type { Holder } from "../ledger/holder";
import type { Slot } from "../targets/slot";
import type { Target } from "../targets/target";
import type { Problem } from "../types";

export interface Facts {
  /** Nothing, if no target has this slot. */
  wanted: State | undefined;
  /** What we last wrote. */
  last: State | undefined;
  disk: State;
  holder: Holder;
  /** `"overwrite": false`; the default; the project's own command map names this very path; `--force`. */
  mayReplace?: "nothing" | "ours" | "named" | "anything";
  /** What is there will do, but perhaps for its executable bit. */
  isRight?: boolean;
  /** Other rules ask for it than the ledger says. */
  ownersChanged?: boolean;
  /** A copy with `"overwrite": false`. */
  isSeed?: boolean;
  /** It is a key, or an element of a list, in a file that exists. With no entry it is the person's. */
  isKey?: boolean;
  /** A file that stays is where its directory should be, or a value where its object or list should be. */
  isBlocked?: boolean;
  /** It is not wanted, and stands where a wanted path must go. */
  inTheWay?: boolean;
  /** It is a link that leads nowhere. */
  dangles?: boolean;
  /** A plugin writes it. It is "done" in the plan that follows the plugins' run. */
  plugin?: "due" | "done";
  /** The package that supplies a piece of it, and that the install left out on purpose. */
  omittedPackage?: string;
  /** Why its saved patch cannot be applied. */
  patchProblem?: Problem;
}

/** The facts, and what a step and its warning need besides. */
export interface SlotFacts extends Facts, Slot {
  last: Entry | undefined;
  disk: DiskState;
  target: Target | undefined;
  /** The owners that its entry will have. */
  owners: readonly Owner[];
  /** The target that wants the slot, or wants it out of the way. */
  wantedBy?: Target;
  member?: string;
  /** It is a directory that holds paths of a map that this run did not read. */
  holdsUnread?: boolean;
  edit?: Edit;
}

export const mayReplaceFor = (
  { settings }: Target,
  force: boolean | undefined,
  isNamed = false,
): Facts["mayReplace"] => (!settings.overwrite ? "nothing" : force ? "anything" : isNamed ? "named" : "ours");
