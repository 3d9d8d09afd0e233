// The facts of one part of a shared file. They are those of a file, with the part's digest for the file's.
import { type DiskState, NOTHING } from "../../disk/state";
import type { LockedFile } from "../../ledger/formats/lockfile";
import type { SharedFile } from "../../targets/destinations/shared-files";
import { type WantedPart, isFilteredOut } from "../../targets/parts";
import { type Target, isSeed, keyOf } from "../../targets/target";
import { type Document, type PartId, isPartId, partKey } from "../../text/parts/document";
import type { Context } from "../context";
import type { PathFacts } from "../facts";

const stateOf = (id: string): DiskState => ({ kind: "file", id, executable: false, stamp: 0 });

export interface LastPart extends LockedFile {
  /** It may never have reached this file: a run died first, or it is from the other side of a merge. */
  mayBeAbsent?: boolean;
}

/** What the lockfiles say of a file's parts, and what a run that died had noted of them. */
export function lastParts(
  { lockfile, saved, expander, partClaims }: Context,
  { path, targets, parts }: SharedFile,
): Map<string, LastPart> {
  const last = new Map<string, LastPart>();
  for (const [key, line] of lockfile.parts.get(path) ?? []) {
    const id = JSON.parse(key) as PartId;
    // What the project's own filter leaves out is the person's from now on, and stays where it is.
    const isHandedOver = (target: Target): boolean =>
      target.settings.ignore?.isOwn === true && isFilteredOut(id, target, expander.filters);
    if (isPartId(id) && targets.some(isHandedOver)) continue;
    // Only a whole file can be ejected. So if this one is still shared, no side of a conflict has done that.
    last.set(
      key,
      line.isDisputed && targets.length > 0 ? { ...line, isDisputed: false, mayBeAbsent: true } : line,
    );
  }
  for (const { part = [], digest: noted, owners } of saved.journal.parts.filter(
    (line) => line.path === path,
  )) {
    const known = last.get(partKey(part));
    last.set(partKey(part), {
      digests: [...(known?.digests ?? []), noted],
      owners,
      isDisputed: false,
      mayBeAbsent: !known,
    });
  }
  // What another member has put there is not the person's, and whichever member leaves last takes it away.
  const claims = partClaims.get(path) ?? [];
  const wanted = new Set(partClaims.has(path) ? parts.map(({ id }) => partKey(id)) : []);
  for (const [key, [claim]] of claims) {
    const id = JSON.parse(key) as PartId;
    const isRelevant = isPartId(id) ? wanted.has(key) : wanted.size > 0 && id[0] !== "order";
    if (claim && isRelevant && !last.has(key)) {
      last.set(key, { digests: [...claim.digests], owners: [], isDisputed: false });
    }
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
  locked: LastPart | undefined;
  fileExists: boolean;
}

export function inspectPart(
  { set, request, partClaims }: Context,
  document: Document,
  { path, id, wanted, locked, fileExists }: Subject,
): PartFacts {
  const claims = partClaims.get(path)?.get(partKey(id)) ?? [];
  const found = document.look(id, [
    ...(locked?.digests ?? []),
    ...(wanted ? [wanted.digest] : []),
    ...claims.flatMap(({ digests }) => digests),
  ]);
  const there = found === "blocked" ? undefined : found;
  const matching = locked?.digests.find((each) => each === there?.digest);
  const lastDigest = matching ?? (locked?.mayBeAbsent ? undefined : locked?.digests[0]);
  const unread = locked?.owners.filter((owner) => !set.wasRead(owner)) ?? [];
  const owners = [...(wanted?.owners ?? []), ...unread];
  const last =
    locked && lastDigest !== undefined
      ? { ...stateOf(lastDigest), path, owners: locked.owners, sourceStamp: 0 }
      : undefined;
  const target = wanted?.target;
  // Removing it would take something of the person's along, so for that it counts as edited.
  const disk = there ? stateOf(!wanted && there.holdsMore ? "" : there.digest) : NOTHING;
  const writers = claims.filter(({ digests }) => digests.includes(disk.id));
  const insisting = wanted
    ? writers.find((claim) => claim.wanted.includes(disk.id))
    : claims.find((claim) => claim.wanted.length > 0);
  return {
    path,
    part: id,
    target,
    wanted: wanted && stateOf(wanted.digest),
    last,
    disk,
    holdsNoEdit: there !== undefined && writers.length > 0,
    otherMember: insisting?.member,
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
