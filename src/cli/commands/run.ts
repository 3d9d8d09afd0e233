import { relayNotices } from "../../apply/notices";
import type { PlainRun } from "../../apply/receipt";
import type { Request, RunPlan } from "../../plan/plan";
import { nearestRoot, realDirectory } from "../../project/project";
import { resolvePath } from "../../project/paths";
import { HOOK_MAPS, unreadMaps } from "../../rules/select";
import { planOnly, run } from "../../scaffold";
import { EXIT, type Options, requestFrom } from "../options";
import { printRun, summary } from "../output";
import { withProgress } from "../progress";

export async function carryOut(
  request: Request,
  { dryRun, json, quiet }: Options,
  plain?: PlainRun,
): Promise<RunPlan> {
  if (dryRun) return planOnly(request);
  const plan = await withProgress(!json && !quiet, (progress) => run(request, progress, plain));
  const { npm_lifecycle_event: script, npm_config_foreground_scripts: foreground } = process.env;
  await relayNotices(plan, script === "dependencies" && foreground !== "true");
  return plan;
}

export const isSkipped = ({ skipProduction }: Options): boolean =>
  skipProduction === true && process.env.NODE_ENV === "production";

async function runAs(
  bin: string,
  request: Request,
  options: Options,
  holdsFor?: PlainRun["holdsFor"],
): Promise<number> {
  const plain = holdsFor && {
    bin,
    holdsFor,
    request: requestFrom({}, request.selection, () => request.root),
    outputOf: (plan: RunPlan) => `${bin}: ${summary(plan)}\n`,
  };
  printRun(await carryOut(request, options, plain), options, bin);
  return EXIT.done;
}

export async function runCommand(options: Options): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const hook = process.env.npm_lifecycle_event;
  // A receipt holds for each script that reads the same maps as this one.
  return runAs("npm-scaffold", requestFrom(options, { kind: "project", hook }), options, (manifest) => {
    const only = unreadMaps(manifest, hook).length > 0;
    return {
      only,
      names: HOOK_MAPS.filter((name) => (only ? name === hook : unreadMaps(manifest, name).length > 0)),
    };
  });
}

/** Not the names of maps: the first two mean "by hand", and `dependencies` holds the project's dependencies. */
const STANDS_FOR_POSTINSTALL = ["npx", "bunx", "dependencies", ""];

export async function postinstallCommand(options: Options, [file]: string[]): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const script = process.env.npm_lifecycle_event ?? "";
  const name = STANDS_FOR_POSTINSTALL.includes(script) ? "postinstall" : script;
  if (file === undefined) {
    const names = name === "postinstall" ? [name, ...STANDS_FOR_POSTINSTALL] : [name];
    return runAs("postinstall", requestFrom(options, { kind: "script", name }), options, () => ({
      only: true,
      names,
    }));
  }
  const cwd = realDirectory(options.cwd ?? ".");
  const selection = { kind: "script", name, file: resolvePath(cwd, file) } as const;
  return runAs(
    "postinstall",
    requestFrom(options, selection, () => nearestRoot(cwd) ?? cwd),
    options,
  );
}
