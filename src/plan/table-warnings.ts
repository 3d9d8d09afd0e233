// The warnings of the decision table's rows. Which one a row gives depends on the holder.
import { sameState } from "../disk/state";
import { type Where, problem } from "../problems/problem";
import { ignoreListFor, isSeed, keyOf, mappingKeyOf } from "../targets/target";
import { partName } from "../text/parts/document";
import type { Problem } from "../types";
import type { Facts, SlotFacts } from "./facts";

type Warning = (facts: SlotFacts) => Problem | undefined;

const whereOf = ({ wantedBy, path }: SlotFacts): Where => ({ package: wantedBy?.rule.owner.package, path });

export const whyKept: Warning = (facts) => {
  const { path, part, holder, wantedBy, edit, last, disk, omittedPackage } = facts;
  const where = whereOf(facts);
  const key = !wantedBy
    ? ""
    : facts.inTheWay
      ? mappingKeyOf({ ...wantedBy, mappedAt: path })
      : keyOf(wantedBy);
  if (omittedPackage !== undefined) return problem("kept-incomplete", where, path, omittedPackage);
  if (holder === "link as text") return problem("link-as-text", where, path, key);
  if (holder === "member") {
    return problem("kept-shared", where, part ? `${partName(part)} in ${path}` : path, facts.member ?? "");
  }
  if (part) {
    return problem(
      "kept-part",
      where,
      path,
      partName(part),
      key,
      ignoreListFor(part, wantedBy),
      !facts.isBlocked,
    );
  }
  if (facts.inTheWay && disk.kind === "directory") return problem("empty-submodule", where, path);
  if (edit?.hasMarkers) return problem("unresolved-conflict", where, path);
  if (holder === "unread" || facts.holdsUnread) return problem("kept-other-map", where, path);
  return last
    ? problem("kept-edit", where, path, edit?.isBehind === true)
    : problem("kept-foreign", where, path);
};

/** A file in the way has a step of its own, which warns. */
export const whyBlocked: Warning = (facts) => (facts.part ? whyKept(facts) : undefined);

export const brokenPatch: Warning = ({ patchProblem }) =>
  patchProblem && { ...patchProblem, severity: "warning" };

export const danglingLink: Warning = (facts) => problem("dangling-link", whereOf(facts), facts.path);

export const gitRefused: Warning = (facts) => problem("git-refused", whereOf(facts), facts.path);

export const ifIncomplete: Warning = (facts) =>
  facts.omittedPackage === undefined
    ? undefined
    : problem("incomplete-output", whereOf(facts), facts.path, facts.omittedPackage);

export const isTrackedLink = ({ holder, disk, last }: Facts): boolean =>
  holder === "team" && disk.kind === "link" && sameState(disk, last);

export const ifLeftBehind: Warning = (facts) => {
  const { path, part, holder } = facts;
  if (holder === "person") {
    return problem("released-edit", { path }, part ? `In ${path}, ${partName(part)}` : path);
  }
  return isTrackedLink(facts) ? problem("tracked-link", { path }, path) : undefined;
};

export const ifBehindInGit: Warning = ({ path, last, wanted, target }) =>
  last?.textId !== undefined && !sameState(last, wanted) && !(target && isSeed(target))
    ? problem("kept-out", { path }, path)
    : undefined;
