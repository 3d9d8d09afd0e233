// `add`: writes mappings and the hooks, and deploys those mappings. It does all that was asked, or changes nothing.
import { isDeepStrictEqual } from "node:util";
import { saveDrafts } from "../../apply/project-files";
import { planOnly, run } from "../../apply/run";
import { type Place, hasLocation } from "../../config/locations";
import { keyIn } from "../../config/where";
import { bytesOf } from "../../disk/content";
import { directoriesOf, isWithin, joinPath, nameOf, relativePath, resolvePath } from "../../disk/paths";
import { matcherFor } from "../../disk/patterns";
import { readIfAny } from "../../disk/read";
import { MAX_DERIVED_BYTES } from "../../limits";
import { type RunPlan, changedOwnFiles, realPathIn } from "../../plan/plan";
import type { RunResult } from "../../plan/report";
import type { Request } from "../../plan/request";
import { type Step, writes } from "../../plan/step";
import { quoted } from "../../problems/commands";
import { ScaffoldError } from "../../problems/error";
import { addFailure, collect, fail, problem, stopOnErrors } from "../../problems/problem";
import { Drafts } from "../../project/drafts";
import { Project, realDirectory } from "../../project/project";
import { isSeed } from "../../targets/target";
import { type JsonObject, isStringList } from "../../text/json";
import { withLf } from "../../text/lines";
import { textFrom } from "../../text/text";
import type { Problem } from "../../types";
import type { DeployedFile } from "../doctor/check";
import { limitedTo } from "../limit";
import { type HookSetup, setUpHooks } from "../set-up-hooks";
import { Aftercare } from "./aftercare";
import { type Destination, Places, destinationOf } from "./destination";
import { type AddedMapping, Entries } from "./entries";
import { type Source, foldedByDirectory, namesPackageFiles, sourcesOfInput } from "./inputs";

export interface AddRequest {
  inputs: readonly string[];
  destination: string;
  cwd: string;
  include: readonly string[];
  ignore: readonly string[];
  link?: boolean;
  commit?: boolean;
  force?: boolean;
  sourceMaps?: false;
  executable?: boolean;
  dryRun?: boolean;
}

export interface Added {
  /** By key, what stands in `file-mapping` now. */
  entries: Map<string, unknown>;
  locations: ReadonlyMap<string, string>;
  /** The fields that an earlier `add` of the same input had set, and this one does not. */
  dropped: string[];
  hooks: HookSetup;
  /** Relative to the project. */
  destination: string;
  files: DeployedFile[];
  /** Set if they are committed copies: what git should be given, and whether it had the files before. */
  toCommit?: { paths: string[]; wereTracked: boolean };
  result: RunResult;
}

/** The command line again, for a remedy. Remedies run in the project, wherever the person typed this one. */
function wordsOf(root: string, asked: AddRequest, more: readonly string[] = []): string[] {
  const { inputs, destination, cwd, include, ignore } = asked;
  const isAsTyped = hasLocation(destination) || realDirectory(cwd) === root;
  const fromRoot = `${relativePath(root, resolvePath(realDirectory(cwd), destination)) || "."}${destination.endsWith("/") ? "/" : ""}`;
  return [
    "add",
    ...[...inputs, isAsTyped ? destination : fromRoot].map(quoted),
    ...include.flatMap((pattern) => ["--include", quoted(pattern)]),
    ...ignore.flatMap((pattern) => ["--ignore", quoted(pattern)]),
    ...(["link", "commit", "executable", "force"] as const).flatMap((name) =>
      asked[name] ? `--${name}` : [],
    ),
    ...(asked.sourceMaps === false ? ["--no-source-maps"] : []),
    ...more,
  ];
}

function flagsFor(source: Source, asked: AddRequest, isAlone: boolean): JsonObject {
  const listed = (patterns: readonly string[]): readonly string[] | undefined =>
    patterns.length > 0 ? patterns : undefined;
  const isFiltered = isAlone || source.kind !== "file";
  return {
    mode: asked.link ? "symlink" : "copy",
    include: listed([...source.picks, ...(isFiltered ? asked.include : [])]),
    ignore: listed(isFiltered ? asked.ignore : []),
    sourceMaps: asked.sourceMaps,
    executable: asked.executable || undefined,
    gitignore: asked.commit ? false : undefined,
  };
}

