import { relayNotices } from "../../apply/notices";
import { carryOut, planOnly } from "../../apply/run";

import { isPacking, mapOfScript } from "../../config/rules/hooks";
import type { Selection } from "../../config/rules/select";
import { resolvePath } from "../../disk/paths";
import { invocation } from "../../invocation";
import { packingCheck } from "../../on-demand";
import type { RunPlan } from "../../plan/plan";
import { type RunResult, changesAnything } from "../../plan/report";
import type { Request } from "../../plan/request";
import { problem } from "../../problems/problem";
import { nearestRoot, realDirectory } from "../../project/project";
import { withMemberHint } from "../member-hint";
import { savingMemory } from "../memory";
import { EXIT, type Options, requestFrom } from "../options";
import { printRun, summary } from "../output";
import { withProgress } from "../progress";
import { isOutputHidden } from "../visibility";

export const projectSelection = ({ allMaps }: Options): Selection => ({
  kind: "project",
  hook: allMaps ? undefined : invocation().env.npm_lifecycle_event,
});

export const scriptSelection = (file?: string): Selection => ({
  kind: "script",
  name: mapOfScript(invocation().env.npm_lifecycle_event),
  file,
});

export async function carryOutAndRelay(
  plan: RunPlan,
  request: Request,
  { json, quiet, member }: Options,
): Promise<RunResult> {
  const result = await withProgress(!json && !quiet, (progress) => carryOut(plan, request, progress));
  const isHidden = isOutputHidden(member?.workspace ?? request.root);
  const news = isHidden && changesAnything(result) ? [problem("hidden-run", {}, summary(result))] : [];
  const notices = await relayNotices(request.root, [...news, ...result.problems], isHidden);
  const unpacked = isPacking() && !member?.path ? await packingCheck().packingWarnings(result) : [];
  return { ...result, problems: [...result.problems, ...notices, ...unpacked] };
}

export async function runOrPlan(request: Request, options: Options): Promise<RunResult> {
  const plan = await planOnly(savingMemory(request));
  return options.dryRun ? plan : carryOutAndRelay(plan, request, options);
}

export const isSkipped = ({ skipProduction }: Options): boolean =>
  skipProduction === true && invocation().env.NODE_ENV === "production";

export async function runCommand(options: Options): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const result = await runOrPlan(requestFrom(options, projectSelection(options)), options);
  printRun(withMemberHint(result, options), options);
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
