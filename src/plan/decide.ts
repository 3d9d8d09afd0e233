// The decision table: a pure function from the facts of one path to what a run does there. The first row that
// applies decides, and nothing overrules it. docs/guarantees.md prints these rows, and a test keeps the two equal.
import { sameState } from "../disk/state";
import { type Where, problem } from "../problems/problem";
import { ignoreListFor } from "../targets/parts";
import { partName } from "../text/parts/document";
import type { Action, PathState, Problem } from "../types";
import { type Facts, type PathFacts, isOursToRemove, isTheTeams } from "./facts";

export interface Decision {
  /** The row, in the words of the manual. */
  when: string;
  applies: (facts: Facts) => boolean;
  action: Action;
  state: PathState | ((facts: Facts) => PathState);
  /**
   * What the record then holds, if nothing is written: what is on disk, nothing, or the entry for its unread
   * owners alone. Otherwise it stays as it was.
   */
  entry?: "disk" | "none" | "unread";
  /** The run has no say over the path, so the block and the lockfile go on saying what they did. */
  leavesAlone?: true;
  warning?: (facts: PathFacts) => Problem;
}

const isAbsent = ({ disk }: Facts): boolean => disk.kind === "absent";

const isUntouched = ({ disk, last, holdsNoEdit }: Facts): boolean =>
  sameState(disk, last) || holdsNoEdit === true;

/** Under pnpm, each member reaches the same file through its own node_modules. */
const isRight = ({ disk, wanted, otherMember, leadsToSource }: Facts): boolean =>
  sameState(disk, wanted) || (otherMember !== undefined && leadsToSource === true);

/** An executable bit that the user added is theirs to keep. */
const hasWrongMode = ({ disk, wanted, last }: Facts): boolean =>
  wanted?.executable ? !disk.executable : disk.executable && last?.executable === true;

const isBlocked = ({ obstacle }: Facts): boolean =>
  obstacle !== undefined && !changesPath(decide(obstacle).action);

/** Turning our link into a seed is how a project takes the file over. */
const mustStay = (facts: Facts): boolean =>
  facts.neverOverwrite === true && !(facts.seed && facts.last?.kind === "link" && isUntouched(facts));

/** Nothing on this machine says that we wrote it last, but an old block or an old digest does. */
const isProbablyOurs = ({ inherited, writtenEarlier, force }: Facts): boolean =>
  (inherited === true || writtenEarlier === true) && !force;

const mayReplace = ({ force, namedByProject }: Facts): boolean => force === true || namedByProject === true;

const pluginMayWrite = (facts: Facts): boolean =>
  isAbsent(facts) || isUntouched(facts) || mayReplace(facts) || (isProbablyOurs(facts) && !isTheTeams(facts));

const editedOrNotOurs = ({ last }: Facts): PathState => (last ? "edited" : "not-ours");

/** Only running a plugin shows whether its output is current. */
const pluginState = (facts: Facts): PathState =>
  isAbsent(facts) ? "missing" : facts.last && !sameState(facts.disk, facts.last) ? "edited" : "current";

const whereOf = (facts: PathFacts): Where => ({ package: facts.package, path: facts.path });

function keptWarning(facts: PathFacts): Problem {
  const isOtherMaps = facts.unreadOwner ?? facts.holdsUnread;
  const { path, edit, last, part, key = "" } = facts;
  if (part) {
    return problem("kept-part", whereOf(facts), path, partName(part), key, ignoreListFor(part, facts.target));
  }
  if (edit?.hasMarkers) return problem("unresolved-conflict", whereOf(facts), path);
  if (last && !isOtherMaps) return problem("kept-edit", whereOf(facts), path, edit?.isBehind === true);
  return problem(isOtherMaps ? "kept-other-map" : "kept-foreign", whereOf(facts), path);
}

function keptForMemberWarning(facts: PathFacts): Problem {
  const { path, part, otherMember = "" } = facts;
  return problem("kept-shared", whereOf(facts), part ? `${partName(part)} in ${path}` : path, otherMember);
}

const gitRefusedWarning = (facts: PathFacts): Problem => problem("git-refused", whereOf(facts), facts.path);

const linkAsTextWarning = (facts: PathFacts): Problem =>
  problem("link-as-text", whereOf(facts), facts.path, facts.key ?? "");

const NOT_NAMED: Decision = {
  when: "the command is `patch`, `update` or `eject`, and names other paths",
  applies: ({ notNamed }) => notNamed === true,
  action: "none",
  state: "current",
  leavesAlone: true,
};

