// Workspace members may share a location above them. Each keeps its own record, and reads the others'
// before it removes or overwrites anything there.
import { escapes, isWithin, resolvePath } from "../project/paths";
import type { Project } from "../project/project";
import { type Entry, STATE_DIRECTORY, type State, emptyRecord } from "../record/record";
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

export interface Peers {
  claims: Claims;
  /** The directories that they made. Whichever member leaves one last takes it away. */
  directories: string[];
}

function peerRoots(project: Project, reachesOutside: boolean): string[] {
  const boundary = reachesOutside ? project.boundary : project.root;
  const roots = [boundary, ...readMembers(boundary).map((member) => resolvePath(boundary, member))];
  return roots.filter((root) => root !== project.root && isWithin(root, boundary));
}

export async function readPeers(
  project: Project,
  reachesOutside: boolean,
  concerns: (path: string) => boolean,
  wantsOf: WantsOf,
): Promise<Peers> {
  const claims = new Map<string, Claim[]>();
  const directories: string[] = [];
  for (const root of peerRoots(project, reachesOutside)) {
    const member = project.relative(root);
    const { record = emptyRecord() } = readSaved(root, `${member}/${STATE_DIRECTORY}`);
    const isShared = (path: string): boolean => root === project.boundary || escapes(path);
    const here = (path: string): string => project.relative(resolvePath(root, path));
    directories.push(...[...record.directories].filter(isShared).map(here));
    const entries = [...record.entries.values()].filter(({ path }) => isShared(path));
    const wants = entries.some(({ path }) => concerns(here(path))) ? await wantsOf(root) : () => true;
    for (const entry of entries) {
      const path = here(entry.path);
      const claim = { member, entry, stillWants: (state: State) => wants(entry.path, state) };
      claims.set(path, [...(claims.get(path) ?? []), claim]);
    }
  }
  return { claims, directories };
}
