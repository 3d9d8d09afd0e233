// The facts of one part of a shared file. They are those of a file, with the part's digest for the file's.
import { type DiskState, NOTHING } from "../destinations/destinations";
import { type Document, type PartId, partKey } from "../parts/document";
import type { LockedFile } from "../state/lockfile";
import type { WantedPart } from "../targets/parts";
import { isSeed, keyOf } from "../targets/target";
import type { Context } from "./context";
import type { PathFacts } from "./facts";

const stateOf = (id: string): DiskState => ({ kind: "file", id, executable: false, stamp: 0 });

/** What the lockfile says of a file's parts, and what a run that died had noted of them. */
export function lastParts(
  { lockfile, saved }: Context,
  path: string,
): Map<string, LockedFile & { isOnlyNoted?: boolean }> {
  const last = new Map<string, LockedFile & { isOnlyNoted?: boolean }>(lockfile.parts.get(path));
  for (const { part = [], digest: noted, owners } of saved.journal.parts.filter(
    (line) => line.path === path,
  )) {
    const known = last.get(partKey(part));
    last.set(partKey(part), {
      digests: [...(known?.digests ?? []), noted],
      owners,
      isDisputed: false,
      isOnlyNoted: !known,
    });
  }
  return last;
}

export interface PartFacts extends PathFacts {
  part: PartId;
  /** The formatting that a change would lose is backed up, in case it was an edit. */
  isReformatted: boolean;
}

interface Subject {
  path: string;
  id: PartId;
  wanted: WantedPart | undefined;
  locked: (LockedFile & { isOnlyNoted?: boolean }) | undefined;
  fileExists: boolean;
}

export function inspectPart(
  { set, request }: Context,
  document: Document,
  { path, id, wanted, locked, fileExists }: Subject,
): PartFacts {
  const found = document.look(id, [...(locked?.digests ?? []), ...(wanted ? [wanted.digest] : [])]);
  const there = found === "blocked" ? undefined : found;
  const matching = locked?.digests.find((each) => each === there?.digest);
  const lastDigest = matching ?? (locked?.isOnlyNoted ? undefined : locked?.digests[0]);
  const unread = locked?.owners.filter((owner) => !set.wasRead(owner)) ?? [];
  const owners = [...(wanted?.owners ?? []), ...unread];
  const last =
    locked && lastDigest !== undefined
      ? { ...stateOf(lastDigest), path, owners: locked.owners, sourceStamp: 0 }
      : undefined;
  const target = wanted?.target;
  return {
    path,
    part: id,
    target,
    wanted: wanted && stateOf(wanted.digest),
    last,
    // Removing it would take something of the person's along, so for that it counts as edited.
    disk: there ? stateOf(!wanted && there.holdsMore ? "" : there.digest) : NOTHING,
    owners,
    package: target?.rule.owner.package,
    key: target && keyOf(target),
    force: request.force,
    seed: target && isSeed(target),
    neverOverwrite: target && !target.settings.overwrite,
    isKey: id[0] !== "section" && fileExists,
    keyIsBlocked: found === "blocked",
    isReformatted: there?.isReformatted === true,
    unreadOwner: !wanted && unread.length > 0 ? "map" : undefined,
    // The other side of a merge conflict may have ejected it.
    tracked: locked?.isDisputed,
    locked: !locked?.isDisputed,
  };
}