export const WANTED: readonly Decision[] = [
  NOT_NAMED,
  {
    when: "`update` has merged it",
    applies: ({ merged }) => merged !== undefined,
    action: "replace",
    state: "edited",
  },
  {
    when: "a file that stays is where its directory should be, and it has `overwrite: false`",
    applies: (facts) => isBlocked(facts) && facts.neverOverwrite === true,
    action: "none",
    state: "not-ours",
  },
  {
    when: "a file that stays is where its directory should be",
    applies: isBlocked,
    action: "keep",
    state: "not-ours",
  },
  {
    when: "it is a key that you deleted and there is no `--force`, or you have another kind of value above it",
    applies: (facts) =>
      facts.keyIsBlocked === true ||
      (facts.isKey === true && facts.last !== undefined && isAbsent(facts) && !facts.force && !facts.seed),
    action: "keep",
    state: editedOrNotOurs,
    warning: keptWarning,
  },
  {
    when: "it is a key that you had already given the wanted value",
    applies: (facts) => facts.isKey === true && !facts.last && isRight(facts),
    action: "none",
    state: "current",
  },
  {
    when: "it has `overwrite: false`, and is a link that leads nowhere",
    applies: (facts) => facts.dangles === true && mustStay(facts),
    action: "keep",
    state: "outdated",
    warning: (facts) => problem("dangling-link", whereOf(facts), facts.path),
  },
  {
    when: "it has become a seed, and is there",
    applies: (facts) =>
      facts.seed === true && facts.last !== undefined && !isAbsent(facts) && mustStay(facts),
    action: "forget",
    state: "current",
    entry: "none",
  },
  {
    when: "it has `overwrite: false`, and is there",
    applies: (facts) => mustStay(facts) && !isAbsent(facts),
    action: "none",
    state: "current",
  },
  {
    when: "its saved patch cannot be applied (a plain run stops here, with an error)",
    applies: (facts) =>
      facts.patchProblem !== undefined && (facts.missingPart === undefined || isAbsent(facts)),
    action: "keep",
    state: (facts) =>
      isAbsent(facts) ? "missing" : isUntouched(facts) ? "outdated" : editedOrNotOurs(facts),
    warning: (facts) => ({ ...(facts.patchProblem ?? keptWarning(facts)), severity: "warning" }),
  },
  {
    when: "it is right but for its executable bit",
    applies: (facts) => isRight(facts) && hasWrongMode(facts),
    action: "update",
    state: "outdated",
  },
  {
    when: "it is right, and the record says so",
    applies: (facts) => isRight(facts) && sameState(facts.last, facts.disk) && !facts.ownersChanged,
    action: "none",
    state: "current",
    entry: "disk",
  },
  {
    when: "it is right, and the record does not say so",
    applies: isRight,
    action: "record",
    state: "current",
    entry: "disk",
  },
  {
    when: "it is edited, and a package that supplies a part of it was left out of the install",
    applies: (facts) =>
      facts.missingPart !== undefined &&
      facts.last !== undefined &&
      !(isAbsent(facts) || isUntouched(facts) || facts.writtenEarlier),
    action: "keep",
    state: "edited",
    warning: (facts) => problem("kept-incomplete", whereOf(facts), facts.path, facts.missingPart ?? ""),
  },
  {
    when: "it is there, and a package that supplies a part of it was left out of the install",
    applies: (facts) => facts.missingPart !== undefined && !isAbsent(facts),
    leavesAlone: true,
    action: "none",
    state: "current",
  },
  {
    when: "it is a committed link that git checked out as text, and this machine makes copies",
    applies: ({ linkAsText, force }) => linkAsText === true && !force,
    action: "keep",
    state: "outdated",
    warning: linkAsTextWarning,
  },
  {
    when: "another workspace member wants what is there, and there is no `--force`",
    applies: ({ otherMember, force }) => otherMember !== undefined && !force,
    action: "keep",
    state: "not-ours",
    warning: keptForMemberWarning,
  },
  {
    when: "a plugin writes it, and a row below would write",
    applies: (facts) => facts.plugin === "due" && pluginMayWrite(facts),
    action: "run",
    state: pluginState,
  },
  {
    when: "a plugin writes it, and has already run",
    applies: (facts) => facts.plugin === "skipped" && pluginMayWrite(facts),
    action: "none",
    state: pluginState,
  },
  {
    when: "nothing is there, and a package that supplies a part of it was left out of the install",
    applies: (facts) => isAbsent(facts) && facts.missingPart !== undefined,
    action: "create",
    state: "missing",
    warning: (facts) => problem("incomplete-output", whereOf(facts), facts.path, facts.missingPart ?? ""),
  },
  { when: "nothing is there", applies: isAbsent, action: "create", state: "missing" },
  {
    when: "another workspace member wants what is there, and there is `--force`",
    applies: ({ otherMember }) => otherMember !== undefined,
    action: "replace",
    state: "not-ours",
  },
  { when: "it is as we last wrote it", applies: isUntouched, action: "update", state: "outdated" },
  {
    when: "it is an inherited link that git does not track",
    applies: (facts) => isProbablyOurs(facts) && !isTheTeams(facts) && facts.disk.kind === "link",
    action: "update",
    state: "outdated",
  },
  {
    when: "it is inherited, or as we wrote it some time before, and git does not track it",
    applies: (facts) => isProbablyOurs(facts) && !isTheTeams(facts),
    action: "replace",
    state: "outdated",
  },
  {
    when: "it is edited or not ours, and there is `--force` or the project's own command map names it",
    applies: mayReplace,
    action: "replace",
    state: editedOrNotOurs,
  },
];

