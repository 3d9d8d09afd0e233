// Drafts the hooks that `init` and `add` write, and says where hooks are not enough.
import { exists } from "../../disk/read";
import { NO_HOOK_REMEDY } from "../../problems/findings";
import { problem } from "../../problems/problem";
import type { Drafts } from "../../project/drafts";
import { type Manager, detectManager } from "../../project/manager";
import { isWorkspace } from "../../project/members";
import { fieldOf, isObject } from "../../text/json";
import { noteInstallScript } from "./npm-lockfile";
import { addPnpmSetting, fileLackingPnpmSetting } from "./pnpm";
import { hookChanges, hookEdits, installedName, renewedHooks, runsTool } from "./scripts";

/** Such a host may restore node_modules from its cache and skip the install, but does not restore deployed files. */
const CACHING_HOSTS = { "vercel.json": "Vercel", ".vercel": "Vercel", "netlify.toml": "Netlify" };

export interface HookSetup {
  manager: Manager;
  scripts: Record<string, string>;
  changes: string[];
  advice: string[];
}

export function setUpHooks(drafts: Drafts): HookSetup {
  const project = drafts.project;
  const manager = detectManager(project);
  const hooks = new Map([...renewedHooks(project.manifest), ...hookChanges(project, manager)]);
  const changes = hookEdits(drafts, hooks);
  const lockfile = manager === "npm" && hooks.get("postinstall") ? noteInstallScript(drafts) : undefined;
  if (lockfile !== undefined) changes.push(`${lockfile}: the project has an install script`);
  const pnpmFile = fileLackingPnpmSetting(drafts, manager);
  if (pnpmFile !== undefined) changes.push(...addPnpmSetting(drafts, pnpmFile));

  const { scripts } = drafts.manifest;
  const host = Object.entries(CACHING_HOSTS).find(([file]) => exists(project.absolute(file)))?.[1];
  const hasHook = Object.values(isObject(scripts) ? scripts : {}).some(runsTool);
  const { message, remedy } = problem("no-hook-possible", {}, manager);
  const written = [...hooks.values()].join();
  const advice = [
    ...(written.includes("node -e")
      ? ["The hook looks for the tool first, because a production install leaves dev dependencies out."]
      : []),
    ...(hooks.get("prepare")?.includes("--all-maps")
      ? ['The hook is in prepare, because this package can be published. An app can set "private": true.']
      : []),
    ...(hasHook ? [] : [`${message} ${remedy}`]),
    ...(host && !runsTool(fieldOf(scripts, "build"))
      ? [`${host} may skip the install when it has a cache. ${NO_HOOK_REMEDY}`]
      : []),
    ...(manager === "yarn" && isWorkspace(project.root)
      ? [
          "Yarn 4 runs this hook only when the root's dependencies change. Run init in each member that has a config too.",
        ]
      : []),
    ...(installedName(project.manifest)
      ? []
      : ["Add npm-scaffold to devDependencies, or the hooks will find nothing to run."]),
  ];
  return {
    manager,
    scripts: Object.fromEntries([...hooks].filter((hook): hook is [string, string] => hook[1] !== undefined)),
    changes,
    advice,
  };
}
