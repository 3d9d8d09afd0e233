import { relayNotices } from "../../apply/notices";
import { resolvePath } from "../../disk/paths";
import type { Request } from "../../facts/context";
import type { RunPlan } from "../../plan/plan";
import type { RunResult } from "../../plan/report";
import { nearestRoot, realDirectory } from "../../project/project";
import { mapOfScript } from "../../rules/hooks";
import type { Selection } from "../../rules/select";
import { carryOut, planOnly } from "../../run/run";
import { EXIT, type Options, requestFrom } from "../options";
import { printRun } from "../output";
import { withProgress } from "../progress";

export const projectSelection = (): Selection => ({ kind: "project", hook: process.env.npm_lifecycle_event });

export const scriptSelection = (file?: string): Selection => ({
  kind: "script",
  name: mapOfScript(process.env.npm_lifecycle_event),
  file,
});

export async function carryOutAndRelay(
  plan: RunPlan,
  request: Request,
  { json, quiet }: Options,
): Promise<RunResult> {
  const result = await withProgress(!json && !quiet, (progress) => carryOut(plan, request, progress));
  const { npm_lifecycle_event: script, npm_config_foreground_scripts: foreground } = process.env;
  const notices = await relayNotices(result, script === "dependencies" && foreground !== "true");
  return { ...result, problems: [...result.problems, ...notices] };
}

export async function runOrPlan(request: Request, options: Options): Promise<RunResult> {
  const plan = await planOnly(request);
  return options.dryRun ? plan : carryOutAndRelay(plan, request, options);
}

export const isSkipped = ({ skipProduction }: Options): boolean =>
  skipProduction === true && process.env.NODE_ENV === "production";

export async function runCommand(options: Options): Promise<number> {
  if (!isSkipped(options)) {
    printRun(await runOrPlan(requestFrom(options, projectSelection()), options), options);
  }
  return EXIT.done;
}

export async function postinstallCommand(options: Options, [file]: string[]): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const cwd = realDirectory(options.cwd ?? ".");
  const request =
    file === undefined
      ? requestFrom(options, scriptSelection())
      : requestFrom(options, scriptSelection(resolvePath(cwd, file)), () => nearestRoot(cwd) ?? cwd);
  printRun(await runOrPlan(request, options), options, "postinstall");
  return EXIT.done;
}
