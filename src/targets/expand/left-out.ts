// What becomes of the project's edits of a file that a rule names, but does not deploy.
import { formatPlace } from "../../config/locations";
import type { Override } from "../../config/rules/rule";
import { problem } from "../../problems/problem";
import type { Problem } from "../../types";
import { hasPatch } from "../derive/patches";
import type { OverrideMatch, OverrideUsage } from "../overrides";
import type { Settings } from "../settings";

const ownEdits = (edits: readonly OverrideMatch[]): Override[] =>
  edits.flatMap(({ override, exact }) => (exact && override.author.isProject ? override : []));

/** Returns whether the project has a patch for the file, which then supplies it. */
export function noteDropped(edits: readonly OverrideMatch[], usage: OverrideUsage): boolean {
  const patches = ownEdits(edits).filter(hasPatch);
  for (const override of patches) usage.withoutSource.add(override);
  return patches.length > 0;
}

/** A package that filters a file out has dropped it. A project that does so is at odds with its own edit. */
export function noteFiltered(
  edits: readonly OverrideMatch[],
  { include, ignore }: Settings,
  usage: OverrideUsage,
  problems: Problem[],
): void {
  if (edits.length === 0 || (!include?.isOwn && !ignore?.isOwn && noteDropped(edits, usage))) return;
  for (const override of ownEdits(edits)) {
    problems.push(problem("filtered-out", override.where, formatPlace(override)));
  }
}
