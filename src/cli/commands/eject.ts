// Ejecting is a run in which the path is a seed: links become real files, edits stay, and the record lets go.
// Only then is the override saved, so a run that dies in between has lost nothing.
import { saveManifest } from "../../apply/project-files";
import type { Place } from "../../config/locations";
import { keyIn } from "../../config/where";
import { joinPath } from "../../disk/paths";
import type { Request } from "../../facts/context";
import type { RunPlan } from "../../plan/plan";
import { describePlan } from "../../plan/report";
import { fail } from "../../problems/problem";
import { planOnly } from "../../run/run";
import { EXIT, type Options, requestFrom } from "../options";
import { printProblems, stepLines } from "../output";
import { print, printJson, printable } from "../terminal";
import { OverrideEditor } from "./override-editor";
import { runOrPlan } from "./run";
import { pathFrom, stepsAt } from "./select-steps";

/** The override keys that together cover a path. */
function placesOf(plan: RunPlan, path: string): Place[] {
  const places = new Map<string, Place>();
  for (const { target } of stepsAt(plan, path)) {
    if (!target) continue;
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

function refuseShared(plan: RunPlan, path: string): void {
  for (const step of stepsAt(plan, path)) {
    const member = plan.sharedPaths.get(step.path);
    if (member !== undefined) fail("shared-path", { path: step.path }, step.path, member);
  }
}

async function asSkipped(
  request: Request,
  places: readonly Place[],
): Promise<{ editor: OverrideEditor; keys: string[] }> {
  const editor = new OverrideEditor(request.root);
  const keys = places.map((place) => editor.keyFor(place));
  for (const key of places.flatMap((place) => editor.keysInside(place))) editor.set(key, undefined);
  for (const key of keys) editor.set(key, false);
  // Where the project's own mapping was all there was, taking it out is enough.
  const { problems } = await planOnly({ ...request, manifest: editor.draft.manifest });
  const isIdle = (key: string): boolean =>
    problems.some(
      (each) => each.code === "unmatched-override" && each.key === keyIn("npmScaffold.file-mapping", key),
    );
  for (const key of keys.filter(isIdle)) editor.set(key, undefined);
  return { editor, keys: keys.filter((key) => !isIdle(key)) };
}

export async function ejectCommand(options: Options, [typed = ""]: string[]): Promise<number> {
  const request = { ...requestFrom(options), skipPlugins: true };
  // The patch is left out because ejecting is one of the ways out when it no longer applies.
  const unpatched = await planOnly({ ...request, unpatched: () => true });
  const path = pathFrom(unpatched, options, typed);
  const places = placesOf(unpatched, path);
  refuseShared(unpatched, path);
  const present = new Set(
    stepsAt(unpatched, path).flatMap((step) => (step.disk.kind === "file" ? step.path : [])),
  );
  const { editor, keys } = await asSkipped(request, places);

  const plan = await runOrPlan(
    { ...request, ejecting: places, unpatched: (each) => present.has(each) },
    options,
  );
  if (!options.dryRun) saveManifest(editor.draft);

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
      ...(options.dryRun || options.verbose ? stepLines(plan, false) : []),
    ]);
  }
  printProblems(plan.problems, options);
  return EXIT.done;
}
