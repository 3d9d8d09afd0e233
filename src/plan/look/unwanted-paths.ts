// The facts of the paths that no target has: what the record still lists, and what stands in a target's way.
import { PROCESS_SCOPE } from "../../config/rules/rule";
import { isJunk, isTemporaryName } from "../../disk/junk";
import { directoriesOf, escapes, folded, isWithin, joinPath } from "../../disk/paths";
import { realPathIfAny, walk } from "../../disk/read";
import { type DiskState, NOTHING } from "../../disk/state";
import type { Entry } from "../../ledger/formats/record";
import { collect, fail } from "../../problems/problem";
import { type Targets, foldsCase } from "../../targets/conflicts";
import { isProtected } from "../../targets/destinations/containment";
import type { Destinations } from "../../targets/destinations/destinations";
import { type Target, mappingKeyOf, sourcesOf } from "../../targets/target";
import type { Context } from "../context";
import { type PathFacts, isOursToRemove } from "../facts";

/** Whether the link at `path` leads to a directory that holds the target's source. */
function leadsAbove(path: string, { content }: Target, destinations: Destinations): boolean {
  const [source, real] = [sourcesOf(content)[0] ?? "", destinations.realPathOf(path)].map(realPathIfAny);
  return source !== undefined && real !== undefined && isWithin(source, real);
}

export class UnwantedPaths {
  readonly facts = new Map<string, PathFacts>();
  private recordedDirectories: Set<string> | undefined;
  private foldedNames: Set<string> | undefined;

  constructor(private readonly context: Context) {}

  addAllBut(targets: Targets): void {
    const { set, record, inherited, destinations } = this.context;
    for (const entry of [...record.entries.values()].filter(({ path }) => !targets.has(path))) {
      collect(set.problems, { path: entry.path }, () => {
        const path = this.followMove(entry);
        if (path !== undefined && !targets.has(path)) this.facts.set(path, this.inspect(path, false));
      });
    }
    for (const path of inherited.leftovers(targets, destinations)) {
      if (!record.entries.has(path)) this.facts.set(path, { ...this.inspect(path, false), inherited: true });
    }
  }

  /** The facts of a file or link that stands where `target` needs a directory. */
  obstacle(path: string, target: Target): PathFacts {
    const known = this.facts.get(path);
    if (known?.inTheWay) return known;
    const { destinations, request, inherited } = this.context;
    const facts = this.inspect(path, true);
    const { last, disk } = facts;
    const isMapped = isWithin(path, target.mappedAt);
    facts.inherited = !last && disk.kind === "link" && inherited.covers(path);
    facts.force = request.force;
    facts.neverOverwrite = !target.settings.overwrite;
    facts.namedByProject =
      target.rule.replacesExisting && (isMapped || last !== undefined) && !facts.unreadOwner;
    facts.package = target.rule.owner.package;
    if (disk.kind === "file" && destinations.isLinkAsText(path, sourcesOf(target.content)[0] ?? "")) {
      facts.linkAsText = target.linkedAt !== undefined;
      facts.holdsNoEdit = !facts.linkAsText;
      facts.key = mappingKeyOf({ ...target, mappedAt: path });
    }
    if (disk.kind === "link" && target.linkedAt === path) {
      facts.holdsNoEdit = leadsAbove(path, target, destinations);
    }
    facts.emptySubmodule = disk.kind === "directory";
    if (disk.kind === "special") fail("special-file", {}, path);
    if (!last && !isMapped && !facts.inherited && destinations.leadsIntoPackage(path)) {
      fail("link-into-package", {}, target.path, path);
    }
    this.facts.set(path, facts);
    return facts;
  }

  /** Whether a directory at a wanted path will go by itself, because all in it is ours to remove. */
  willEmpty(directory: string): boolean {
    const files = this.filesIn(directory);
    if (!this.areOursToRemove(files)) return false;
    for (const file of files) this.facts.set(file.path, file);
    return true;
  }

  /** Whether what is at a wanted path is one of ours that will go, under another letter case. */
  willGoUnderOtherCase(path: string): boolean {
    if (this.facts.size === 0) return false;
    this.foldedNames ??= new Set(
      foldsCase(this.context.set.project)
        ? [...this.facts.values()].filter(isOursToRemove).map((facts) => folded(facts.path))
        : [],
    );
    return this.foldedNames.size > 0 && this.foldedNames.has(folded(path));
  }

  holdsEdits(directory: string): boolean {
    return !this.areOursToRemove(this.filesIn(directory));
  }

  holdsEntries(directory: string): boolean {
    this.recordedDirectories ??= directoriesOf(this.context.record.entries.keys());
    return this.recordedDirectories.has(directory);
  }

  holdsUnread(directory: string): boolean {
    return [...this.facts.values()].some(({ path, unreadOwner }) => unreadOwner && isWithin(path, directory));
  }

  private areOursToRemove(files: readonly PathFacts[]): boolean {
    const { request, destinations } = this.context;
    if (!files.every(isOursToRemove)) return false;
    for (const file of files) {
      if (!file.locked) file.tracked = request.git.tracks(destinations.realPathOf(file.path));
    }
    return files.every(isOursToRemove);
  }

  private inspect(path: string, inTheWay: boolean): PathFacts {
    const { set, record, destinations, others, lockfile, request } = this.context;
    const last = record.entries.get(path);
    const owners = last?.owners.filter((owner) => !set.wasRead(owner)) ?? [];
    const isUnread = owners.length > 0;
    // A path that another map owns is no business of this run, unless it is in the way.
    const disk = isUnread && !inTheWay ? NOTHING : destinations.look(path, last);
    const onlyProcess = owners.every(({ scope }) => scope === PROCESS_SCOPE);
    return {
      path,
      wanted: undefined,
      last,
      disk,
      target: undefined,
      owners,
      package: undefined,
      inTheWay,
      notNamed: request.only && !request.only(path),
      locked: lockfile.files.get(path)?.isDisputed === false,
      writtenEarlier: disk.kind === "file" && last?.earlier?.includes(disk.id),
      unreadOwner: isUnread ? (onlyProcess ? "process" : "map") : undefined,
      otherMember:
        (inTheWay
          ? others.writersOf(path, disk).insisting
          : (others.claimantOf(path) ?? others.successorAt(path))) ?? set.foreignPaths.get(path),
      distrusted: last !== undefined && !isUnread && !this.isTrusted(last, disk),
    };
  }

  /** An entry whose directory has been moved, and a link left in its place, is the same file under a new path. */
  private followMove(entry: Entry): string | undefined {
    const { destinations, record } = this.context;
    const path = destinations.canonical(entry.path);
    if (path === entry.path) return path;
    record.entries.delete(entry.path);
    record.isOutdated = true;
    if (record.entries.has(path)) return undefined;
    record.entries.set(path, { ...entry, path });
    return path;
  }

  /** Anyone can write a digest into the record. Away from ordinary project files, the stamp must match too. */
  private isTrusted({ path, stamp }: Entry, disk: DiskState): boolean {
    const { set, destinations, containment } = this.context;
    if (stamp !== 0 && stamp === disk.stamp) return true;
    const { real } = destinations.directoryOf(path);
    if (isProtected(path, false)) return false;
    return (!escapes(path) && isWithin(real, set.project.root)) || containment.isInLocation(real);
  }

  private filesIn(directory: string): PathFacts[] {
    return walk(this.context.destinations.realPathOf(directory), ({ entry }) => isTemporaryName(entry.name))
      .filter(({ entry }) => !entry.isDirectory() && !isJunk(entry.name))
      .map(({ path }) => this.inspect(joinPath(directory, path), true));
  }
}
