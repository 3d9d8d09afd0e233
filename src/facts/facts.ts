// All that the decision table knows of one path. A flag that is left out is false.
import type { DiskState } from "../destinations/destinations";
import type { Owner } from "../rules/rule";
import { type Entry, type State, sameState } from "../state/record";
import type { Target } from "../targets/target";

export interface Facts {
  /** Nothing, if no target has this path. */
  wanted: State | undefined;
  /** What we last wrote. */
  last: State | undefined;
  disk: State;
  /** `--force` */
  force?: boolean;
  /** `"overwrite": false` */
  neverOverwrite?: boolean;
  /** A copy with `"overwrite": false`. */
  seed?: boolean;
  /** The project's own command map names this very path. */
  namedByProject?: boolean;
  /** A plugin writes it. It is "skipped" in the plan that follows the plugins' run. */
  plugin?: "due" | "skipped";
  /** There is no entry for it, but an old block or another tool's list covers it. */
  inherited?: boolean;
  /** What is on disk is not what the record says, but is known to hold nobody's work. */
  holdsNoEdit?: boolean;
  /** Other rules ask for it than the record says. */
  ownersChanged?: boolean;
  /** A link that leads to the wanted source, though its text differs. */
  leadsToSource?: boolean;
  /** The workspace member that wants what is on disk or, for a path that we do not want, that lists it. */
  otherMember?: string;
  /** The file or link that stands where one of the path's directories should be. */
  obstacle?: Facts;
  /** It is not wanted, and stands where a wanted path must go. */
  inTheWay?: boolean;
  /** Its entry has an owner that this run did not read: a map or a package, or only `process()`. */
  unreadOwner?: "map" | "process";
  /** It is a directory that holds entries with such an owner. */
  holdsUnread?: boolean;
  /** Its entry points where a record may not reach on its word alone. */
  distrusted?: boolean;
}

/** The facts, and what a step needs besides. */
export interface PathFacts extends Facts {
  path: string;
  last: Entry | undefined;
  disk: DiskState;
  /** The target that has this path. */
  target: Target | undefined;
  /** The owners that its entry will have. */
  owners: readonly Owner[];
  /** The package that wants the path, or wants it out of the way. */
  package: string | undefined;
}

/** Whether a path that is not wanted can go with no backup and no word. */
export function isOursToRemove(facts: Facts): boolean {
  const { last, disk, inTheWay, unreadOwner } = facts;
  if (!last) return facts.inherited === true && disk.kind === "link";
  if (!sameState(disk, last) || facts.otherMember !== undefined) return false;
  // `process()` never returns to clear up, so it has no say over a path that another needs.
  return inTheWay ? unreadOwner !== "map" : !unreadOwner && !facts.distrusted;
}
