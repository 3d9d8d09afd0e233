// How far above itself a project may reach.
import { findRepository } from "../disk/git";
import { upwardsFrom } from "../disk/paths";
import { exists } from "../disk/read";
import { isObject, readObject } from "../text/json";

export const PNPM_WORKSPACE_FILE = "pnpm-workspace.yaml";

/** Yarn 1 lets a member have `workspaces` with only `nohoist` in it, which makes it no root. */
export function workspacesField(root: string): unknown {
  const field = readObject(`${root}/package.json`, `${root}/package.json`)?.workspaces;
  return isObject(field) ? field.packages : field;
}

export function findWorkspaceRoot(start: string): string | undefined {
  return [...upwardsFrom(start)].find(
    (directory) => exists(`${directory}/${PNPM_WORKSPACE_FILE}`) || workspacesField(directory) !== undefined,
  );
}

/** The repository, or else the workspace, or else the project itself. */
export const findBoundary = (root: string): string => findRepository(root) ?? findWorkspaceRoot(root) ?? root;
