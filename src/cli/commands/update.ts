// Merges a package's new version into edited copies, and into patched ones whose patch conflicts with it.
// It is the only command that writes conflict markers.
import { readFileSync } from "node:fs";
import { bytesOf, sizeOf } from "../../content/content";
import { applyHunks, reversed } from "../../content/hunks";
import { type Merge, mergeTexts } from "../../content/merge";
import type { SavedPatch } from "../../content/patch";
import { textOf } from "../../content/template";
import { statIfAny } from "../../disk/read";
import { MAX_DERIVED_BYTES } from "../../limits";
import { type RunPlan, realPathIn } from "../../plan/plan";
import type { Step } from "../../plan/step";
import { ScaffoldError } from "../../problems/error";
import { collect, fail, problem, sorted } from "../../problems/problem";
import { planOnly, run } from "../../run/run";
import { baseFinder } from "../../state/bases";
import { sameState } from "../../state/record";
import type { Problem } from "../../types";
import { EXIT, type Options, tolerantRequestFrom } from "../options";
import { printProblems } from "../output";
import { PatchDraft } from "../patch-draft";
import { limitedTo, pathFrom, stepsAt, twinsOf } from "../select-steps";
import { counted, print, printJson, printable } from "../terminal";

interface Sides {
  base: string | undefined;
  mine: string | undefined;
}

function textOnDisk(plan: RunPlan, { path, disk }: Step): string | undefined {
  const real = realPathIn(plan, path);
  return disk.kind === "file" && (statIfAny(real)?.size ?? 0) <= MAX_DERIVED_BYTES
    ? textOf(readFileSync(real))
    : undefined;
}

/** The patch holds both sides, unless the file has been edited further, or the patch is too old to have a base. */
function sidesOfPatch({ hunks, sides }: SavedPatch, step: Step, onDisk: string | undefined): Sides {
  if (sides) {
    return {
      base: sides.base,
      mine: step.disk.kind === "absent" || sameState(step.disk, step.last) ? sides.edited : onDisk,
    };
  }
  const base = onDisk === undefined ? undefined : applyHunks(onDisk, hunks.map(reversed), false);
  return { base: typeof base === "string" ? base : undefined, mine: onDisk };
}

/** Nothing if the step has nothing to merge. */
function mergeFor(
  plan: RunPlan,
  step: Step,
  findBase: (digest: string) => string | undefined,
): Merge | undefined {
  const { path, target, edit } = step;
  if (!target || target.content.kind === "link" || target.content.kind === "plugin") return undefined;
  const { patch, content } = target;
  if (edit?.hasMarkers) {
    throw new ScaffoldError([{ ...problem("unresolved-conflict", { path }, path), severity: "error" }]);
  }
  if (patch?.problem && !patch.saved) throw new ScaffoldError([patch.problem]);
  const isMerged = edit ? !edit.isBehind : sameState(step.last, step.wanted);
  if (!patch?.problem && !edit?.isBehind) return undefined;

  const onDisk = textOnDisk(plan, step);
  // The conflicts of an earlier `update` have been resolved, and only the patch is still the old one.
  if (isMerged && onDisk !== undefined) return { text: onDisk, conflicts: [] };
  const { base, mine } =
    patch?.problem && patch.saved
      ? sidesOfPatch(patch.saved, step, onDisk)
      : { base: findBase(edit?.base ?? ""), mine: onDisk };
  const theirs = sizeOf(content) <= MAX_DERIVED_BYTES ? textOf(bytesOf(content)) : undefined;
  if (base === undefined || mine === undefined || theirs === undefined) {
    fail("no-base", { path }, path, mine !== undefined && theirs !== undefined);
  }
  return mergeTexts(base, mine, theirs);
}

export async function updateCommand(options: Options, [typed]: string[]): Promise<number> {
  const { dryRun = false } = options;
  const request = tolerantRequestFrom(options);
  const plan = await planOnly(request);
  const named = typed === undefined ? undefined : pathFrom(plan, options, typed);
  const findBase = baseFinder(plan.root);
  const draft = new PatchDraft(request);
  const problems: Problem[] = [];
  const merged = new Map<string, Buffer>();
  const files: { path: string; conflicts: number }[] = [];
  for (const step of stepsAt(plan, named)) {
    const { path, target } = step;
    collect(problems, { path }, () => {
      if (path === named && step.state === "not-ours" && !target?.patch?.problem) {
        fail("no-base", { path }, path, true);
      }
      const merge = mergeFor(plan, step, findBase);
      if (!merge || !target) return;
      const [bytes, conflicts] = [Buffer.from(merge.text), merge.conflicts.length];
      // A patch that serves several places is not this file's to change, while it still applies.
      const ownsPatch =
        target.patch && (target.patch.problem !== undefined || twinsOf(plan, step).length === 0);
      if (conflicts > 0) problems.push(problem("merge-conflict", { path }, path, conflicts));
      else if (ownsPatch) draft.add(target, bytes);
      merged.set(path, bytes);
      files.push({ path, conflicts });
    });
  }
  await draft.prove();
  if (!dryRun && merged.size > 0) {
    problems.push(
      ...draft.save(),
      ...(await run({ ...limitedTo(request, [...merged.keys()]), merged })).problems,
    );
  }

  const ok = problems.every(({ severity }) => severity !== "error");
  if (options.json) printJson({ ok, files, patches: draft.patches, dryRun, problems: sorted(problems) });
  else {
    const verdict =
      files.length === 0
        ? ok
          ? "nothing to merge"
          : "nothing was merged"
        : `${dryRun ? "would merge" : "merged"} ${counted(files.length, "file")}`;
    const lines = [
      `npm-scaffold: ${verdict}${dryRun ? " (dry run: nothing was written)" : ""}`,
      ...files.map(({ path, conflicts }) => `  ${conflicts > 0 ? "conflict" : "clean   "} ${path}`),
      ...draft.patches.map(({ path, patch }) =>
        patch === undefined ? `  remove   the patch of ${path}` : `  refresh  ${patch}`,
      ),
    ];
    if (!options.quiet) print(lines.map(printable));
    printProblems(dryRun ? problems.filter(({ code }) => code !== "merge-conflict") : problems, options);
  }
  return ok ? EXIT.done : EXIT.failed;
}
