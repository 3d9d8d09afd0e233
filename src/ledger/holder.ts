// The one answer to "whose is what is in this slot?".
import { PROCESS_SCOPE, type SelectedRules } from "../config/rules/rule";
import { type DiskState, sameState } from "../disk/state";
import type { Slot } from "../targets/slot";
import { type Claim, type Entry, hasWritten } from "./entry";
import type { Ledger } from "./ledger";
import type { Wishes } from "./members/wishes";

export type Holder =
  /** Nothing is there. */
  | "nobody"
  /** It is as we last wrote it, or holds nobody's work. */
  | "us"
  /** An old block lists it, or we wrote those bytes some time before. */
  | "probably us"
  /** It is in the repository, and a sparse checkout keeps it out of the tree. */
  | "git"
  /** Another workspace member, or another tool, wants it. */
  | "member"
  /** A map or a package that this run did not read. */
  | "unread"
  /** Git tracks it, and the lockfile does not list it. */
  | "team"
  /** It is a committed link that git checked out as text, and this machine makes a copy in place of the link. */
  | "link as text"
  /** It is edited, or was never ours. */
  | "person"
  /** Its entry points where a stored file may not reach on its word alone. */
  | "out of reach"
  /** It would be ours, but git refuses to say whether it tracks it. */
  | "unknown";

/** What a look at a slot has found. */
export interface Sighting extends Slot {
  role: "wanted" | "in the way" | "unwanted";
  last: Entry | undefined;
  disk: DiskState;
  /** It is just what is wanted. */
  isRight?: boolean;
  /** It is a link to the wanted source, or the text that git makes of one. */
  holdsNoWork?: boolean;
  leadsToSource?: boolean;
  isLinkAsText?: boolean;
  isInherited?: boolean;
  /** Something of the person's, such as a comment, would go with it. */
  holdsMore?: boolean;
  /** It is a key that we wrote, in a file that is still there. If it is gone, the person took it out. */
  mustBeThere?: boolean;
  isOutOfReach?: boolean;
}

export interface Holding {
  holder: Holder;
  /** For "member": its directory, relative to the project, or the tool's name. */
  member?: string;
}

export class Holders {
  constructor(
    private readonly ledger: Ledger,
    private readonly wishes: Wishes,
    private readonly set: SelectedRules,
  ) {}

  of(seen: Sighting): Holding {
    if (seen.role === "wanted") return this.ofWanted(seen);
    const unread = seen.last?.owners.filter((owner) => !this.set.wasRead(owner)) ?? [];
    if (unread.length === 0) return this.ofUnwanted(seen);
    // `process()` never returns to clear up, so it has no say over a path that another needs.
    const givesWay = seen.role === "in the way" && unread.every(({ scope }) => scope === PROCESS_SCOPE);
    return { holder: givesWay && this.ofUnwanted(seen).holder === "us" ? "us" : "unread" };
  }

  private ofWanted(seen: Sighting): Holding {
    const { disk, last } = seen;
    if (disk.kind === "absent") return { holder: seen.mustBeThere ? "person" : this.holderOfNothing(seen) };
    if (seen.isRight) return { holder: "us" };
    if (seen.holdsMore) return { holder: "person" };
    if (seen.isLinkAsText) return { holder: "link as text" };
    const writers = this.writersOf(seen);
    // Under pnpm, each member reaches the same file through its own node_modules, so any member's link will do.
    const insisting = writers.find(
      (claim) => seen.leadsToSource === true || this.wishes.stillWants(claim, disk),
    );
    if (insisting) return this.heldBy(insisting);
    if (sameState(disk, last) || seen.holdsNoWork || writers.length > 0) return { holder: "us" };
    if (!seen.isInherited && !this.wasWrittenEarlier(seen)) return { holder: "person" };
    return { holder: this.ledger.isTheTeams(seen.path) === false ? "probably us" : "team" };
  }

  private ofUnwanted(seen: Sighting): Holding {
    const { disk, last, part, holdsNoWork, isInherited } = seen;
    const isInTheWay = seen.role === "in the way";
    if (seen.isLinkAsText) return { holder: "link as text" };
    const other = this.otherWhoNeeds(seen);
    if (other) return other;
    if (disk.kind === "absent") return { holder: this.holderOfNothing(seen) };
    if (seen.isOutOfReach) return { holder: "out of reach" };
    const isWritten = sameState(disk, last) || (part !== undefined && this.writersOf(seen).length > 0);
    const isOurs =
      !seen.holdsMore &&
      (isWritten || holdsNoWork === true || (isInherited === true && disk.kind === "link"));
    // A link of ours holds no work, and gives way to what is wanted in its place even if it was committed.
    if (isOurs && isInTheWay && (last?.kind === "link" || holdsNoWork)) return { holder: "us" };
    const isLikely = this.wasWrittenEarlier(seen) || (isInherited === true && disk.kind === "directory");
    const holder = isOurs ? "us" : isLikely ? "probably us" : "person";
    // Starting git costs more than a whole run with nothing to do, so it is asked only where its answer counts.
    if (holder === "person" && (isInTheWay || !last)) return { holder };
    const isTheTeams = part ? last?.isDisputed : this.ledger.isTheTeams(seen.path);
    if (isTheTeams === "unknown") return { holder: holder === "person" ? holder : "unknown" };
    return { holder: isTheTeams ? "team" : holder };
  }

  private holderOfNothing({ path, part }: Sighting): Holder {
    return !part && this.ledger.isKeptOut(path) ? "git" : "nobody";
  }

  /** Whichever member leaves a slot last takes away what is there. */
  private otherWhoNeeds(seen: Sighting): Holding | undefined {
    const { ledger, wishes } = this;
    const isInTheWay = seen.role === "in the way";
    // After a merge in git, a member may know only an older version, and would take our file for an edit.
    const heirs = (): readonly Claim[] =>
      !seen.part && sameState(seen.disk, seen.last) ? this.writersOf(seen) : ledger.claimsAt(seen);
    const claim = isInTheWay
      ? this.writersOf(seen).find((each) => wishes.stillWants(each, seen.disk))
      : heirs().find((each) => !seen.part || wishes.wantsSlot(each));
    if (claim) return this.heldBy(claim);
    if (seen.part) return undefined;
    const member =
      (isInTheWay ? undefined : ledger.others.successorAt(seen.path)) ?? this.set.foreignPaths.get(seen.path);
    return member === undefined ? undefined : { holder: "member", member };
  }

  private writersOf(seen: Sighting): Claim[] {
    return this.ledger.claimsAt(seen).filter((claim) => hasWritten(claim, seen.disk));
  }

  /** Going back to an old version of a committed file is an edit like any other. */
  private wasWrittenEarlier({ path, disk, last }: Sighting): boolean {
    return disk.kind === "file" && last?.earlier?.includes(disk.id) === true && !this.ledger.isLocked(path);
  }

  private heldBy({ member }: Claim): Holding {
    return { holder: "member", member: this.set.project.relative(member) };
  }
}
