// Ejecting is a run in which the path is a seed: links become real files, edits stay, and the record lets go.
// Only then is the override saved, so a run that dies in between has lost nothing.
import { saveDrafts } from "../../apply/project-files";
import { planOnly } from "../../apply/run";
import { limitedTo } from "../../commands/limit";
import { pathFrom, stepsAt, twinsOf } from "../../commands/select-steps";
import type { Place } from "../../config/locations";
import { OverrideEditor } from "../../config/override-editor";
import { keyIn } from "../../config/where";
import { isWithin, joinPath, relativePath } from "../../disk/paths";
import { type RunPlan, realPathIn } from "../../plan/plan";
import { describePlan } from "../../plan/report";
import type { Request } from "../../plan/request";
import type { Step } from "../../plan/step";
import { ScaffoldError } from "../../problems/error";
import { fail, problem } from "../../problems/problem";
import { Drafts } from "../../project/drafts";
import { Project } from "../../project/project";
import { OwnRules, hiddenWarnings } from "../../targets/destinations/own-rules";
import { isSeed } from "../../targets/target";
import { partKey } from "../../text/parts/document";
import type { Problem } from "../../types";
import { EXIT, type Options, tolerantRequestFrom } from "../options";
import { stepLines } from "../output";
import { printProblems } from "../print-problems";
import { print, printJson, printable } from "../terminal";
import { runOrPlan } from "./run";

/** The override keys that together cover a path. */
function placesOf(plan: RunPlan, path: string): Place[] {
  const places = new Map<string, Place>();
  for (const target of stepsAt(plan, path).flatMap((step) => step.parts?.targets ?? step.target ?? [])) {
    const { location } = target.rule;
    const extra = target.path.split("/").length - path.split("/").length;
    const names = target.keyPath.split("/");
    if (path === "" || extra >= names.length) fail("cannot-eject", {}, path || ".");
    const keyPath =
      extra >= 0
        ? names.slice(0, names.length - extra).join("/")
        : joinPath(target.keyPath, path.slice(target.path.length + 1));
    places.set(`${location}\0${keyPath}`, { location, path: keyPath });
  }
  return places.size > 0 ? [...places.values()] : fail("not-deployed", {}, path);
}

function memberWithSameParts(
  plan: RunPlan,
  { path, parts }: Step,
  { neighbours }: Request,
): string | undefined {
  const keys = parts?.steps.map(({ id }) => partKey(id));
  const other =
    keys &&
    neighbours.lockfiles
      .ofOthers(plan.root, realPathIn(plan, path))
      .find((listed) => keys.some((key) => listed.parts.has(key)));
  return other && relativePath(plan.root, other.root);
}

function refuseShared(plan: RunPlan, steps: readonly Step[], request: Request): void {
  for (const step of steps) {
    const member = plan.sharedPaths.get(step.path) ?? memberWithSameParts(plan, step, request);
    if (member !== undefined) fail("shared-path", { path: step.path }, step.path, member);
  }
}

async function asSkipped(
  request: Request,
  path: string,
  places: readonly Place[],
): Promise<{ editor: OverrideEditor; keys: string[] }> {
  const editor = new OverrideEditor(new Drafts(request.root));
  const keys = places.map((place) => editor.keyFor(place));
  for (const key of places.flatMap((place) => editor.keysInside(place))) editor.set(key, undefined);
  for (const key of keys) editor.set(key, false);
  editor.withdrawConsent(path);
  // Where the project's own mapping was all there was, taking it out is enough.
  const { problems, steps } = await planOnly({ ...request, manifest: editor.drafts.manifest });
  const deployed = steps.find(
    (step) => step.target && (isWithin(step.path, path) || isWithin(path, step.path)),
  );
  if (deployed?.target) fail("still-deployed", {}, deployed.path, deployed.target.rule.owner.key);
  const isIdle = (key: string): boolean =>
    problems.some(
      (each) => each.code === "unmatched-override" && each.key === keyIn("npmScaffold.file-mapping", key),
    );
  for (const key of keys.filter(isIdle)) editor.set(key, undefined);
  return { editor, keys: keys.filter((key) => !isIdle(key)) };
}