/** `--ignore` also drops the files that a shell's glob named. */
function chosenSources(project: Project, asked: AddRequest): Source[] {
  const problems: Problem[] = [];
  const sources = asked.inputs.flatMap(
    (input) =>
      collect(problems, {}, () =>
        sourcesOfInput(project, input, asked.inputs.length > 1, wordsOf(project.root, asked)),
      ) ?? [],
  );
  stopOnErrors(problems);
  const isIgnored = ({ name }: Source): boolean =>
    name !== "" &&
    asked.ignore.findLast((pattern) => matcherFor(pattern.replace(/^!?\/?/, ""))(name))?.startsWith("!") ===
      false;
  const chosen = sources.length === 1 ? sources : sources.filter((source) => !isIgnored(source));
  return chosen.length > 0 ? chosen : fail("nothing-chosen", {}, asked.inputs.join(" "));
}

class Addition {
  private readonly drafts: Drafts;
  private readonly project: Project;
  private readonly destination: Destination;
  private readonly places: Places;
  private readonly entries: Entries;

  constructor(
    private readonly request: Request,
    private readonly asked: AddRequest,
  ) {
    this.drafts = new Drafts(request.root);
    this.project = new Project(request.root, this.drafts.manifest);
    this.destination = destinationOf(this.project, asked.cwd, asked.destination);
    this.places = new Places(this.drafts, this.destination);
    this.entries = new Entries(this.project, this.drafts, (key) => {
      if (this.entries.added.some((each) => each.key === key)) fail("inputs-collide", {}, [key]);
      if (!asked.force) fail("entry-exists", {}, key, this.words("--force"));
    });
  }

  async carryOut(deploy: (request: Request) => Promise<RunResult>): Promise<Added> {
    const { drafts, entries } = this;
    const warnings = this.draftMappings();
    const hooks = setUpHooks(drafts);
    let plan = await this.plan();
    if (this.dropIdlePatterns(plan)) plan = await this.plan();
    const wereTracked = this.commitIfTracked(plan);
    if (wereTracked) plan = await this.plan();
    const steps = entries.added.flatMap((added) => this.stepsOf(plan, added));
    this.refuseWhatStays(plan, steps);
    const care = new Aftercare(plan, steps, drafts);
    const guards = care.guard();
    const drafted = [...drafts.changes.keys()];
    const done = await this.saveAndDeploy(this.limited(plan, steps), deploy);
    const isCommitted = steps.some(({ target }) => target && !target.settings.gitignore && !isSeed(target));
    const paths = [
      ...drafted,
      ...changedOwnFiles(done),
      ...new Set(steps.flatMap(({ target }) => target?.mappedAt ?? [])),
    ];
    return {
      entries: new Map(entries.added.map(({ key }) => [key, entries.valueAt(key)])),
      locations: this.places.added,
      dropped: [...entries.dropped],
      hooks: { ...hooks, changes: [...hooks.changes, ...guards] },
      destination: (entries.added.length === 1 ? steps[0]?.target?.mappedAt : this.asked.destination) || ".",
      files: care.files,
      toCommit: isCommitted
        ? { paths: paths.filter((path) => !wereTracked || !isUnchanged(path, done)), wereTracked }
        : undefined,
      result: {
        ...done,
        steps: done.steps.filter((step) => !step.isLeftAlone),
        problems: [
          ...done.problems.filter(({ code }) => code !== "shipped-state"),
          ...warnings,
          ...(await care.warnings()),
        ],
      },
    };
  }

  private words(...more: string[]): string[] {
    return wordsOf(this.request.root, this.asked, more);
  }

