// What a run does at one path.
import type { Owner } from "../config/rules/rule";
import { sourceStampOf } from "../disk/content";
import { isWithin } from "../disk/paths";
import { type DiskState, type State, sameState } from "../disk/state";
import type { LockedLine } from "../ledger/formats/lockfile";
import { type Entry, earlierAfter } from "../ledger/formats/record";
import type { Target } from "../targets/target";
import type { PartId } from "../text/parts/document";
import type { Action, PathState, Problem } from "../types";
import { changesPath, decide, stateIn } from "./decide";
import type { Edit, PathFacts } from "./facts";

export interface PartStep {
  readonly id: PartId;
  readonly action: Action;
  readonly state: PathState;
  readonly package: string | undefined;
  /** What is wanted there. */
  readonly value: unknown;
}

export interface PartsPlan {
  readonly steps: readonly PartStep[];
  readonly targets: readonly Target[];
  /** The whole file after the run, if that changes it and it stays. */
  readonly bytes: Buffer | undefined;
  /** The file's lines in the lockfile, after the run. */
  readonly lines: readonly LockedLine[];
  readonly losesFormatting: boolean;
  /** If the file goes: the directories that we had made for it. */
  readonly directories: readonly string[];
}

export interface Step {
  readonly path: string;
  readonly action: Action;
  readonly state: PathState;
  /** Nothing for a path that is not wanted. */
  readonly target: Target | undefined;
  /** A link's text, or a file's digest where that was needed to decide. */
  readonly wanted: State | undefined;
  readonly disk: DiskState;
  /** What the record holds for this path, before the run. */
  readonly last: Entry | undefined;
  /** What it will hold if this step writes nothing. */
  readonly entry: Entry | undefined;
  /** Whose the path is once this step has written it. */
  readonly owners: readonly Owner[];
  /** Git was asked, and tracks it. */
  readonly tracked: boolean;
  /** The block and the lockfile go on saying of it what they did. */
  readonly isLeftAlone: boolean;
  readonly edit: Edit | undefined;
  /** The package that supplies a part of the file, and that the install left out. */
  readonly missingPart?: string;
  /** What `update` writes in place of the target's content. */
  readonly merged: Buffer | undefined;
  /** Set for a file that we own only parts of. It never has an entry. */
  readonly parts?: PartsPlan;
}

/** Whether the step changes a deployed path. */
export const writes = ({ action }: Step): boolean => changesPath(action);

/** A path that is not wanted goes, and with "replace", into a backup. */
export const removes = (step: Step): boolean =>
  step.parts ? step.action === "remove" : !step.target && writes(step);

/** What `update` writes is still an edit, unless a saved patch gives the same. */
export const staysEdited = ({ merged, target }: Step): boolean =>
  merged !== undefined && !(target?.content.kind === "derived" && target.content.bytes.equals(merged));

/** The entry for a path that is as it should be, with the stamps that spare the next run from reading it. */
function entryFromDisk({ path, disk, last, wanted, target, owners }: PathFacts): Entry {
  if (disk === last && wanted === last && owners === last.owners) return last;
  const content = target?.content;
  const sourceStamp =
    !content || content.kind === "link" || content.kind === "plugin" ? 0 : sourceStampOf(content);
  const executable = wanted?.executable ?? false;
  const { kind, id, stamp } = disk;
  return {
    kind,
    id,
    textId: wanted?.textId,
    executable,
    path,
    owners,
    stamp,
    sourceStamp,
    earlier: earlierAfter(last, id),
    displaced: sameState(last, disk) ? last?.displaced : undefined,
  };
}

export interface Decided {
  steps: Step[];
  /** The entries of maps and packages that this run did not read. They have no step. */
  unreadEntries: Map<string, Entry>;
  warnings: Problem[];
}

/** The second of a run's three steps: asks the table about each path. */
export function decideAll(all: readonly PathFacts[]): Decided {
  const decided: Decided = { steps: [], unreadEntries: new Map(), warnings: [] };
  for (const facts of all) {
    const { path, target, wanted, disk, last, owners, edit, merged, missingPart } = facts;
    const row = decide(facts);
    const { action } = row;
    if (row.warning) decided.warnings.push(row.warning(facts));
    if (row.entry === "unread") {
      if (last) {
        decided.unreadEntries.set(path, owners.length === last.owners.length ? last : { ...last, owners });
      }
    } else {
      const state = stateIn(row, facts);
      const entry = row.entry === "disk" ? entryFromDisk(facts) : row.entry === "none" ? undefined : last;
      decided.steps.push({
        path,
        action,
        state,
        target,
        wanted,
        disk,
        last,
        entry,
        owners,
        tracked: facts.tracked === true,
        isLeftAlone: row.leavesAlone === true,
        edit,
        missingPart,
        merged,
      });
    }
  }
  // An edit does not stay behind if its directory goes into a backup.
  const replaced = decided.steps.filter(
    ({ action, disk }) => action === "replace" && disk.kind === "directory",
  );
  const isBackedUp = ({ code, path = "" }: Problem): boolean =>
    code === "released-edit" && replaced.some((step) => isWithin(path, step.path));
  return { ...decided, warnings: decided.warnings.filter((each) => !isBackedUp(each)) };
}
