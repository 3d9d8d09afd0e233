// `add`: writes mappings and the hooks, and deploys those mappings. It does all that was asked, or changes nothing.
import { isDeepStrictEqual } from "node:util";
import { saveDrafts } from "../../apply/project-files";
import { planOnly, run } from "../../apply/run";
import { keyIn } from "../../config/where";
import { directoriesOf, isWithin } from "../../disk/paths";
import { type RunPlan, changedOwnFiles, realPathIn } from "../../plan/plan";
import type { RunResult } from "../../plan/report";
import type { Request } from "../../plan/request";
import { type Step, writes } from "../../plan/step";
import { quoted } from "../../problems/commands";
import { ScaffoldError } from "../../problems/error";
import { addFailure, fail, problem } from "../../problems/problem";
import { Drafts } from "../../project/drafts";
import { Project } from "../../project/project";
import { isSeed } from "../../targets/target";
import { isStringList } from "../../text/json";
import type { DeployedFile } from "../doctor/check";
import { type HookSetup, setUpHooks } from "../hooks/set-up";
import { limitedTo } from "../limit";
import { Aftercare } from "./aftercare";
import { type AddRequest, wordsOf } from "./asked";
import { type Destination, Places, destinationOf } from "./destination";
import { type AddedMapping, Entries } from "./entries";
import { refuseWhatStays } from "./in-the-way";
import { draftMappings } from "./mappings";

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
    const { drafts, entries, project, asked, destination, places } = this;
    const warnings = draftMappings({ project, asked, destination, places, entries });
    const hooks = setUpHooks(drafts);
    let plan = await this.plan();
    if (this.dropIdlePatterns(plan)) plan = await this.plan();
    const wereTracked = this.commitIfTracked(plan);
    if (wereTracked) plan = await this.plan();
    const steps = entries.added.flatMap((added) => this.stepsOf(plan, added));
    refuseWhatStays(plan, steps, this.request.git, this.words("--force"));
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
      locations: places.added,
      dropped: [...entries.dropped],
      hooks: { ...hooks, changes: [...hooks.changes, ...guards] },
      destination: (entries.added.length === 1 ? steps[0]?.target?.mappedAt : asked.destination) || ".",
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
