// Workspace members may share a location above them. Each keeps its own record, and reads the others'
// before it removes or overwrites anything there.
import { Destinations } from "../destinations/destinations";
import type { Git } from "../destinations/git";
import { wantedState } from "../destinations/wanted";
import { escapes, isWithin, relativePath, resolvePath } from "../disk/paths";
import { collect } from "../problems/problem";
import { Project } from "../project/project";
import { type Owner, SCAFFOLD_SCOPE } from "../rules/rule";
import { selectRules } from "../rules/select";
import { STATE_DIRECTORY } from "../state/names";
import { type Entry, emptyRecord, sameState } from "../state/record";
import { readMembers, readSaved } from "../state/saved";
import type { Targets } from "../targets/conflicts";
import { type ExpandOptions, Expander } from "../targets/expand";
import { resolveTargets } from "../targets/targets";
import { hasDeparted } from "./departed";

/** Another member's record lists a path. */
export interface Claim {
  /** The other project, relative to this one. */
  member: string;
  entry: Entry;
  /** Whether that project's config, read now, still asks for what it wrote. */
  isStillWanted: boolean;
}

export type Claims = ReadonlyMap<string, Claim[]>;

export interface OtherMembers {
  claims: Claims;
  /** The directories that they made. Whichever member leaves one last takes it away. */
  directories: string[];
  /** The members that are gone, relative to the repository, and what they had deployed outside themselves. */
  departed: string[];
  orphans: Entry[];
}

const ORPHAN_OWNERS: readonly Owner[] = [{ scope: SCAFFOLD_SCOPE, key: "a member that is gone" }];

function otherRoots(project: Project, reachesOutside: boolean): string[] {
  const boundary = reachesOutside ? project.boundary : project.root;
  const roots = [boundary, ...readMembers(boundary).map((member) => resolvePath(boundary, member))];
  return roots.filter((root) => root !== project.root && isWithin(root, boundary));
}

/** Says whether the project at `root` still wants one of its record's entries. */
async function readWishes(root: string, options: ExpandOptions): Promise<(entry: Entry) => boolean> {
  const project = collect([], {}, () => new Project(root));
  // Its own run reports what is wrong with it.
  if (!project) return () => true;
  const set = await selectRules(project, { kind: "project" });
  const targets = resolveTargets(new Expander(set, options), true);
  const destinations = new Destinations(project, () => false);
  // A project that cannot be read in full is taken to want what it has.
  const isUnsure = set.skippedOwners.length > 0 || set.problems.some(({ severity }) => severity === "error");
  return (entry) => {
    const target = targets.get(entry.path);
    if (!target) return isUnsure;
    const wanted = collect([], {}, () =>
      wantedState(target, destinations, entry, entry.textId !== undefined),
    );
    return !wanted || sameState(wanted, entry);
  };
}

export async function readOtherMembers(
  project: Project,
  reachesOutside: boolean,
  targets: Targets,
  options: ExpandOptions,
  git: Git,
): Promise<OtherMembers> {
  const departed: string[] = [];
  const orphans: Entry[] = [];
  const claims = new Map<string, Claim[]>();
  const directories: string[] = [];
  for (const root of otherRoots(project, reachesOutside)) {
    const member = project.relative(root);
    const { record = emptyRecord() } = readSaved(root, `${member}/${STATE_DIRECTORY}`);
    const isShared = (path: string): boolean => root === project.boundary || escapes(path);
    const here = (path: string): string => project.relative(resolvePath(root, path));
    directories.push(...[...record.directories].filter(isShared).map(here));
    if (root !== project.boundary && hasDeparted(root, git)) {
      departed.push(relativePath(reachesOutside ? project.boundary : project.root, root));
      const shared = [...record.entries.values()].filter(({ path }) => isShared(path));
      orphans.push(...shared.map((entry) => ({ ...entry, path: here(entry.path), owners: ORPHAN_OWNERS })));
      continue;
    }
    let wants: ((entry: Entry) => boolean) | undefined;
    for (const entry of record.entries.values()) {
      if (!isShared(entry.path)) continue;
      const path = here(entry.path);
      const isStillWanted = !targets.has(path) || (wants ??= await readWishes(root, options))(entry);
      claims.set(path, [...(claims.get(path) ?? []), { member, entry, isStillWanted }]);
    }
  }
  return { claims, directories, departed, orphans };
}
