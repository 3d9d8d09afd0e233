// Files are deployed only if the package manager runs the tool.
import { joinPath } from "../../../disk/paths";
import { problem } from "../../../problems/problem";
import { PNPM_WORKSPACE_FILE } from "../../../project/boundary";
import { type Manager, pnpmMajor } from "../../../project/manager";
import { readManifest } from "../../../project/manifest";
import { installRootOf } from "../../../project/members";
import { runsBin } from "../../../project/package";
import { isObject } from "../../../text/json";
import { PNPM_SETTING_LINE, addPnpmSetting, fileLackingPnpmSetting } from "../../hooks/pnpm";
import {
  givesConsumersOurHook,
  hookChanges,
  hookEdits,
  hookRunsMembers,
  runsTool,
} from "../../hooks/scripts";
import type { Check, Checkup, Finding } from "../check";

const INSTALL_SCRIPTS = ["postinstall", "prepare", "install"];

function checkScripts({ project, manager, drafts }: Checkup): Finding[] {
  const { manifest, root } = project;
  const scripts = isObject(manifest.scripts) ? manifest.scripts : {};

  // Yarn 4 runs the root's hook only when the root's own dependencies change.
  const workspace = installRootOf(root);
  if (
    workspace !== root &&
    manager !== "yarn" &&
    hookRunsMembers(readManifest(workspace) ?? {}) &&
    !givesConsumersOurHook(project)
  ) {
    return [];
  }
  // The `postinstall` bin serves a project that has nothing but its command map.
  if (
    manifest.npmScaffold === undefined &&
    INSTALL_SCRIPTS.some((name) => runsBin(scripts[name], "postinstall"))
  ) {
    return [];
  }
  const changes = hookChanges(project, manager);
  if (changes.size === 0) {
    return Object.values(scripts).some(runsTool)
      ? []
      : [{ problem: problem("no-hook-possible", {}, manager) }];
  }
  const where = { file: "package.json", key: "scripts" };
  const found = givesConsumersOurHook(project)
    ? problem("published-hook", where)
    : problem("missing-hook", where, [...changes.keys()]);
  return [{ problem: found, fix: () => hookEdits(drafts, changes) }];
}

/** Those in which this package manager looks for `ignore-scripts`. Yarn 4 runs a project's own scripts regardless. */
function settingsFiles(manager: Manager, workspace: string): string[] {
  if (manager === "pnpm") {
    return [PNPM_WORKSPACE_FILE, ...((pnpmMajor(workspace) ?? 0) < 11 ? [".npmrc"] : [])];
  }
  return { npm: [".npmrc"], bun: ["bunfig.toml", ".npmrc"], "yarn-classic": [".yarnrc"], yarn: [], deno: [] }[
    manager
  ];
}

const IGNORE_SCRIPTS = /^[ \t]*"?(?:--(?:install\.)?)?ignore-?scripts"?[ \t]*[=:]?[ \t]*["']?(\w*)/gim;

/** A name with no value means true, and the last line counts. */
const turnsScriptsOff = (text: string): boolean =>
  ["", "true"].includes([...text.matchAll(IGNORE_SCRIPTS)].at(-1)?.[1] ?? "false");

function checkSettings({ drafts, manager, project }: Checkup): Finding[] {
  const findings: Finding[] = [];
  const pnpmFile = fileLackingPnpmSetting(drafts, manager);
  if (pnpmFile !== undefined) {
    findings.push({
      problem: problem("skipped-hook", { file: pnpmFile }, PNPM_SETTING_LINE),
      fix: () => addPnpmSetting(drafts, pnpmFile),
    });
  }
  const workspace = installRootOf(project.root);
  const file = settingsFiles(manager, workspace)
    .map((name) => joinPath(project.relative(workspace), name))
    .find((each) => turnsScriptsOff(drafts.read(each) ?? ""));
  const { scripts } = project.manifest;
  const runsElsewhere = Object.entries(isObject(scripts) ? scripts : {}).some(
    ([name, script]) => ![...INSTALL_SCRIPTS, "dependencies"].includes(name) && runsTool(script),
  );
  if (file !== undefined && !runsElsewhere) findings.push({ problem: problem("scripts-disabled", { file }) });
  return findings;
}

export const checkHooks: Check = (checkup) =>
  checkup.files.length > 0 || hookRunsMembers(checkup.project.manifest)
    ? [...checkScripts(checkup), ...checkSettings(checkup)]
    : [];
