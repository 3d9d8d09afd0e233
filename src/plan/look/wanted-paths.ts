// The facts of a path that a target has.
import { ADDITION_KEY, type RuleSet, isSkippedOwner } from "../../config/rules/rule";
import { realPathIfAny, statIfAny } from "../../disk/read";
import { type DiskState, NOTHING, type State, sameState } from "../../disk/state";
import { inspectEdit } from "../../ledger/edits";
import type { Entry } from "../../ledger/formats/record";
import { fail } from "../../problems/problem";
import type { Destinations } from "../../targets/destinations/destinations";
import { UNKNOWN_FILE, wantedState } from "../../targets/kinds";
import { type Target, isCommittedCopy, isSeed, keyOf, sourcesOf } from "../../targets/target";
import type { Context } from "../context";
import type { PathFacts } from "../facts";
import { ownerMerger } from "./owners";
import type { UnwantedPaths } from "./unwanted-paths";

function leadsToSource({ path, content, settings }: Target, destinations: Destinations): boolean {
  return (
    (content.kind === "link" || (content.kind === "copy" && settings.sharedMode === "symlink")) &&
    realPathIfAny(destinations.realPathOf(path)) === realPathIfAny(content.source)
  );
}

/** A file's output that names someone's directory is a forgotten slash, not a wish to lose the directory. */
function isForgottenSlash({ path, content }: Target, disk: State, unwanted: UnwantedPaths): boolean {
  const isDirectory = content.kind === "link" && content.isDirectory;
  return disk.kind === "directory" && !isDirectory && !unwanted.holdsEntries(path);
}

/** What is at the path once the paths that go have gone. */
function diskAfterRemovals(
  path: string,
  disk: DiskState,
  last: Entry | undefined,
  unwanted: UnwantedPaths,
): DiskState {
  if (disk.kind === "special") fail("special-file", {}, path);
  if (disk.kind === "directory") return unwanted.willEmpty(path) ? NOTHING : disk;
  return !last && disk.kind !== "absent" && unwanted.willGoUnderOtherCase(path) ? NOTHING : disk;
}

/** The package that supplies a part of a joined file, if the install left it out and the file may hold that part. */
function missingPartOf(
  set: RuleSet,
  target: Target,
  last: Entry | undefined,
  disk: State,
): string | undefined {
  if (set.skippedOwners.length === 0) return undefined;
  const isJoined = target.rule.operation.kind !== "place";
  const skipped = last?.owners.find(
    (owner) => (isJoined || owner.key === ADDITION_KEY) && isSkippedOwner(set, owner),
  );
  // What we ourselves made without the part cannot get worse.
  if (!skipped && sameState(disk, last)) return undefined;
  return skipped?.package ?? (isJoined ? set.missingParts.get(keyOf(target)) : undefined);
}

export function targetInspector(context: Context, unwanted: UnwantedPaths): (target: Target) => PathFacts {
  const { set, request, record, destinations, inherited, others, lockfile, keepsLockfile } = context;
  const ownersFor = ownerMerger(set.wasRead);
  const plugin = request.skipPlugins ? "skipped" : "due";

  return (target) => {
    const { path, content, rule } = target;
    const last = record.entries.get(path);
    const { blocker } = destinations.directoryOf(path);
    const obstacle = blocker === undefined ? undefined : unwanted.obstacle(blocker, target);
    const locked = lockfile.files.has(path);
    const isCommitted = (keepsLockfile || locked) && isCommittedCopy(target);
    const disk = diskAfterRemovals(
      path,
      destinations.look(path, last, isCommitted || locked),
      last,
      unwanted,
    );
    const neverOverwrite = !target.settings.overwrite;
    // Reading a source is wasted where there is no file to compare it with.
    const isComparable =
      content.kind === "link" ||
      isCommitted ||
      request.merged?.has(path) === true ||
      (disk.kind === "file" && !neverOverwrite);
    const wanted = isComparable ? wantedState(target, destinations, last, isCommitted) : UNKNOWN_FILE;
    const owners = ownersFor(target, last);
    const facts: PathFacts = {
      path,
      wanted,
      last,
      disk,
      target,
      owners,
      obstacle,
      neverOverwrite,
      package: rule.owner.package,
      force: request.force,
      seed: isSeed(target),
      plugin: content.kind === "plugin" ? plugin : undefined,
      ownersChanged: owners !== last?.owners,
      locked,
      notNamed: request.only && !request.only(path),
      patchProblem: target.patch?.problem,
      merged: request.merged?.get(path),
      missingPart: missingPartOf(set, target, last, disk),
    };
    if (disk.kind === "absent" || sameState(disk, wanted)) return facts;

    const writers = others.writersOf(path, disk);
    const isUntouchedLink = last?.kind === "link" && last.stamp !== 0 && last.stamp === disk.stamp;
    const isLinkAsText = disk.kind === "file" && destinations.isLinkAsText(path, sourcesOf(content)[0] ?? "");
    if (last && disk.kind === "file" && isComparable && !sameState(disk, last)) {
      facts.edit = inspectEdit(request.root, destinations.realPathOf(path), target, last, wanted);
    }
    facts.key = keyOf(target);
    facts.linkAsText = isLinkAsText && content.kind === "copy" && target.settings.sharedMode === "symlink";
    facts.dangles = disk.kind === "link" && !statIfAny(destinations.realPathOf(path));
    facts.writtenEarlier = disk.kind === "file" && !locked && last?.earlier?.includes(disk.id);
    facts.leadsToSource = disk.kind === "link" && leadsToSource(target, destinations);
    facts.holdsNoEdit = isUntouchedLink || isLinkAsText || facts.leadsToSource || writers.exist;
    // Any member's link to the right source will do, whatever that member wants by now.
    facts.otherMember =
      writers.insisting ?? (facts.leadsToSource && writers.exist ? others.claimantOf(path) : undefined);
    facts.inherited = !last && inherited.covers(path);
    facts.namedByProject = rule.replacesExisting && !isForgottenSlash(target, disk, unwanted);
    facts.holdsUnread = disk.kind === "directory" && unwanted.holdsUnread(path);
    return facts;
  };
}