/** The project's own ignore rules may go on hiding what the block has let go. */
function stillHidden({ root, git }: Request, path: string, ejected: readonly Step[]): Problem[] {
  const files = ejected.flatMap(({ target }) => (target && isSeed(target) ? target.path : []));
  const hidden = hiddenWarnings(root, git, files);
  // One remedy serves a whole directory.
  const isAllHidden =
    hidden.length > 0 && hidden.length === files.length && files.every((file) => isWithin(file, path));
  const rule = isAllHidden ? new OwnRules(new Project(root, {})).ruleHiding(files[0] ?? "") : undefined;
  return rule === undefined ? hidden : [problem("hidden-from-git", { path }, path, rule)];
}

function caveats(path: string, keys: readonly string[], named: readonly Step[]): Problem[] {
  return [
    ...named
      .filter(({ disk, target }) => disk.kind === "absent" && target?.patch?.problem)
      .map((step) => problem("ejected-from-patch", { path: step.path }, step.path)),
    ...(keys.some((key) => /\{version\}.*\//.test(key))
      ? [problem("ejected-from-version", { path }, path)]
      : []),
  ];
}

export async function ejectCommand(options: Options, [typed = ""]: string[]): Promise<number> {
  const request = tolerantRequestFrom(options);
  const before = await planOnly(request);
  const path = pathFrom(before, options, typed);
  const places = placesOf(before, path);
  // One override covers every directory of a location, and a link above the path has to be unfolded.
  const named = stepsAt(before, path);
  const steps = [
    ...named,
    ...named.flatMap((step) => twinsOf(before, step)),
    ...before.steps.filter((step) => isWithin(path, step.path)),
  ];
  refuseShared(before, steps, request);
  const { editor, keys } = await asSkipped(request, path, places);
  const ejecting = {
    ...limitedTo(
      request,
      steps.map((step) => step.path),
    ),
    ejecting: places,
  };
  // A file that is not there, and whose patch cannot give it back, would be lost to the project.
  const lost = (await planOnly(ejecting)).steps.find(
    (step) => step.action === "keep" && step.target?.patch?.problem,
  );
  if (lost?.target?.patch?.problem) throw new ScaffoldError([lost.target.patch.problem]);
  const done = await runOrPlan(ejecting, options);
  const ejected = done.steps.filter((step) => !step.isLeftAlone);
  const plan = {
    ...done,
    steps: ejected,
    problems: [
      ...done.problems.filter(({ code }) => code !== "patched-file-dropped"),
      ...stillHidden(request, path, ejected),
      ...caveats(path, keys, named),
    ],
  };
  if (!options.dryRun) saveDrafts(editor.drafts);

  if (options.json) {
    printJson({ ejected: path, overrides: keys, ...describePlan(plan), dryRun: options.dryRun ?? false });
    return EXIT.done;
  }
  const change =
    keys.length > 0 ? keys.map((key) => `${JSON.stringify(key)}: false`).join(", ") : "its mapping removed";
  const outcome = options.dryRun
    ? "would become yours (dry run: nothing was written)"
    : "is yours now; commit it";
  if (!options.quiet) {
    print([
      `npm-scaffold: ${printable(path)} ${outcome}`,
      `  package.json, npmScaffold.file-mapping: ${printable(change)}`,
      ...[...new Set(named.flatMap(({ target }) => target?.patch?.file ?? []))].map(
        (file) => `  ${printable(file)} is no longer used for it`,
      ),
      ...(options.dryRun || options.verbose ? stepLines(plan, false) : []),
    ]);
  }
  printProblems(plan.problems, options);
  return EXIT.done;
}
