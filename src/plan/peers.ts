// Workspace members may share a location above them. Each keeps its own record, and reads the others'
// before it removes or overwrites anything there.
import { escapes, isWithin, relativePath, resolvePath } from "../project/paths";
import type { Project } from "../project/project";
import { type Entry, STATE_DIRECTORY, type State } from "../record/record";
import { readMembers, readSaved } from "../record/saved";

export interface Claim {
  /** The other project, relative to this one. */
  member: string;
  entry: Entry;
  /** Whether that project's config, read now, asks for this state. */
  stillWants: (state: State) => boolean;
}

export type Claims = ReadonlyMap<string, Claim[]>;

/** Says what the project at `root` wants at one of its paths. */
export type WantsOf = (root: string) => Promise<(path: string, state: State) => boolean>;

function readPeers(project: Project, reachesOutside: boolean): Map<string, Entry[]> {
  const boundary = reachesOutside ? project.boundary : project.root;
  const roots = [boundary, ...readMembers(boundary).map((member) => resolvePath(boundary, member))];
  const peers = new Map<string, Entry[]>();
  for (const root of roots) {
    if (root === project.root || !isWithin(root, boundary)) continue;
    const { record } = readSaved(root, `${project.relative(root)}/${STATE_DIRECTORY}`);
    const entries = [...(record?.entries.values() ?? [])];
    peers.set(root, root === boundary ? entries : entries.filter(({ path }) => escapes(path)));
  }
  return peers;
}

export async function claimsOn(
  project: Project,
  reachesOutside: boolean,
  concerns: (path: string) => boolean,
  wantsOf: WantsOf,
): Promise<Claims> {
  const claims = new Map<string, Claim[]>();
  for (const [root, entries] of readPeers(project, reachesOutside)) {
    const seen = entries.map((entry) => ({
      entry,
      path: relativePath(project.root, resolvePath(root, entry.path)),
    }));
    const wants = seen.some(({ path }) => concerns(path)) ? await wantsOf(root) : () => true;
    for (const { entry, path } of seen) {
      const claim = {
        member: project.relative(root),
        entry,
        stillWants: (state: State) => wants(entry.path, state),
      };
      claims.set(path, [...(claims.get(path) ?? []), claim]);
    }
  }
  return claims;
}
