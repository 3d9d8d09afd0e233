// Which shared files a run plans, and which it leaves alone.
import { NOTHING } from "../disk/state";
import type { LockedLine } from "../ledger/formats/lockfile";
import { collect, fail } from "../problems/problem";
import type { SharedFile } from "../targets/destinations/shared-files";
import type { Context } from "./context";
import { lockedLines, traceLines } from "./lockfile-plan";
import { SharedFilePlanner } from "./shared-file";
import { type Decided, removes } from "./step";

/** Those that a target merges into, and those that the ledger says we have parts in. */
function sharedFilesOf({ sharedFiles, ledger, destinations, containment }: Context): SharedFile[] {
  const wanted = new Set(sharedFiles.map(({ path }) => path));
  const former = ledger.sharedPaths.filter(
    (path) => !wanted.has(path) && containment.isInReach(path) && destinations.look(path).kind === "file",
  );
  return [...sharedFiles, ...former.map((path) => ({ path, targets: [], parts: [], lacksConsent: false }))];
}

/** Adds a step for each shared file, and gives the lockfile's lines for those that this run leaves alone. */
export function planSharedFiles(context: Context, decided: Decided): LockedLine[] {
  const { set, request, ledger, destinations } = context;
  const files = sharedFilesOf(context);
  const going = new Set(files.length === 0 ? [] : decided.steps.filter(removes).map(({ path }) => path));
  return files.flatMap((file) => {
    const { path } = file;
    const entries = ledger.partsOf(path).filter(({ word }) => word === "lockfile");
    const isUnread =
      file.targets.length === 0 &&
      entries.length > 0 &&
      entries.every(({ owners }) => !owners.some(set.wasRead));
    if (file.lacksConsent || isUnread || request.only?.(path) === false) {
      return [
        ...entries.flatMap((entry) => lockedLines(entry, entry, entry.owners)),
        ...traceLines(path, ledger.tracesOf(path)),
      ];
    }
    collect(decided.problems, { ...file.targets[0]?.rule.where, path }, () => {
      const { blocker } = destinations.directoryOf(path);
      if (blocker !== undefined && !going.has(blocker)) fail("no-room", { path }, path, blocker);
      const planner = new SharedFilePlanner(
        context,
        file,
        going.has(path) ? NOTHING : destinations.look(path),
      );
      decided.steps.push(planner.plan());
      decided.problems.push(...planner.decided.problems);
    });
    return [];
  });
}
