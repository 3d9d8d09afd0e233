// All that the decision table knows of one path. A flag that is left out is false.
import type { Owner } from "../config/rules/rule";
import type { Tracked } from "../disk/git";
import { type DiskState, type State, sameState } from "../disk/state";
import type { Entry } from "../ledger/formats/record";
import type { Target } from "../targets/target";
import type { PartId } from "../text/parts/document";
import type { Problem } from "../types";

export interface Edit {
  /** The digest of the version that it was made to. */
  base: string;
  /** The package supplies another version by now. */
  isBehind: boolean;
  /** `update` left a conflict in it. */
  hasMarkers: boolean;
}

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
  /** Git is asked only if the path would otherwise change. */
  tracked?: Tracked;
  /** The lockfile lists it. */
  locked?: boolean;
  /** It holds bytes that we wrote there before the last time. */
  writtenEarlier?: boolean;
  /** It is a committed link that git checked out as a text file, and this machine makes a copy in place of the link. */
  linkAsText?: boolean;
  /** It is the directory of a submodule that is not checked out. */
  emptySubmodule?: boolean;
  /** It is a link that leads nowhere. */
  dangles?: boolean;
  /** The package that supplies a part of it, and that the install left out on purpose. */
  missingPart?: string;
  /** It is a key, or an element of a list, in a file that exists. Without a line in the lockfile it is the person's. */
  isKey?: boolean;
  /** It is a key that needs an object or a list where the person has another value. */
  keyIsBlocked?: boolean;
  /** The command names other paths than this one. */
  notNamed?: boolean;
  /** Why its saved patch cannot be applied. */
  patchProblem?: Problem;
  /** What `update` has made of the edit and the new version. */
  merged?: Buffer;
  edit?: Edit;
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
  /** The key of an override for it, where a warning may need one. */
  key?: string;
  /** Set if these are the facts of a part of the file. */
  part?: PartId;
}

/** Git has it, or may have, and the lockfile does not say that we put it there. */
export const isTheTeams = ({ tracked = false, locked }: Facts): boolean => tracked !== false && !locked;

/** Whether a path that is not wanted can go with no backup and no word. */
export function isOursToRemove(facts: Facts): boolean {
  const { last, disk, inTheWay, unreadOwner } = facts;
  // A link of ours holds no work, and gives way to what is wanted in its place even if it was committed.
  const givesWay = inTheWay && (last?.kind === "link" || facts.holdsNoEdit);
  if ((isTheTeams(facts) && !givesWay) || facts.otherMember !== undefined) return false;
  if (!last) return facts.holdsNoEdit === true || (facts.inherited === true && disk.kind === "link");
  if (!sameState(disk, last) && !facts.holdsNoEdit) return false;
  // `process()` never returns to clear up, so it has no say over a path that another needs.
  return inTheWay ? unreadOwner !== "map" : !unreadOwner && !facts.distrusted;
}
