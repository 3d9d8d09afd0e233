// What the lockfile will say after the run.
import { type Owner, PROCESS_SCOPE } from "../config/rules/rule";
import { LOCKFILE_NAME } from "../disk/names";
import type { State } from "../disk/state";
import { type LockedLine, formatLockfile } from "../ledger/formats/lockfile";
import { hiddenWarnings } from "../targets/destinations/own-rules";
import { isCommittedCopy } from "../targets/target";
import type { Problem } from "../types";
import type { Context } from "./context";
import { type Decided, writes } from "./step";

export interface LockfilePlan {
  /** Nothing if there is nothing to list. */
  readonly text: string | undefined;
  readonly changed: boolean;
}

export function planLockfile(
  context: Context,
  { steps, unreadEntries }: Decided,
  otherLines: readonly LockedLine[],
): { lockfile: LockfilePlan; warnings: Problem[] } {
  const { lockfile, keepsLockfile, request } = context;
  const files: LockedLine[] = [...otherLines, ...steps.flatMap(({ parts }) => parts?.lines ?? [])];
  const list = (path: string, state: State | undefined, all: readonly Owner[]): void => {
    // What `process()` did on one machine is no concern of the others.
    const owners = all.filter(({ scope }) => scope !== PROCESS_SCOPE);
    if (state?.kind === "file" && owners.length > 0) {
      files.push({ path, digest: state.textId ?? state.id, owners });
    }
  };
  for (const [path, entry] of lockfile.files.size > 0 ? unreadEntries : []) {
    if (lockfile.files.has(path)) list(path, entry, entry.owners);
  }
  for (const step of steps) {
    const { path, target, entry } = step;
    if (step.parts) continue;
    const wasListed = lockfile.files.has(path);
    const belongs =
      target && !step.isLeftAlone ? isCommittedCopy(target) && (keepsLockfile || wasListed) : wasListed;
    if (target && writes(step)) {
      if (belongs) list(path, step.wanted, step.owners);
    } else if (entry && belongs) list(path, entry, entry.owners);
  }
  const text = formatLockfile(files);
  const added = [...new Set(files.map(({ path }) => path))].filter(
    (path) => !lockfile.files.has(path) && !lockfile.parts.has(path),
  );
  return {
    lockfile: { text: text?.replaceAll("\n", lockfile.newline), changed: text !== lockfile.text },
    warnings:
      added.length === 0
        ? []
        : hiddenWarnings(
            request.root,
            request.git,
            lockfile.text === undefined ? [LOCKFILE_NAME, ...added] : added,
          ),
  };
}
