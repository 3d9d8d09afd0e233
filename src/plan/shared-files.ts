// Adds the steps for the files that we own parts of.
import { isWithin } from "../disk/paths";
import { NOTHING } from "../disk/state";
import type { LockedLine } from "../ledger/formats/lockfile";
import { collect, fail, stopOnErrors } from "../problems/problem";
import { isProtected } from "../targets/destinations/containment";
import type { PartId } from "../text/parts/document";
import type { Context } from "./context";
import { SharedFilePlanner } from "./parts";
import { type Decided, removes } from "./step";

/** Adds a step for each shared file, and gives the lockfile's lines for those that this run leaves alone. */
export function planSharedFiles(context: Context, decided: Decided): LockedLine[] {
  const { set, request, lockfile, saved, destinations, containment } = context;
  const files = new Map(context.sharedFiles.map((file) => [file.path, file]));
  for (const path of [...lockfile.parts.keys(), ...saved.journal.parts.map((line) => line.path)]) {
    // The lockfile is untrusted.
    const { real } = destinations.directoryOf(path);
    const isInReach =
      !isProtected(path, false) && (isWithin(real, set.project.root) || containment.isInLocation(real));
    if (!files.has(path) && isInReach && destinations.look(path).kind === "file") {
      files.set(path, { path, targets: [], parts: [], lacksConsent: false });
    }
  }
  const leftAlone: LockedLine[] = [];
  const going = new Set(files.size === 0 ? [] : decided.steps.filter(removes).map(({ path }) => path));
  for (const file of files.values()) {
    const { path } = file;
    const locked = [...(lockfile.parts.get(path) ?? [])];
    const isUnread =
      file.targets.length === 0 &&
      locked.length > 0 &&
      locked.every(([, { owners }]) => !owners.some(set.wasRead));
    if (file.lacksConsent || isUnread || request.only?.(path) === false) {
      leftAlone.push(
        ...locked.map(
          ([
            key,
            {
              digests: [first = ""],
              owners,
            },
          ]) => ({ path, part: JSON.parse(key) as PartId, digest: first, owners }),
        ),
      );
      continue;
    }
    collect(set.problems, { ...file.targets[0]?.rule.where, path }, () => {
      const { blocker } = destinations.directoryOf(path);
      if (blocker !== undefined && !going.has(blocker)) fail("no-room", { path }, path, blocker);
      const planner = new SharedFilePlanner(
        context,
        file,
        going.has(path) ? NOTHING : destinations.look(path),
      );
      decided.steps.push(planner.plan());
      decided.warnings.push(...planner.warnings);
    });
  }
  stopOnErrors(set.problems);
  return leftAlone;
}
