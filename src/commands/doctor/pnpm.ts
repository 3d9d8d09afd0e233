// The setting that makes pnpm run the hooks on every install.
import { relativePath } from "../../disk/paths";
import { yaml } from "../../libraries";
import { collect } from "../../problems/problem";
import { PNPM_WORKSPACE_FILE, findWorkspaceRoot } from "../../project/boundary";
import type { FileDrafts } from "../../project/file-drafts";
import { type Manager, pnpmMajor } from "../../project/manager";
import { parseYaml } from "../../project/manifest";
import { fieldOf } from "../../text/json";
import { newlineOf } from "../../text/lines";

const PNPM_SETTING = "optimisticRepeatInstall";

/** From version 11, an install that finds the dependencies in place runs no script. Gives the file to change. */
export function pnpmSettingChange(
  drafts: FileDrafts,
  manager: Manager,
): { file: string; text: string } | undefined {
  const workspace = findWorkspaceRoot(drafts.root) ?? drafts.root;
  if (manager !== "pnpm" || (pnpmMajor(workspace) ?? Infinity) < 11) return undefined;
  const file = relativePath(drafts.root, `${workspace}/${PNPM_WORKSPACE_FILE}`);
  const before = drafts.read(file) ?? "";
  const isSet = (text: string): boolean =>
    fieldOf(
      collect([], {}, () => parseYaml(text, file)),
      PNPM_SETTING,
    ) === false;
  if (fieldOf(parseYaml(before, file), PNPM_SETTING) === false) return undefined;
  const newline = newlineOf(before) ?? "\n";
  const replaced = before.replace(new RegExp(`^(["']?${PNPM_SETTING}["']?\\s*:\\s*)\\w+`, "m"), "$1false");
  const added = `${before}${before === "" || before.endsWith("\n") ? "" : newline}${PNPM_SETTING}: false${newline}`;
  const rewritten = (): string => {
    const document = yaml().parseDocument(before);
    document.set(PNPM_SETTING, false);
    return String(document);
  };
  return { file, text: [replaced, added].find(isSet) ?? rewritten() };
}

export const PNPM_SETTING_LINE = `${PNPM_SETTING}: false`;
