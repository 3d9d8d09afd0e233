// From what the package supplies to what is on disk, so that `+` marks the user's own lines.
import { readFileSync } from "node:fs";
import { planOnly } from "../../apply/run";
import { pathFrom, stepsAt } from "../../commands/select-steps";
import { bytesOf, sizeOf } from "../../disk/content";
import { joinPath, normalized } from "../../disk/paths";
import { statIfAny } from "../../disk/read";
import { MAX_DERIVED_BYTES } from "../../limits";
import { type RunPlan, realPathIn } from "../../plan/plan";
import type { Step } from "../../plan/step";
import { sorted } from "../../problems/problem";
import { withLf } from "../../text/lines";
import { textOf } from "../../text/text";
import { unifiedDiff } from "../../text/unified-diff";
import { EXIT, type Options, tolerantRequestFrom } from "../options";
import { printReport } from "../output";
import { printProblems } from "../print-problems";
import { STDOUT, isTerminal, painter, print, printable, write } from "../terminal";

/** A file's bytes, nothing, or words for what cannot be compared line by line. */
type Side = Buffer | undefined | string;

function suppliedSide({ target, disk, wanted }: Step): Side {
  if (!target) return undefined;
  const { content } = target;
  if (content.kind === "plugin") return "a plugin's output";
  if (content.kind !== "link") return sizeOf(content) > MAX_DERIVED_BYTES ? "a large file" : bytesOf(content);
  // Editors often save by replacing a link with a file, and then the lines are what matters.
  const isComparable =
    disk.kind === "file" &&
    !content.isDirectory &&
    (statIfAny(content.source)?.size ?? 0) <= MAX_DERIVED_BYTES;
  return isComparable ? readFileSync(content.source) : `a link to ${wanted?.id ?? ""}`;
}

function diskSide(plan: RunPlan, { path, disk }: Step): Side {
  if (disk.kind === "absent") return undefined;
  if (disk.kind !== "file") return disk.kind === "link" ? `a link to ${disk.id}` : "a directory";
  const real = realPathIn(plan, path);
  return (statIfAny(real)?.size ?? 0) > MAX_DERIVED_BYTES ? "a large file" : readFileSync(real);
}

function difference(path: string, supplied: Side, onDisk: Side): string {
  const name = printable(path);
  if (typeof supplied === "string" || typeof onDisk === "string") {
    const words = (side: Side): string =>
      printable(typeof side === "string" ? side : side ? "a file" : "nothing");
    return `${name}: the package supplies ${words(supplied)}; on disk is ${words(onDisk)}\n`;
  }
  if (supplied && onDisk?.equals(supplied)) {
    return `${name}: the same content, but a different kind or mode of file\n`;
  }
  const [before, after] = [supplied, onDisk].map((side) => (side ? textOf(side) : ""));
  const [oldName, newName] = [supplied ? `a/${name}` : "/dev/null", onDisk ? `b/${name}` : "/dev/null"];
  if (before === undefined || after === undefined) return `Binary files ${oldName} and ${newName} differ\n`;
  if (supplied && onDisk && withLf(before) === withLf(after)) {
    return `${name}: only the line endings differ\n`;
  }
  return unifiedDiff(oldName, newName, before, after);
}

export async function diffCommand(options: Options, [typed]: string[]): Promise<number> {
  const plan = await planOnly(tolerantRequestFrom(options));
  // What the packages supply of a shared file is that file with all their parts in place.
  const forced = plan.steps.some(({ parts }) => parts)
    ? (await planOnly({ ...tolerantRequestFrom(options), force: true })).steps
    : [];
  const withAllParts = (step: Step): Side => {
    const { action, parts } = forced.find((each) => each.parts && each.path === step.path) ?? step;
    return action === "remove" ? undefined : (parts?.bytes ?? diskSide(plan, step));
  };
  const files = stepsAt(plan, typed === undefined ? undefined : pathFrom(plan, options, typed))
    .filter(({ state }) => state !== "current")
    .map((step) => ({
      path: step.path,
      state: step.state,
      diff: difference(
        normalized(joinPath(options.member?.path ?? "", step.path)),
        step.parts ? withAllParts(step) : suppliedSide(step),
        diskSide(plan, step),
      ),
    }));
  const text = files.map(({ diff }) => diff).join("");
  if (options.json) printReport(options, { files, problems: sorted(plan.problems) });
  // Into a file or a pipe, the diff must stay exact enough to apply.
  else if (!isTerminal(STDOUT)) write(STDOUT, text);
  else {
    const paint = painter();
    const colours = [
      ["--- ", "bold"],
      ["+++ ", "bold"],
      ["@@", "cyan"],
      ["+", "green"],
      ["-", "red"],
    ] as const;
    const lines = text.split(/\r?\n/).slice(0, -1);
    print(
      lines.map((line) => {
        const colour = colours.find(([start]) => line.startsWith(start))?.[1];
        return colour ? paint(colour, line) : printable(line);
      }),
    );
  }
  if (!options.json) {
    printProblems(
      plan.problems.filter(({ code }) => /^(patch-failed|patch-conflict|invalid-patch)$/.test(code)),
      options,
    );
  }
  return EXIT.done;
}
