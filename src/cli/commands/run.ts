import { relayNotices } from "../../apply/notices";
import type { Request, RunPlan } from "../../plan/plan";
import { nearestRoot, realDirectory } from "../../project/project";
import { resolvePath } from "../../project/paths";
import { planOnly, run } from "../../scaffold";
import { EXIT, type Options, requestFrom } from "../options";
import { printRun } from "../output";
import { withProgress } from "../progress";

export async function carryOut(request: Request, { dryRun, json, quiet }: Options): Promise<RunPlan> {
  if (dryRun) return planOnly(request);
  const plan = await withProgress(!json && !quiet, (progress) => run(request, progress));
  const { npm_lifecycle_event: script, npm_config_foreground_scripts: foreground } = process.env;
  await relayNotices(plan, script === "dependencies" && foreground !== "true");
  return plan;
}

export const isSkipped = ({ skipProduction }: Options): boolean =>
  skipProduction === true && process.env.NODE_ENV === "production";

export async function runCommand(options: Options): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const request = requestFrom(options, { kind: "project", hook: process.env.npm_lifecycle_event });
  printRun(await carryOut(request, options), options);
  return EXIT.done;
}

/** Not the names of maps: the first two mean "by hand", and `dependencies` holds the project's dependencies. */
const STANDS_FOR_POSTINSTALL = ["npx", "bunx", "dependencies", ""];

export async function postinstallCommand(options: Options, [file]: string[]): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const script = process.env.npm_lifecycle_event ?? "";
  const name = STANDS_FOR_POSTINSTALL.includes(script) ? "postinstall" : script;
  const cwd = realDirectory(options.cwd ?? ".");
  const request =
    file === undefined
      ? requestFrom(options, { kind: "script", name })
      : requestFrom(
          options,
          { kind: "script", name, file: resolvePath(cwd, file) },
          () => nearestRoot(cwd) ?? cwd,
        );
  printRun(await carryOut(request, options), options, "postinstall");
  return EXIT.done;
}
