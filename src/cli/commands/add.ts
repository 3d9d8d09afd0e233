// Writes one entry of `file-mapping` and the hooks, and deploys that entry. Nothing is saved unless it would work.
import { saveDrafts } from "../../apply/project-files";
import { readConfig } from "../../config/config";
import { type Place, parsePlace, rootLocation } from "../../config/locations";
import { OverrideEditor } from "../../config/override-editor";
import { keyIn } from "../../config/where";
import { sizeOf } from "../../content/content";
import { findMatches } from "../../disk/glob";
import { fieldOf } from "../../disk/json";
import { isWithin, joinPath, nameOf, resolvePath } from "../../disk/paths";
import { exists, statIfAny } from "../../disk/read";
import { type DeployedFile, deployedFiles } from "../../doctor/check";
import { describePlan } from "../../plan/report";
import { ScaffoldError } from "../../problems/error";
import { fail, problem } from "../../problems/problem";
import { exportedPath } from "../../project/exports";
import { FileDrafts } from "../../project/file-drafts";
import { isPackageName, sourcePath } from "../../project/package";
import { Project, realDirectory } from "../../project/project";
import { nearestInput, packageNamed, referenceIn } from "../../rules/formats/command-map/input";
import { planOnly } from "../../run/run";
import { EXIT, type Options, tolerantRequestFrom } from "../options";
import { stepLines } from "../output";
import { printProblems } from "../print-problems";
import { limitedTo } from "../select-steps";
import { setUpHooks } from "../setup";
import { counted, print, printJson, printable } from "../terminal";
import { runOrPlan } from "./run";

interface Source {
  from: string;
  path: string;
  include: string[];
  /** Set if it is one file. */
  fileName?: string;
}

/** A glob becomes its fixed part, with the rest as `include`. */
function sourceOf(project: Project, input: string): Source {
  const reference = referenceIn(input);
  const named = packageNamed(project, project.self, reference);
  const from = named ?? project.self;
  const path = sourcePath(from, named ? reference.path : input);
  const real = exportedPath(from, path);
  const { paths, isGlob, fixedPart } = findMatches(from.directory, real, project.listings);
  if (paths.length === 0) {
    const meant = nearestInput(project, project.self, input);
    if (
      !named &&
      meant === undefined &&
      isPackageName(reference.name) &&
      !exists(project.absolute(reference.name))
    ) {
      fail("missing-package", {}, reference.name);
    }
    fail("missing-source", {}, input, meant);
  }
  const label = named?.label ?? ".";
  if (isGlob) {
    return {
      from: label,
      path: fixedPart || ".",
      include: [`/${path.slice(fixedPart === "" ? 0 : fixedPart.length + 1)}`],
    };
  }
  const isFile = statIfAny(joinPath(from.directory, real))?.isFile();
  return { from: label, path: path || ".", include: [], fileName: isFile ? nameOf(path) : undefined };
}

/** The destination is relative to the working directory, and a key to `base-path`. */
function placeOf(project: Project, options: Options, typed: string, { fileName }: Source): Place {
  const config = readConfig(project, []);
  const isLocation = config.locations.has(/^\[([^\]]+)\]/.exec(typed)?.[1] ?? "");
  const real = resolvePath(realDirectory(options.cwd ?? "."), typed.replaceAll("\\", "/"));
  const isDirectory = /[/\\\]]$/.test(typed) || statIfAny(real)?.isDirectory() === true;
  const name = isDirectory ? (fileName ?? "") : "";
  if (isLocation) return parsePlace(joinPath(typed, name), config);
  const [base = ""] = config.locations.get("base") ?? [];
  const path = joinPath(project.relative(real), name);
  if (isWithin(path, base)) return { location: "base", path: path.slice(base === "" ? 0 : base.length + 1) };
  return { location: rootLocation(config), path };
}

function sizeOfAll(files: readonly DeployedFile[]): number {
  const sizeOfOne = ({ source, target: { content } }: DeployedFile): number =>
    content.kind === "link" || content.kind === "plugin" ? (statIfAny(source)?.size ?? 0) : sizeOf(content);
  return files.reduce((sum, file) => sum + sizeOfOne(file), 0);
}

