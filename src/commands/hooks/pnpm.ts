// From version 11, a pnpm install that finds the dependencies in place runs no script, unless a setting says so.
import { relativePath } from "../../disk/paths";
import { PNPM_WORKSPACE_FILE, findWorkspaceRoot } from "../../project/boundary";
import type { Drafts } from "../../project/drafts";
import { type Manager, pnpmMajor } from "../../project/manager";
import { parseYaml } from "../../project/manifest";
import { fieldOf } from "../../text/json";

const SETTING = "optimisticRepeatInstall";
export const PNPM_SETTING_LINE = `${SETTING}: false`;

export function fileLackingPnpmSetting(drafts: Drafts, manager: Manager): string | undefined {
  const workspace = findWorkspaceRoot(drafts.root) ?? drafts.root;
  if (manager !== "pnpm" || (pnpmMajor(workspace) ?? Infinity) < 11) return undefined;
  const file = relativePath(drafts.root, `${workspace}/${PNPM_WORKSPACE_FILE}`);
  return fieldOf(parseYaml(drafts.read(file) ?? "", file), SETTING) === false ? undefined : file;
}

/** Says what it changed. */
export function addPnpmSetting(drafts: Drafts, file: string): string[] {
  drafts.setIn(file, [SETTING], false);
  return [`${file}: ${PNPM_SETTING_LINE}`];
}
