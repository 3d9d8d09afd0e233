// Runs each workspace member that has a config. One that fails does not stop the others.
import { describePlan } from "../../plan/report";
import { addFailure, collect } from "../../problems/problem";
import { exists } from "../../project/disk";
import { fieldOf, isObject } from "../../project/json";
import { declaredNames, runsBin } from "../../project/package";
import { Project } from "../../project/project";
import { listMembers } from "../../project/workspaces";
import { RECORD_NAME } from "../../record/record";
import { stateDirectory } from "../../record/saved";
import { findSkillsPolicy } from "../../rules/npm-skills";
import type { Problem } from "../../types";
import { EXIT, type Options, requestFrom } from "../options";
import { printProblems, printRun } from "../output";
import { print, printJson, printable } from "../terminal";
import { carryOut, isSkipped } from "./run";

const PROJECT_FIELDS = ["allowed-packages", "base-path", "locations", "default-mode", "gitignore", "skills"];

/** A source package has a `file-mapping` or a `postinstall` map too, but as an offer to those who depend on it. */
function hasConfig(project: Project, dependedOn: ReadonlySet<string>): boolean {
  const { npmScaffold, postinstall, prepare, scripts } = project.manifest;
  const mapping = fieldOf(npmScaffold, "file-mapping");
  const entries = Object.entries(isObject(mapping) ? mapping : {});
  const commands = Object.values(isObject(scripts) ? scripts : {});
  const isProject =
    exists(`${stateDirectory(project.root)}/${RECORD_NAME}`) ||
    PROJECT_FIELDS.some((name) => fieldOf(npmScaffold, name) !== undefined) ||
    entries.some(([, value]) => fieldOf(value, "from") !== undefined) ||
    isObject(prepare) ||
    findSkillsPolicy(project) !== undefined ||
    commands.some((script) => runsBin(script, "postinstall"));
  const isOffer =
    (dependedOn.has(project.self.name) && !commands.some((script) => runsBin(script, "npm-scaffold"))) ||
    entries.some(([key, value]) => key === (fieldOf(value, "path") ?? value));
  return isProject || ((npmScaffold !== undefined || isObject(postinstall)) && !isOffer);
}

export async function workspacesCommand(options: Options): Promise<number> {
  if (isSkipped(options)) return EXIT.done;
  const request = requestFrom(options, { kind: "project", hook: process.env.npm_lifecycle_event });
  const workspace = new Project(request.root);
  const members = ["", ...listMembers(workspace.root)];
  // A member whose manifest cannot be read fails below, in its own turn.
  const manifests = members.map(
    (member) => collect([], {}, () => new Project(workspace.absolute(member)).manifest) ?? {},
  );
  const dependedOn = new Set(manifests.flatMap((manifest) => declaredNames(manifest)));

  const reports: object[] = [];
  let code = EXIT.done;
  for (const member of members) {
    const title = member || ".";
    const root = workspace.absolute(member);
    try {
      if (!hasConfig(new Project(root), dependedOn)) continue;
      const plan = await carryOut({ ...request, root }, options);
      const details = options.json && { ...describePlan(plan), dryRun: options.dryRun ?? false };
      reports.push({ member: title, ...details });
      if (!options.json) printRun(plan, options, `npm-scaffold ${title}`);
    } catch (error) {
      const problems: Problem[] = [];
      addFailure(problems, {}, error);
      code = EXIT.failed;
      reports.push({ member: title, problems });
      if (options.json) continue;
      print([`npm-scaffold ${printable(title)}: failed`]);
      printProblems(problems, options);
    }
  }
  if (options.json) printJson({ members: reports });
  else if (reports.length === 0 && !options.quiet) print(["npm-scaffold: no workspace member has a config"]);
  return code;
}
