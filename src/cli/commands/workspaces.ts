// Runs each workspace member that has a config. One that fails does not stop the others.
import { absolutePath } from "../../disk/paths";
import { describePlan } from "../../plan/report";
import { addFailure } from "../../problems/problem";
import type { Problem } from "../../types";
import { configuredMembers } from "../../workspaces/configured";
import { EXIT, type Options, requestFrom } from "../options";
import { printProblems, printRun } from "../output";
import { print, printJson, printable } from "../terminal";
import { isSkipped, runOrPlan } from "./run";

export async function workspacesCommand(options: Options): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const request = requestFrom(options, { kind: "project", hook: process.env.npm_lifecycle_event });
  const reports: object[] = [];
  let code = EXIT.done;
  for (const member of configuredMembers(request.root, request.git)) {
    const title = member || ".";
    const root = absolutePath(request.root, member);
    try {
      const plan = await runOrPlan({ ...request, root }, options);
      const details = options.json && { ...describePlan(plan), dryRun: options.dryRun ?? false };
      reports.push({ member: title, ...details });
      if (!options.json) printRun(plan, { ...options, cwd: root }, `npm-scaffold ${title}`);
    } catch (error) {
      const problems: Problem[] = [];
      addFailure(problems, {}, error);
      code = EXIT.failed;
      reports.push({ member: title, problems });
      if (options.json) continue;
      print([`npm-scaffold ${printable(title)}: failed`]);
      printProblems(problems, { ...options, cwd: root });
    }
  }
  if (options.json) printJson({ members: reports });
  else if (reports.length === 0 && !options.quiet) print(["npm-scaffold: no workspace member has a config"]);
  return code;
}