const readableSize = (bytes: number): string =>
  bytes < 1e3
    ? `${bytes} B`
    : bytes < 1e6
      ? `${(bytes / 1e3).toFixed(0)} kB`
      : `${(bytes / 1e6).toFixed(1)} MB`;

export async function addCommand(
  options: Options,
  [input = "", destination = ""]: string[],
): Promise<number> {
  const { dryRun = false } = options;
  const request = tolerantRequestFrom(options);
  const drafts = new FileDrafts(request.root);
  const project = new Project(request.root, drafts.packageJson.manifest);
  const source = sourceOf(project, input);
  const editor = new OverrideEditor(drafts.packageJson);
  const key = editor.keyFor(placeOf(project, options, destination.replace(/\/\*\*$/, "/"), source)) || ".";
  const existing = editor.valueAt(key);
  const { from, path } = source;
  if (existing !== undefined && (fieldOf(existing, "from") !== from || fieldOf(existing, "path") !== path)) {
    fail("entry-exists", {}, key);
  }
  const listed = (patterns: readonly string[]): string[] | undefined =>
    patterns.length > 0 ? [...patterns] : undefined;
  const fields = {
    from,
    path,
    mode: options.link ? "symlink" : "copy",
    include: listed([...source.include, ...(options.include ?? [])]),
    ignore: listed(options.ignore ?? []),
  };
  const entry = editor.extended(key, fields);
  if (JSON.stringify(entry) !== JSON.stringify(existing)) editor.set(key, entry);
  const { changes, advice } = setUpHooks(drafts);

  const planned = await planOnly({ ...request, manifest: drafts.manifest });
  const ownKey = keyIn("npmScaffold.file-mapping", key);
  const steps = planned.steps.filter(({ target, last }) =>
    (target?.owners ?? last?.owners)?.some((owner) => owner.key === ownKey),
  );
  const files = deployedFiles({ ...planned, steps });
  const unmatched = planned.problems.filter(
    (each) => each.code === "unmatched-pattern" && each.key?.startsWith(ownKey),
  );
  if (files.length === 0) throw new ScaffoldError([problem("nothing-chosen", {}, input), ...unmatched]);
  if (!dryRun) saveDrafts(drafts);
  // Where the entry lands inside a linked directory, that link has to be unfolded.
  const above = planned.steps.filter(
    (step) => !step.target && steps.some((own) => isWithin(own.path, step.path)),
  );
  const limited = limitedTo(
    { ...request, manifest: drafts.manifest },
    [...steps, ...above].map((step) => step.path),
  );
  const done = await runOrPlan(limited, options);
  const result = { ...done, steps: done.steps.filter((step) => !step.isLeftAlone) };

  const kept = new Set(
    result.steps.filter(({ action }) => action === "keep").map((step) => step.target?.path),
  );
  const arrived = files.filter(({ target }) => !kept.has(target.path));
  const bytes = sizeOfAll(arrived);
  if (options.json) {
    printJson({ key, entry, files: arrived.length, bytes, changes, advice, ...describePlan(result), dryRun });
    return EXIT.done;
  }
  const verb = options.link ? (dryRun ? "would link" : "linked") : dryRun ? "would copy" : "copied";
  const removed = result.steps.filter(({ action }) => action === "remove").length;
  const lines = [
    `npm-scaffold: ${verb} ${counted(arrived.length, "file")} (${readableSize(bytes)}) to ${files[0]?.target.mappedAt || "."}${dryRun ? " (dry run: nothing was written)" : ""}`,
    `  package.json: ${JSON.stringify(key)}: ${JSON.stringify(entry)} in npmScaffold.file-mapping`,
    ...(removed > 0
      ? [`  ${dryRun ? "would remove" : "removed"} ${counted(removed, "file")} that it no longer takes`]
      : []),
    ...changes.map((line) => `  ${line}`),
    ...advice,
  ];
  if (!options.quiet) {
    print([...lines.map(printable), ...(dryRun || options.verbose ? stepLines(result, false) : [])]);
  }
  printProblems(
    result.problems.filter(({ code }) => code !== "hidden-run"),
    options,
  );
  return EXIT.done;
}
