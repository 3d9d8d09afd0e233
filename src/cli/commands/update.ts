// Merges a package's new version into edited copies, and into patched ones whose patch conflicts with it.
// It is the only command that writes conflict markers.
import { readFileSync } from "node:fs";
import { planOnly, run } from "../../apply/run";
import { limitedTo } from "../../commands/limit";
import { PatchDraft } from "../../commands/patch-draft";
import { pathFrom, stepsAt, twinsOf } from "../../commands/select-steps";
import { bytesOf, sizeOf } from "../../disk/content";
import { versionsInConflict } from "../../disk/git";
import { statIfAny } from "../../disk/read";
import { sameState } from "../../disk/state";
import { baseFinder } from "../../ledger/formats/bases";
import { MAX_DERIVED_BYTES } from "../../limits";
import { type RunPlan, realPathIn } from "../../plan/plan";
import type { Request } from "../../plan/request";
import type { Step } from "../../plan/step";
import { ScaffoldError } from "../../problems/error";
import { collect, fail, problem, sorted } from "../../problems/problem";
import { mergerFor } from "../../targets/derive/patches";
import { applyHunks, reversed, withHunksAsConflicts } from "../../text/hunks";
import { countConflicts, lacksChanges, mergeTexts } from "../../text/merge";
import { type SavedPatch, bothVersions } from "../../text/patch";
import { textOf } from "../../text/text";
import type { Problem } from "../../types";
import { EXIT, type Options, tolerantRequestFrom } from "../options";
import { printProblems } from "../print-problems";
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
function sidesOfPatch(
  { hunks, sides, isConflicted }: SavedPatch,
  step: Step,
  onDisk: string | undefined,
): Sides {
  if (!sides) {
    const base = onDisk === undefined ? undefined : applyHunks(onDisk, hunks.map(reversed), false);
    return { base: typeof base === "string" ? base : undefined, mine: onDisk };
  }
  const { base, edited } = sides;
  if (step.disk.kind === "absent" || sameState(step.disk, step.last)) return { base, mine: edited };
  return {
    base,
    mine: isConflicted && onDisk !== undefined ? mergeTexts(base, onDisk, edited).text : onDisk,
  };
}

function sidesFor(
  step: Step,
  onDisk: string | undefined,
  findBase: (digest: string) => string | undefined,
): Sides {
  const { target, edit, last, wanted } = step;
  const stored = { base: findBase(edit?.base ?? ""), mine: onDisk };
  const broken = target?.patch?.problem && target.patch.saved;
  // After an earlier `update`, the file is further on than its patch.
  const isFurtherOn =
    edit && last?.displaced?.byUpdate && !sameState(last, wanted) && stored.base !== undefined;
  const wasUndone =
    broken?.sides && lacksChanges(broken.sides.base, onDisk ?? "", stored.base ?? broken.sides.base);
  return broken && (!isFurtherOn || wasUndone || broken.isConflicted)
    ? sidesOfPatch(broken, step, onDisk)
    : stored;
}

/** Nothing if the step has nothing to merge. */
function mergeFor(
  plan: RunPlan,
  step: Step,
  findBase: (digest: string) => string | undefined,
): string | undefined {
  const { path, target, edit } = step;
  if (!target || target.content.kind === "link" || target.content.kind === "plugin") return undefined;
  const { patch, content } = target;
  if (edit?.hasMarkers) {
    throw new ScaffoldError([{ ...problem("unresolved-conflict", { path }, path), severity: "error" }]);
  }
  if (patch?.problem && !patch.saved) throw new ScaffoldError([patch.problem]);
  const isMerged = edit ? !edit.isBehind : sameState(step.last, step.wanted);
  if (!patch?.problem && !edit?.isBehind) return undefined;
  if (step.missingPart !== undefined) fail("part-missing", {}, path, step.missingPart);

  const onDisk = textOnDisk(plan, step);
  // The conflicts of an earlier `update` have been resolved, and only the patch is still the old one.
  if (isMerged && onDisk !== undefined) return onDisk;
  const { base, mine } = sidesFor(step, onDisk, findBase);
  const theirs = sizeOf(content) <= MAX_DERIVED_BYTES ? textOf(bytesOf(content)) : undefined;
  if (patch?.saved && !patch.saved.sides && step.disk.kind === "absent" && theirs !== undefined) {
    return withHunksAsConflicts(theirs, patch.saved.hunks);
  }
  if (base === undefined || mine === undefined || theirs === undefined) {
    fail("no-base", { path }, path, mine !== undefined && theirs !== undefined);
  }
  return mergerFor(content)(base, mine, theirs).text;
}

/** A patch that git could not merge is read from git's index, where both its versions are whole. */
async function planWithBothVersions(request: Request): Promise<{ request: Request; plan: RunPlan }> {
  const plan = await planOnly(request);
  const patchTexts = new Map<string, string>();
  for (const { target } of plan.steps) {
    const file = target?.patch?.problem?.code === "patch-conflict" ? target.patch.file : undefined;
    const versions = file === undefined ? undefined : versionsInConflict(plan.root, file);
    if (file !== undefined && versions) patchTexts.set(file, bothVersions(...versions));
  }
  return { request, plan: patchTexts.size === 0 ? plan : await planOnly({ ...request, patchTexts }) };
}

export async function updateCommand(options: Options, [typed]: string[]): Promise<number> {
  const { dryRun = false } = options;
  const { request, plan } = await planWithBothVersions(tolerantRequestFrom(options));
  const named = typed === undefined ? undefined : pathFrom(plan, options, typed);
  const findBase = baseFinder(plan.root);
  const draft = new PatchDraft(request);
  const problems: Problem[] = [];
  const merged = new Map<string, Buffer>();
  const files: { path: string; conflicts: number }[] = [];
  for (const step of stepsAt(plan, named).filter(({ parts }) => !parts)) {
    const { path, target } = step;
    collect(problems, { path }, () => {
      if (step.state === "not-ours" && step.disk.kind === "file" && target && !target.patch?.problem) {
        problems.push({
          ...problem("no-base", { path }, path, true),
          severity: path === named ? "error" : "warning",
        });
      }
      const text = mergeFor(plan, step, findBase);
      if (text === undefined || !target) return;
      const [bytes, conflicts] = [Buffer.from(text), countConflicts(text)];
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
        : `${dryRun ? "would merge" : "merged"} ${counted(files.length, "file")}${files.some(({ conflicts }) => conflicts > 0) ? ", with conflicts to resolve" : ""}`;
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
