// Several members may merge into one file. Each lists the parts that it wants in its own lockfile, and reads the
// others' before it adds, changes or removes one.
import { relativePath, resolvePath } from "../disk/paths";
import { readingUnobserved } from "../disk/probes";
import { realPathIfAny } from "../disk/read";
import { collect } from "../problems/problem";
import { findWorkspaceRoot } from "../project/boundary";
import { type LockedFile, readLockfile } from "../state/lockfile";
import { listMembers } from "./members";

/** What one project's lockfile lists in a file, by `partKey`. */
export interface ListedParts {
  root: string;
  parts: ReadonlyMap<string, LockedFile>;
}

/** Another project lists a part. */
export interface PartClaim {
  /** Relative to this project. */
  member: string;
  digests: readonly string[];
  /** The versions that its config may still ask for. Empty if it no longer wants the part. */
  wanted: readonly string[];
}

export class PartLists {
  private readonly byWorkspace = new Map<string, Map<string, ListedParts[]>>();

  forget(): void {
    this.byWorkspace.clear();
  }

  /** What the other projects of a workspace list in the file at this real path. */
  ofOthers(root: string, real: string): ListedParts[] {
    const workspace = collect([], {}, () => findWorkspaceRoot(root));
    if (workspace === undefined) return [];
    const lists = this.byWorkspace.get(workspace) ?? readLists(workspace);
    this.byWorkspace.set(workspace, lists);
    return lists.get(real)?.filter((each) => each.root !== root) ?? [];
  }
}

function readLists(workspace: string): Map<string, ListedParts[]> {
  readingUnobserved();
  const lists = new Map<string, ListedParts[]>();
  for (const member of ["", ...(collect([], {}, () => listMembers(workspace)) ?? [])]) {
    // What is wrong with a member is for its own run to report.
    collect([], {}, () => {
      const root = realPathIfAny(resolvePath(workspace, member)) ?? workspace;
      for (const [path, parts] of readLockfile(root).parts) {
        const real = realPathIfAny(resolvePath(root, path));
        if (real !== undefined) lists.set(real, [...(lists.get(real) ?? []), { root, parts }]);
      }
    });
  }
  return lists;
}

/** The digest that a project wants for a part of the file at a real path: "unknown" if it cannot be read in full. */
export type PartWishes = (real: string, key: string) => string | undefined;

/** By `partKey`. */
export async function claimsOnParts(
  root: string,
  real: string,
  lists: PartLists,
  wishesOf: (root: string) => Promise<PartWishes>,
): Promise<Map<string, PartClaim[]>> {
  const claims = new Map<string, PartClaim[]>();
  for (const other of lists.ofOthers(root, real)) {
    const wishes = await wishesOf(other.root);
    for (const [key, { digests }] of other.parts) {
      const wish = wishes(real, key);
      const wanted = wish === undefined ? [] : wish === "unknown" ? digests : [wish];
      claims.set(key, [
        ...(claims.get(key) ?? []),
        { member: relativePath(root, other.root), digests, wanted },
      ]);
    }
  }
  return claims;
}
