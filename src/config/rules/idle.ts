// A package that was allowed by name was meant to deploy something. A pattern is expected to match others too.
import { isPattern } from "../../disk/patterns";
import { problem } from "../../problems/problem";
import type { Package } from "../../project/package";
import { addPackage } from "../formats/formats";
import { whereIn } from "../where";
import { offerOf } from "./offer";
import type { RuleSet } from "./rule";

const isAllowedByName = ({ config }: RuleSet, { label }: Package): boolean =>
  config.allowedPackages.some((entry) => !isPattern(entry) && entry.replace(/\s/g, "") === label);

const sizeOf = ({ rules, overrides, problems, skippedOwners }: RuleSet): number =>
  rules.length + overrides.length + problems.length + skippedOwners.length;

/** Adds what an allowed package offers, or a note on why that is nothing. */
export async function addAllowedPackage(set: RuleSet, from: Package): Promise<void> {
  const before = sizeOf(set);
  await addPackage(set, from);
  if (sizeOf(set) > before || !isAllowedByName(set, from)) return;
  // Another package may have brought its files in already, or `skills.only` may leave them out.
  const offer = await offerOf(set.project.root, from);
  const where = { ...whereIn(set.project.self, "npmScaffold.allowed-packages"), package: from.name };
  if (offer.skillNames.size > 0 && !set.config.skills) {
    set.problems.push(problem("skills-off", where, from.label));
  } else if (offer.rules.length + offer.overrides.length === 0) {
    set.problems.push(problem("offers-nothing", where, from.label));
  }
}
