// Finds why deployed files would not work in this project, and makes the fixes that need no judgement.
import { readConfig } from "../../config/config";
import { makePlan } from "../../plan/plan";
import type { Request } from "../../plan/request";
import { findings } from "../../problems/findings";
import { nearest } from "../../problems/nearest";
import { problem } from "../../problems/problem";
import type { Drafts } from "../../project/drafts";
import { detectManager } from "../../project/manager";
import { Project } from "../../project/project";
import type { Problem } from "../../types";
import { type Check, type Checkup, type Finding, deployedFiles } from "./check";
import { checkHooks, hookEdits } from "./checks/hooks";
import { checkImports } from "./checks/imports";
import { checkLinkedSiblings } from "./checks/linked-siblings";
import { checkLinkedSources } from "./checks/linked-sources";
import { checkSharedStore } from "./checks/shared-store";
import { checkStandalone } from "./checks/standalone";
import { checkTailwind } from "./checks/tailwind";
import { checkTurborepo } from "./checks/turborepo";
import { checkWorkflows } from "./checks/workflows";
import { hasHookWithoutTool, renewedHooks } from "./hooks";

/** Those whose fix changes what is deployed come first, because the later ones depend on that. */
const CHECKS: readonly Check[] = [
  checkLinkedSources,
  checkStandalone,
  checkSharedStore,
  checkLinkedSiblings,
  checkWorkflows,
  checkTailwind,
  checkTurborepo,
  checkImports,
  checkHooks,
];

export interface Diagnosis {
  findings: Finding[];
  /** What was changed in the drafts. */
  fixed: string[];
  /** They do not fail the command. */
  warnings: Problem[];
}

async function checkupOf(request: Request, drafts: Drafts): Promise<Checkup> {
  const { manifest } = drafts;
  const project = new Project(request.root, manifest);
  const files = deployedFiles(await makePlan({ ...request, manifest }));
  return { project, manager: detectManager(project), drafts, files };
}

/** With `fix`, the findings are those that remain once the fixes are in the drafts. */
export async function diagnose(request: Request, drafts: Drafts, fix: boolean): Promise<Diagnosis> {
  let checkup = await checkupOf(request, drafts);
  const silenced = readConfig(checkup.project, []).silencedFindings;
  const findingsOf = (check: Check): Finding[] =>
    check(checkup).filter((each) => !silenced.includes(each.problem.code));
  const fixed: string[] = [];
  for (const check of fix ? CHECKS : []) {
    const changes = findingsOf(check).flatMap((each) => each.fix?.() ?? []);
    if (changes.length > 0) checkup = await checkupOf(request, drafts);
    fixed.push(...changes);
  }
  // An old hook works, so it is no finding.
  if (fix) fixed.push(...hookEdits(drafts, renewedHooks(drafts.manifest)));
  const codes = Object.keys(findings);
  const where = { file: "package.json", key: "npmScaffold.doctor.ignore" };
  const warnings = silenced
    .filter((code) => !codes.includes(code))
    .map((code) => problem("unknown-finding", where, code, codes, nearest(code, codes)));
  if (hasHookWithoutTool(checkup.project)) warnings.push(problem("missing-tool", { file: "package.json" }));
  return { findings: CHECKS.flatMap(findingsOf), fixed, warnings };
}
