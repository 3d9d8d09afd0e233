// A plugin writes straight to its output, so that output is made safe first: no link into a package, no hard
// link into a store, and a copy of the old file to put back if the plugin fails.
import { copyFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { digestOfFile, isExecutable } from "../content/content";
import { CLOCK_TICK_MS, stampOf } from "../content/stamp";
import { nodeModule } from "../libraries";
import type { Step } from "../plan/step";
import { ScaffoldError } from "../problems/error";
import { codeOf, problem } from "../problems/problem";
import { lstatIfAny } from "../project/disk";
import { parentOf } from "../project/paths";
import { sameState } from "../record/record";
import type { PluginCall, Target } from "../targets/target";
import type { CommandOptions } from "../types";
import { type Backup, backUp, discard } from "./backups";
import { pause, remove, rename, staged, writing } from "./files";
import type { Writer } from "./writer";

type PluginFunction = (inputs: string[], output: string, options: CommandOptions) => unknown;

export interface Job {
  step: Step;
  target: Target;
  call: PluginCall;
  plugin: PluginFunction;
}

function failure({ command, rule }: PluginCall, path: string, cause: unknown): ScaffoldError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new ScaffoldError([problem("plugin-failed", { ...rule.where, path }, command, reason)], { cause });
}

async function load(file: string): Promise<PluginFunction> {
  let loaded: unknown;
  try {
    loaded = nodeModule().createRequire(file)(file);
  } catch (error) {
    if (codeOf(error) !== "ERR_REQUIRE_ESM" && codeOf(error) !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
    loaded = await import(pathToFileURL(file).href);
  }
  const plugin = typeof loaded === "function" ? loaded : (loaded as { default?: unknown } | null)?.default;
  if (typeof plugin !== "function") throw new Error("it does not export a function.");
  return plugin as PluginFunction;
}

/** In declared order. Loading comes before any write, so a plugin that cannot load changes nothing. */
export async function loadPlugins(steps: readonly Step[]): Promise<Job[]> {
  const jobs: Job[] = [];
  for (const step of steps) {
    const { target } = step;
    if (step.action !== "run" || target?.content.kind !== "plugin") continue;
    for (const call of target.content.calls) {
      const plugin = await load(call.module).catch((error: unknown) =>
        Promise.reject(failure(call, step.path, error)),
      );
      jobs.push({ step, target, call, plugin });
    }
  }
  return jobs.sort((left, right) => left.call.order - right.call.order);
}

const restore = (from: string, to: string): void => staged(to, (temporary) => copyFileSync(from, temporary));

function prepareOutput(writer: Writer, step: Step, real: string): Backup | undefined {
  const { project } = writer.plan;
  writer.ensureDirectory(parentOf(step.path));
  writer.noteStaging(parentOf(step.path));
  const stats = lstatIfAny(real);
  if (!stats || stats.isDirectory()) return undefined;
  const backup = backUp(project.root, step.path, real);
  if (stats.isFile() && stats.nlink > 1) restore(`${project.root}/${backup.path}`, real);
  return backup;
}

export async function runPlugin(writer: Writer, { step, target, call, plugin }: Job): Promise<void> {
  const { path } = step;
  const { project, ground } = writer.plan;
  const real = ground.realPathOf(path);
  const wasOurs = sameState(step.disk, step.entry) || step.entry !== step.last;
  const backup = writing(path, () => prepareOutput(writer, step, real));
  const saved = backup && `${project.root}/${backup.path}`;
  const before = lstatIfAny(real);
  if (before) pause(Math.min(CLOCK_TICK_MS, before.ctimeMs + CLOCK_TICK_MS - Date.now()));
  // If the run dies now, the next one must not take a half-written output for someone's edit.
  if (!before || wasOurs) writer.note(["plugin", path]);

  try {
    await plugin([...call.inputs], real, { ...call.options });
  } catch (error) {
    writing(path, () => {
      if (saved && before) restore(saved, real);
      else if (saved) rename(saved, real);
      else if (!lstatIfAny(real)?.isDirectory()) remove(real);
      if (backup) discard(project.root, backup);
    });
    throw failure(call, path, error);
  }

  const after = lstatIfAny(real);
  const id = after?.isFile() ? digestOfFile(real) : undefined;
  const isSameContent = saved !== undefined && before !== undefined && id === digestOfFile(saved);
  if (backup && (wasOurs || isSameContent)) writing(path, () => discard(project.root, backup));
  else if (backup) writer.announceBackup(step, backup.path);
  if (id === undefined) step.entry = undefined;
  // An output is ours only if the plugin wrote it: `postinstall-patch` reads its "output".
  if (
    !after ||
    id === undefined ||
    (isSameContent && after.ctimeMs === before.ctimeMs) ||
    !target.settings.overwrite
  )
    return;
  const owners = writer.plan.ownersFor(target, step.last);
  step.entry = {
    kind: "file",
    id,
    executable: isExecutable(after.mode),
    path,
    owners,
    stamp: stampOf(after),
    sourceStamp: 0,
  };
  writer.noteEntry(step.entry);
}
