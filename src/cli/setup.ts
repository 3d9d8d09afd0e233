// Offers the fixes of `doctor` at the end of `init`.
import { type Diagnosis, diagnose } from "../commands/doctor/doctor";
import { invocation } from "../invocation";
import { addFailure } from "../problems/problem";
import type { Drafts } from "../project/drafts";
import { printFindings } from "./commands/doctor";
import { type Options, tolerantRequestFrom } from "./options";
import { STDOUT, isTerminal } from "./terminal";

export const mayAsk = ({ yes, json }: Options): boolean =>
  !yes && !json && !invocation().env.CI && isTerminal(STDOUT) && process.stdin.isTTY;

const HOOK_CODES = ["missing-hook", "published-hook", "skipped-hook", "no-hook-possible"];

/** Asks on a terminal, fixes with `--yes`, and otherwise only finds. A config that fails is for the run to report. */
export async function offerFixes(drafts: Drafts, options: Options): Promise<Diagnosis> {
  const diagnosed = async (fix: boolean): Promise<Diagnosis> => {
    try {
      const diagnosis = await diagnose(tolerantRequestFrom(options), drafts, fix);
      return {
        ...diagnosis,
        findings: diagnosis.findings.filter((each) => !HOOK_CODES.includes(each.problem.code)),
      };
    } catch (error) {
      addFailure([], {}, error);
      return { findings: [], fixed: [], warnings: [] };
    }
  };
  const diagnosis = await diagnosed(options.yes === true);
  const fixable = diagnosis.findings.filter(({ fix }) => fix);
  if (fixable.length === 0 || !mayAsk(options)) return diagnosis;
  printFindings(fixable, options);
  const { confirm } = await import("@clack/prompts");
  return (await confirm({ message: "Make these fixes?" })) === true
    ? diagnosed(true)
    : { ...diagnosis, findings: diagnosis.findings.filter(({ fix }) => !fix) };
}
