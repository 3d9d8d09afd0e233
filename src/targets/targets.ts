// From rules to one target per path, with every conflict found.
import { groupBy } from "../collections";
import type { Override, RuleSet } from "../config/rules/rule";
import { directoriesOf, joinPath } from "../disk/paths";
import { exists } from "../disk/read";
import { nearest } from "../problems/nearest";
import { addFailure, problem } from "../problems/problem";
import { type Targets, findCaseCollisions, mergeBySlot } from "./conflicts";
import { type DroppedFiles, ruleAbove, targetsForDroppedFiles } from "./derive/dropped";
import type { Expander } from "./expand/expand";
import { type OverrideUsage, unmatchedOverrides } from "./overrides";
import { type Target, keyOf, sourcesOf } from "./target";

/** Concat entries of one map that share an output join, in declared order. So do the calls of plugins. */
function gathered(all: Target[]): Target[] {
  const firsts = new Map<string, Target>();
  return all.filter((target) => {
    const { content, rule } = target;
    if (content.kind !== "concat" && content.kind !== "plugin") return true;
    const map = content.kind === "concat" ? rule.owner.scope : "";
    const identity = [content.kind, map, rule.author.file, target.path].join("\0");
    const first = firsts.get(identity);
    if (!first) return Boolean(firsts.set(identity, target));
    first.owners = [...new Set([...first.owners, ...target.owners])];
    if (content.kind === "concat" && first.content.kind === "concat") {
      first.content.parts.push(...content.parts);
      first.content.separator ??= content.separator;
    } else if (content.kind === "plugin" && first.content.kind === "plugin") {
      const last = first.content.calls.at(-1);
      if (last?.bundle && last.rule === rule) last.inputs.push(...sourcesOf(content));
      else first.content.calls.push(...content.calls);
    }
    return false;
  });
}

/** An ejected file that its package has dropped may come back, and `false` then keeps it the project's. */
function guardsOwnFile(set: RuleSet, override: Override): boolean {
  const directories = override.mapping === false ? ruleAbove(set, override)?.directories : undefined;
  return directories?.some((each) => exists(set.project.absolute(joinPath(each, override.path)))) === true;
}

function checkOverrides(set: RuleSet, usage: OverrideUsage, all: readonly Target[], partial: boolean): void {
  // A map or package that was not read may be just what an override is for.
  if (partial) return;
  for (const [{ mapping, where }, supplied] of usage.suppliers) {
    const name = (mapping && mapping.from) || "";
    const suppliers = set.rules.map(({ from }) => from.name);
    if (!supplied) set.problems.push(problem("wrong-supplier", where, name, nearest(name, suppliers)));
  }
  // So may one that failed, and "remove it" would be bad advice.
  if (set.problems.some(({ severity }) => severity === "error")) return;
  const knownKeys = (): Set<string> => {
    const keys = all.map(keyOf);
    return new Set([...keys, ...directoriesOf(keys)]);
  };
  const unmatched = set.overrides.filter((each) => !usage.matched.has(each) && !guardsOwnFile(set, each));
  set.problems.push(...unmatchedOverrides(unmatched, knownKeys));
}

/** The directories of a list share their place, as deep as they overlap. */
function unfoldedWhereListed(expander: Expander, all: Target[]): Target[] {
  if (!expander.set.rules.some(({ isListed }) => isListed)) return all;
  const directories = directoriesOf(all.map(({ path }) => path));
  const byPath = groupBy(all, ({ path }) => path);
  const isShared = (there: readonly Target[] = []): boolean =>
    there.length > 1 && there.some(({ rule }) => rule.isListed);
  const unfolded = expander.unfold(all, ({ path }) => directories.has(path) || isShared(byPath.get(path)));
  return unfolded === all ? all : unfoldedWhereListed(expander, unfolded);
}

export function resolveTargets(
  expander: Expander,
  partial: boolean,
  dropped: DroppedFiles = () => undefined,
): Targets {
  const { set } = expander;
  const { project, problems } = set;
  let all: Target[] = [];
  try {
    for (const rule of set.rules) expander.expand(rule, all);
  } catch (error) {
    addFailure(problems, {}, error);
    return new Map();
  }
  all = expander.derivations.deriveAll(gathered(all), set, expander.options.patchTexts);
  // A patch that matches nothing may be for an entry that failed.
  if (!problems.some(({ severity }) => severity === "error")) {
    all.push(...targetsForDroppedFiles(expander, all, dropped));
  }
  // Nothing is ever written through a link into a package, so a link that others land inside becomes a directory.
  const directories = directoriesOf(all.map(({ path }) => path));
  const merging = all.filter(({ settings }) => settings.merge);
  if (merging.length > 0) all = all.filter(({ settings }) => !settings.merge);
  expander.partTargets = merging;
  all = unfoldedWhereListed(
    expander,
    expander.unfold(all, ({ path }) => directories.has(path)),
  );
  checkOverrides(set, expander.usage, merging.length > 0 ? [...all, ...merging] : all, partial);

  const targets = mergeBySlot(project, all, problems);
  findCaseCollisions(project, targets, problems);
  return targets;
}
