// The facts of a path that a target has.
import { type Destinations, type DiskState, NOTHING } from "../destinations/destinations";
import { UNKNOWN_FILE, wantedState } from "../destinations/wanted";
import { realPathIfAny } from "../disk/read";
import { fail } from "../problems/problem";
import { type Entry, type State, sameState } from "../state/record";
import { type Target, isSeed } from "../targets/target";
import type { Context } from "./context";
import type { PathFacts } from "./facts";
import { ownerMerger } from "./owners";
import type { UnwantedPaths } from "./unwanted-paths";

function leadsToSource({ path, content }: Target, destinations: Destinations): boolean {
  return (
    content.kind === "link" && realPathIfAny(destinations.realPathOf(path)) === realPathIfAny(content.source)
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

export function targetInspector(context: Context, unwanted: UnwantedPaths): (target: Target) => PathFacts {
  const { set, request, record, destinations, inherited, claims } = context;
  const ownersFor = ownerMerger(set.wasRead);
  const plugin = request.skipPlugins ? "skipped" : "due";

  return (target) => {
    const { path, content, rule } = target;
    const last = record.entries.get(path);
    const { blocker } = destinations.directoryOf(path);
    const obstacle = blocker === undefined ? undefined : unwanted.obstacle(blocker, target);
    const disk = diskAfterRemovals(path, destinations.look(path, last), last, unwanted);
    const neverOverwrite = !target.settings.overwrite;
    // Reading a source is wasted where there is no file to compare it with.
    const isComparable = content.kind === "link" || (disk.kind === "file" && !neverOverwrite);
    const wanted = isComparable ? wantedState(target, destinations, last) : UNKNOWN_FILE;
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
    };
    if (disk.kind === "absent" || sameState(disk, wanted)) return facts;

    const writers = (claims.get(path) ?? []).filter(({ entry }) => sameState(entry, disk));
    const isUntouchedLink = last?.kind === "link" && last.stamp !== 0 && last.stamp === disk.stamp;
    facts.leadsToSource = disk.kind === "link" && leadsToSource(target, destinations);
    facts.holdsNoEdit = isUntouchedLink || facts.leadsToSource || writers.length > 0;
    facts.otherMember = writers.find(({ isStillWanted }) => isStillWanted)?.member;
    facts.inherited = !last && inherited.covers(path);
    facts.namedByProject = rule.replacesExisting && !isForgottenSlash(target, disk, unwanted);
    facts.holdsUnread = disk.kind === "directory" && unwanted.holdsUnread(path);
    return facts;
  };
}
