// The first of a run's three steps: look at the disk, and return plain facts for each path.
import { addFailure, stopOnErrors } from "../../problems/problem";
import { type Targets, mergeByPath } from "../../targets/conflicts";
import { keyOf } from "../../targets/target";
import type { Context } from "../context";
import type { PathFacts } from "../facts";
import { UnwantedPaths } from "./unwanted-paths";
import { targetInspector } from "./wanted-paths";

/** A copied directory that turns into a link, but holds someone's work, becomes links around that work. */
function unfoldedAroundEdits(context: Context, unwanted: UnwantedPaths): Targets {
  const { set, request, targets, destinations, expander } = context;
  const all = [...targets.values()];
  const unfolded = expander.unfold(
    all,
    ({ path, rule }) =>
      destinations.look(path).kind === "directory" &&
      unwanted.holdsEntries(path) &&
      !(request.force || rule.replacesExisting) &&
      unwanted.holdsEdits(path),
  );
  return unfolded === all ? targets : mergeByPath(set.project, unfolded, set.problems);
}

/** The paths that are not wanted come first, since others may need their place. */
export function inspect(context: Context): PathFacts[] {
  const { problems } = context.set;
  const unwanted = new UnwantedPaths(context);
  const targets = unfoldedAroundEdits(context, unwanted);
  unwanted.addAllBut(targets);
  const inspectTarget = targetInspector(context, unwanted);
  const wanted: PathFacts[] = [];
  for (const target of targets.values()) {
    try {
      wanted.push(inspectTarget(target));
    } catch (error) {
      addFailure(problems, { ...target.rule.where, path: target.path }, error, keyOf(target));
    }
  }
  stopOnErrors(problems);
  return [...unwanted.facts.values(), ...wanted];
}