  /** Returns its warnings. */
  private draftMappings(): Problem[] {
    const { asked, destination, places, entries } = this;
    const chosen = chosenSources(this.project, asked);
    const isAlone = asked.inputs.length === 1;
    // Deploying into a package is allowed, so only the lack of an entry for it shows the mistake.
    const isKnown = (): boolean => entries.has(places.placeFor("", false));
    const mirrorsInput = asked.inputs.some(
      (input) =>
        input.endsWith(`node_modules/${asked.destination}`) ||
        (input === asked.destination && !input.includes("node_modules")),
    );
    if (!mirrorsInput && namesPackageFiles(this.project, asked.destination) && !isKnown()) {
      fail("no-destination", {}, asked.destination);
    }
    const isDoubled = ({ kind, name, input }: Source): boolean =>
      !isAlone && kind === "directory" && input.endsWith("/") && name === nameOf(destination.path);
    if (chosen.some(isDoubled)) {
      const inputs = asked.inputs.map((input) => input.replace(/\/$/, "/."));
      fail(
        "doubled-directory",
        {},
        joinPath(destination.path, nameOf(destination.path)),
        wordsOf(this.request.root, { ...asked, inputs }),
      );
    }
    const placeOf = ({ kind, name, inside }: Source): Place =>
      places.placeFor(
        inside ?? (!isAlone || (kind === "file" && destination.isDirectory) ? name : ""),
        kind !== "file",
      );
    // `--include` would widen the names' own `include`, and a name with an entry of its own may have a patch there.
    const mayFold = (source: Source): boolean => asked.include.length === 0 && !entries.has(placeOf(source));
    const sources = foldedByDirectory(chosen, mayFold);
    for (const source of sources) entries.add(source, placeOf(source), flagsFor(source, asked, isAlone));
    const [first] = sources;
    const hasExtension = (path: string): boolean => /.\.[a-z]\w*$/i.test(nameOf(path));
    const losesExtension =
      isAlone &&
      first?.kind === "file" &&
      first.inside === undefined &&
      !destination.isDirectory &&
      !asked.executable &&
      hasExtension(first.name) &&
      !nameOf(destination.path).includes(".");
    const fixed = sources.find(
      ({ picks }) => picks.length > 1 && chosen.every(({ kind }) => kind === "file"),
    );
    if (fixed) return [problem("fixed-names", {}, joinPath(fixed.from.label, fixed.path))];
    if (!losesExtension) return [];
    const withSlash = wordsOf(this.request.root, { ...asked, destination: `${asked.destination}/` });
    return [problem("extension-lost", { path: destination.path }, destination.path, first.name, withSlash)];
  }

  private async plan(): Promise<RunPlan> {
    try {
      return await planOnly({ ...this.request, manifest: this.drafts.manifest });
    } catch (error) {
      throw error instanceof ScaffoldError ? this.explainedForAdd(error) : error;
    }
  }

  /** The usual remedy of a conflict is an override, for a mapping that is not saved. */
  private explainedForAdd(error: ScaffoldError): ScaffoldError {
    const keys = this.entries.added.map((added) => this.entries.configKeyOf(added));
    const conflicts = error.problems.filter(
      ({ code, key = "" }) => code === "conflict" && keys.includes(key),
    );
    if (conflicts.length === 0) return error;
    const paths = conflicts.map(({ path = "" }) => path);
    const { destination, asked } = this;
    const canIgnore =
      asked.inputs.length === 1 &&
      destination.location === undefined &&
      paths.every((path) => path.startsWith(`${destination.path}/`));
    const ignoring = paths.flatMap((path) => ["--ignore", quoted(path.slice(destination.path.length))]);
    const others = error.problems.filter((each) => !conflicts.includes(each));
    return new ScaffoldError([
      {
        ...problem("inputs-collide", {}, paths, canIgnore ? this.words(...ignoring) : undefined),
        code: "conflict",
      },
      ...others,
    ]);
  }

  private stepsOf(plan: RunPlan, added: AddedMapping): Step[] {
    const [configKey, ownerKey] = [
      this.entries.configKeyOf(added),
      keyIn("npmScaffold.file-mapping", added.key),
    ];
    const steps = plan.steps.filter(
      ({ target }) =>
        target?.rule.where.key === configKey ||
        (target && target.owners.length > 1 && target.owners.some(({ key }) => key === ownerKey)),
    );
    if (steps.length > 0) return steps;
    const unmatched = plan.problems.filter(
      ({ code, key }) => code === "unmatched-pattern" && key?.startsWith(configKey),
    );
    throw new ScaffoldError([problem("nothing-chosen", {}, added.source.input), ...unmatched]);
  }

  /** A filter that is about one input would warn for ever in the mappings of the others. */
  private dropIdlePatterns(plan: RunPlan): boolean {
    const { entries, asked } = this;
    const isIdle = (added: AddedMapping, field: string, pattern: string): boolean =>
      plan.problems.some((each) =>
        isDeepStrictEqual(
          each,
          problem(
            "unmatched-pattern",
            { file: "package.json", key: `${entries.configKeyOf(added)}.${field}` },
            pattern.replace(/^!?\.?\/?|\/$/g, ""),
          ),
        ),
      );
    const changes = entries.added.flatMap((added) =>
      (asked.inputs.length === 1 ? [] : (["include", "ignore"] as const)).flatMap((field) => {
        const patterns = isStringList(added.mapping[field]) ? added.mapping[field] : [];
        const used = patterns.filter((pattern) => !isIdle(added, field, pattern));
        const isAllIdle = used.length === 0 && field === "include";
        return used.length === patterns.length || isAllIdle
          ? []
          : { added, fields: { [field]: used.length > 0 ? used : undefined } };
      }),
    );
    for (const { added, fields } of changes) entries.change(added, fields);
    return changes.length > 0;
  }

