// Saves the difference between a copy and its source, for every later run to apply.
import { readFileSync } from "node:fs";
import { saveManifest, saveProjectFile } from "../../apply/project-files";
import { bytesOf } from "../../content/content";
import { patched, unifiedDiff } from "../../content/patch";
import { textOf } from "../../content/template";
import { fieldOf } from "../../disk/json";
import { configPath } from "../../disk/paths";
import { exists } from "../../disk/read";
import type { Request } from "../../facts/context";
import { realPathIn } from "../../plan/plan";
import { ScaffoldError } from "../../problems/error";
import { fail } from "../../problems/problem";
import { planOnly, run } from "../../run/run";
import { PATCH_DIRECTORY } from "../../state/names";
import { sameState } from "../../state/record";
import type { Problem } from "../../types";
import { EXIT, type Options, requestFrom } from "../options";
import { printProblems } from "../output";
import { print, printJson, printable } from "../terminal";
import { OverrideEditor } from "./override-editor";
import { pathFrom, stepsAt } from "./select-steps";

function freeName(root: string, path: string): string {
  const stem = `${PATCH_DIRECTORY}/${path.replace(/^(\.\.\/)+/, "")}`;
  for (let attempt = 1; ; attempt++) {
    const name = `${stem}${attempt === 1 ? "" : `.${attempt}`}.patch`;
    if (!exists(`${root}/${name}`)) return name;
  }
}

/** Whether the edit was made to something other than what the package supplies now. */
async function sourceHasChanged(request: Request, path: string): Promise<boolean> {
  try {
    const plan = await planOnly({ ...request, unpatched: (each) => each !== path });
    const [step] = stepsAt(plan, path);
    return !!step?.last && !sameState(step.wanted, step.last);
  } catch (error) {
    if (error instanceof ScaffoldError && error.code === "patch-failed") return true;
    throw error;
  }
}

export async function patchCommand(options: Options, [typed = ""]: string[]): Promise<number> {
  const request = { ...requestFrom({ ...options, force: false }), skipPlugins: true };
  const plan = await planOnly({ ...request, unpatched: () => true });
  const typedPath = pathFrom(plan, options, typed);
  const step = stepsAt(plan, typedPath).find(
    (each) => each.path.normalize("NFC") === typedPath.normalize("NFC"),
  );
  const { target } = step ?? {};
  const isDirectoryLink = target?.content.kind === "link" && target.content.isDirectory;
  if (
    !target ||
    step?.disk.kind !== "file" ||
    target.content.kind === "plugin" ||
    isDirectoryLink ||
    !target.settings.overwrite
  ) {
    fail("cannot-patch", {}, typedPath, "not-a-copy");
  }
  const { path, content } = target;
  const source = content.kind === "link" ? readFileSync(content.source) : bytesOf(content);
  const edited = readFileSync(realPathIn(plan, path));
  if (source.equals(edited)) fail("cannot-patch", {}, path, "unedited");
  if (!options.force && (await sourceHasChanged(request, path))) {
    fail("cannot-patch", {}, path, "source-changed");
  }
  const [before, after] = [textOf(source), textOf(edited)];
  if (before === undefined || after === undefined) fail("cannot-patch", {}, path, "binary");

  const editor = new OverrideEditor(request.root);
  const key = editor.keyFor({ location: target.rule.location, path: target.keyPath });
  const saved = fieldOf(editor.valueAt(key), "patch");
  const file = typeof saved === "string" ? configPath(saved) : freeName(request.root, path);
  const patch = unifiedDiff(`a/${printable(path)}`, `b/${printable(path)}`, before, after);
  // The next run trusts this patch with the user's edit, so it must give back those very bytes.
  if (!patched(source, path, patch, file).equals(edited)) fail("cannot-patch", {}, path, "binary");
  if (saved === undefined) editor.set(key, editor.extended(key, { patch: file }));

  let problems: readonly Problem[] = plan.problems.filter((each) => each.path !== path);
  if (!options.dryRun) {
    saveProjectFile(request.root, file, Buffer.from(patch));
    saveManifest(editor.draft);
    ({ problems } = await run(request));
  }
  if (options.json) {
    printJson({ path, patch: file, override: key, dryRun: options.dryRun ?? false, problems });
  } else {
    const outcome = options.dryRun
      ? `would save your edit of ${path} as ${file} (dry run: nothing was written)`
      : `saved your edit of ${path} as ${file}`;
    const next = options.dryRun
      ? patch.trimEnd().split(/\r?\n/)
      : ["  Commit it with package.json. Every run now applies it to the current source."];
    if (!options.quiet) print([`npm-scaffold: ${outcome}`, ...next].map(printable));
    printProblems(problems, options);
  }
  return EXIT.done;
}