export const OTHERWISE_WANTED: Decision = {
  when: "it is edited or not ours",
  applies: () => true,
  action: "keep",
  state: editedOrNotOurs,
  warning: keptWarning,
};

const blocksWrite = ({ inTheWay, neverOverwrite }: Facts): boolean => inTheWay === true && !neverOverwrite;

export const UNWANTED: readonly Decision[] = [
  NOT_NAMED,
  {
    when: "it is a submodule that is not checked out, and a wanted path is inside it",
    applies: ({ emptySubmodule }) => emptySubmodule === true,
    action: "keep",
    state: "not-ours",
    warning: (facts) => problem("empty-submodule", whereOf(facts), facts.path),
  },
  {
    when: "it is as we last wrote it or an inherited link, nobody else wants it, and git does not track it or the lockfile lists it",
    applies: isOursToRemove,
    action: "remove",
    state: "stale",
    entry: "none",
  },
  {
    when: "it is as we wrote it some time before, or a folder inherited from `npm-skills`, and the same holds",
    applies: (facts) =>
      facts.writtenEarlier
        ? !facts.locked && isOursToRemove({ ...facts, holdsNoEdit: true, inTheWay: false })
        : facts.inherited === true && facts.disk.kind === "directory" && !isTheTeams(facts),
    action: "replace",
    state: "stale",
    entry: "none",
  },
  {
    when: "it is in a wanted path's way, and there is `--force` or the project's own command map names it",
    applies: (facts) => blocksWrite(facts) && mayReplace(facts),
    action: "replace",
    state: editedOrNotOurs,
    entry: "none",
  },
  {
    when: "it is in a wanted path's way, and is a committed link that git checked out as text",
    applies: (facts) => blocksWrite(facts) && facts.linkAsText === true,
    action: "keep",
    state: "outdated",
    warning: linkAsTextWarning,
  },
  {
    when: "it is in a wanted path's way, and belongs to a map or package that this run did not read",
    applies: (facts) => blocksWrite(facts) && facts.unreadOwner !== undefined,
    action: "none",
    state: "not-ours",
    entry: "unread",
    warning: keptWarning,
  },
  {
    when: "it is in a wanted path's way, and another workspace member wants it",
    applies: (facts) => blocksWrite(facts) && facts.otherMember !== undefined,
    action: "keep",
    state: "not-ours",
    warning: keptForMemberWarning,
  },
  {
    when: "it is in a wanted path's way",
    applies: blocksWrite,
    action: "keep",
    state: editedOrNotOurs,
    warning: keptWarning,
  },
  {
    when: "it is not ours, or belongs to a map or package that this run did not read",
    applies: ({ last, unreadOwner }) => !last || unreadOwner !== undefined,
    entry: "unread",
    action: "none",
    state: "not-ours",
  },
  {
    when: "it is gone, another workspace member lists it, or it is a protected path or outside the project",
    applies: (facts) => isAbsent(facts) || facts.otherMember !== undefined || facts.distrusted === true,
    action: "forget",
    state: "stale",
    entry: "none",
  },
  {
    when: "it is as we last wrote it, and git refuses to say whether it tracks it",
    applies: ({ tracked, disk, last }) => tracked === "unknown" && sameState(disk, last),
    action: "keep",
    state: "stale",
    warning: gitRefusedWarning,
  },
  {
    when: "it is our link, and git tracks it",
    applies: ({ tracked, disk, last }) => tracked === true && disk.kind === "link" && sameState(disk, last),
    action: "forget",
    state: "stale",
    entry: "none",
    warning: ({ path }) => problem("tracked-link", { path }, path),
  },
  {
    when: "git tracks it, and the lockfile does not list it",
    applies: ({ tracked }) => tracked === true,
    action: "forget",
    state: "not-ours",
    entry: "none",
  },
];

export const OTHERWISE_UNWANTED: Decision = {
  when: "it is edited",
  applies: () => true,
  action: "forget",
  state: "edited",
  entry: "none",
  warning: ({ path, part }) =>
    problem("released-edit", { path }, part ? `In ${path}, ${partName(part)}` : path),
};

export function decide(facts: Facts): Decision {
  for (const row of facts.wanted ? WANTED : UNWANTED) if (row.applies(facts)) return row;
  return facts.wanted ? OTHERWISE_WANTED : OTHERWISE_UNWANTED;
}

export const stateIn = ({ state }: Decision, facts: Facts): PathState =>
  typeof state === "string" ? state : state(facts);

export const changesPath = (action: Action): boolean =>
  action === "create" || action === "update" || action === "replace" || action === "remove";
