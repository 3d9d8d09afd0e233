// Runs a command in each workspace member that has a config. One that fails does not stop the others.
import { hookRunsMembers } from "../../commands/doctor/hooks";
import { absolutePath } from "../../disk/paths";
import { configuredMembers } from "../../ledger/members/configured";
import { addFailure, fail } from "../../problems/problem";
import { manifestNameIn, readManifest } from "../../project/manifest";
import { isWorkspace } from "../../project/members";
import { findRoot } from "../../project/project";
import type { Problem } from "../../types";
import { EXIT, type Options, requestFrom } from "../options";
import { titleOf } from "../output";
import { printProblems } from "../print-problems";
import { print, printJson } from "../terminal";
import { isSkipped } from "./run";

type Command = (options: Options, operands: string[]) => Promise<number>;

async function inEachMember(command: Command, options: Options, withRoot: boolean): Promise<number> {
  const { root: workspace, neighbours } = requestFrom(options);
  const members = new Set([...(withRoot ? [""] : []), ...configuredMembers(workspace, neighbours)]);
  const reports: object[] = [];
  let code = EXIT.done;
  for (const path of members) {
    const cwd = absolutePath(workspace, path);
    const report = (value: object): void => void reports.push({ member: path || ".", ...value });
    const own = { ...options, cwd, member: { path, workspace, neighbours, report } };
    try {
      if (!manifestNameIn(cwd)) fail("unreadable-manifest", { file: "package.json5" });
      code = Math.max(code, await command(own, []));
    } catch (error) {
      const problems: Problem[] = [];
      addFailure(problems, {}, error);
      code = EXIT.failed;
      report({ problems });
      if (options.json) continue;
      print([`${titleOf(own)}: failed`]);
      printProblems(problems, own);
    }
  }
  if (options.json) printJson({ ...(withRoot && reports[0]), ok: code === EXIT.done, members: reports });
  else if (members.size === 0 && !options.quiet) print(["npm-scaffold: no workspace member has a config"]);
  return code;
}

export const withWorkspaces =
  (command: Command): Command =>
  async (options, operands) => {
    if (isSkipped(options)) return EXIT.done;
    return options.workspaces ? inEachMember(command, options, false) : command(options, operands);
  };

/** A check answers for what the hook does, so where the hook runs every member, so does the check. */
export const likeTheHook =
  (command: Command): Command =>
  async (options, operands) => {
    const root = findRoot(options.cwd ?? ".");
    const isImplied = !options.workspaces && hookRunsMembers(readManifest(root) ?? {}) && isWorkspace(root);
    return isImplied ? inEachMember(command, options, true) : withWorkspaces(command)(options, operands);
  };