  /** The block cannot hide a file that git tracks, so the project evidently commits these. */
  private commitIfTracked(plan: RunPlan): boolean {
    const { entries, request, asked } = this;
    const isTracked = ({ path }: Step): boolean => request.git.tracks(realPathIn(plan, path)) === true;
    if (asked.link || !entries.added.some((added) => this.stepsOf(plan, added).some(isTracked))) return false;
    const hidden = entries.added.filter((added) =>
      this.stepsOf(plan, added).some(({ target }) => target?.settings.gitignore),
    );
    for (const added of hidden) entries.change(added, { gitignore: false });
    return true;
  }

  private refuseWhatStays(plan: RunPlan, steps: readonly Step[]): void {
    const above = directoriesOf(steps.map(({ path }) => path));
    const kept = [...plan.steps.filter(({ path }) => above.has(path)), ...steps].filter(
      ({ action }) => action === "keep",
    );
    const paths = new Set(kept.map(({ path }) => path));
    const reasons = plan.problems.filter(({ path = "" }) => paths.has(path));
    const forceable = reasons.filter(({ code }) => code === "kept-foreign" || code === "kept-edit");
    const others = reasons.filter((each) => !forceable.includes(each) && each.severity === "warning");
    if (others.length > 0) throw new ScaffoldError(others.map((each) => ({ ...each, severity: "error" })));
    if (kept.length === 0) return;
    const areEdits = forceable.every(({ code }) => code === "kept-edit");
    const isSameText = kept.every((step) => differsOnlyInEncoding(plan, step));
    fail(
      "in-the-way",
      {},
      forceable.map(({ path = "" }) => path),
      {
        areEdits,
        isSameText,
        areTracked: kept.every(({ path }) => this.request.git.tracks(realPathIn(plan, path)) === true),
      },
      this.words("--force"),
    );
  }

  /** Besides its own paths: those of the mappings that it replaces, and a link above it that has to be unfolded. */
  private limited(plan: RunPlan, steps: readonly Step[]): Request {
    const { added, replacedKeys } = this.entries;
    const keys = [...added.map(({ key }) => key), ...replacedKeys].map((key) =>
      keyIn("npmScaffold.file-mapping", key),
    );
    const above = directoriesOf(steps.map(({ path }) => path));
    const going = plan.steps.filter(
      ({ path, target, last }) =>
        !target && (above.has(path) || last?.owners.some(({ key }) => keys.includes(key))),
    );
    return limitedTo(
      { ...this.request, manifest: this.drafts.manifest },
      [...steps, ...going].map(({ path }) => path),
    );
  }

  private async saveAndDeploy(
    request: Request,
    deploy: (request: Request) => Promise<RunResult>,
  ): Promise<RunResult> {
    if (this.asked.dryRun) return deploy(request);
    const restore = saveDrafts(this.drafts);
    try {
      return await deploy(request);
    } catch (error) {
      restore();
      // Takes away what had arrived. If that fails too, the next run does it.
      await run({ ...request, manifest: undefined, force: false }).catch((again: unknown) =>
        addFailure([], {}, again),
      );
      throw error;
    }
  }
}

/** Gulp drops a byte order mark as it copies, and git may convert line endings. */
function differsOnlyInEncoding(plan: RunPlan, { path, target, disk }: Step): boolean {
  const content = target?.content;
  if (disk.kind !== "file" || content?.kind !== "copy" || content.size > MAX_DERIVED_BYTES) return false;
  const plain = (bytes: Buffer | undefined): string => withLf(textFrom(bytes ?? Buffer.alloc(0)).text);
  return plain(readIfAny(realPathIn(plan, path))) === plain(bytesOf(content));
}

const isUnchanged = (path: string, { steps }: RunPlan): boolean => {
  const inside = steps.filter((step) => isWithin(step.path, path));
  return inside.length > 0 && !inside.some(writes);
};

/** `deploy` makes the run, or with `dryRun` only plans it. */
export const addMappings = (
  request: Request,
  asked: AddRequest,
  deploy: (request: Request) => Promise<RunResult>,
): Promise<Added> => new Addition({ ...request, force: asked.force }, asked).carryOut(deploy);
