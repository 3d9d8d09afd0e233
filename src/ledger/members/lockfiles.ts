// What the other projects of a workspace list in their lockfiles. Unlike their records, these are in every clone.
import { remembered } from "../../collections";
import { resolvePath } from "../../disk/paths";
import { readingUnobserved } from "../../disk/probes";
import { realPathIfAny } from "../../disk/read";
import { collect } from "../../problems/problem";
import { findWorkspaceRoot } from "../../project/boundary";
import { listMembers } from "../../project/members";
import { type LockedFile, readLockfile } from "../formats/lockfile";

/** What one project's lockfile says of a file. */
export interface Listed {
  root: string;
  /** Relative to that project. */
  path: string;
  whole: LockedFile | undefined;
  /** By `partKey`. */
  parts: ReadonlyMap<string, LockedFile>;
}

/** By each file's real path. */
function readAll(workspace: string): Map<string, Listed[]> {
  readingUnobserved();
  const all = new Map<string, Listed[]>();
  for (const member of ["", ...(collect([], {}, () => listMembers(workspace)) ?? [])]) {
    // What is wrong with a member is for its own run to report.
    collect([], {}, () => {
      const root = realPathIfAny(resolvePath(workspace, member)) ?? workspace;
      const { files, parts } = readLockfile(root);
      for (const path of new Set([...files.keys(), ...parts.keys()])) {
        const real = realPathIfAny(resolvePath(root, path));
        const listed: Listed = { root, path, whole: files.get(path), parts: parts.get(path) ?? new Map() };
        if (real !== undefined) remembered(all, real, () => []).push(listed);
      }
    });
  }
  return all;
}

export class Lockfiles {
  private readonly byWorkspace = new Map<string, Map<string, Listed[]>>();
  private readonly workspaces = new Map<string, string | undefined>();

  forget(): void {
    this.byWorkspace.clear();
  }

  workspaceOf(root: string): string | undefined {
    return remembered(this.workspaces, root, () => collect([], {}, () => findWorkspaceRoot(root)));
  }

  ofOthers(root: string, real: string): Listed[] {
    const workspace = this.workspaceOf(root);
    if (workspace === undefined) return [];
    const all = remembered(this.byWorkspace, workspace, () => readAll(workspace));
    return all.get(real)?.filter((each) => each.root !== root) ?? [];
  }
}
