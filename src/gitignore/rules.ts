// What the ignore rules that people wrote say of a path.
import { absolutePath, ancestorsOf, joinPath, relativePath } from "../disk/paths";
import { lstatIfAny, readIfAny } from "../disk/read";
import { ignoreRules } from "../libraries";
import { findRepository } from "../project/boundary";
import { type IgnoreRule, rulesAround } from "./block";

const matchers = new WeakMap<object, ReturnType<ReturnType<typeof ignoreRules>>>();

/** What one rule, or a list of them, says of a path that is relative to their file. */
export function verdictOf(
  rules: IgnoreRule | IgnoreRule[],
  path: string,
): { ignored: boolean; unignored: boolean } {
  const matcher =
    matchers.get(rules) ??
    ignoreRules()({ ignorecase: false, allowRelativePaths: true }).add(
      [rules].flat().map(({ text }) => text),
    );
  matchers.set(rules, matcher);
  return matcher.test(path);
}

/** Git does not read an ignore file that is a link. */
export const rulesIn = (file: string): IgnoreRule[] =>
  rulesAround((lstatIfAny(file)?.isFile() ? readIfAny(file)?.toString("latin1") : "") ?? "", undefined);

/** Whether an ignore file with this content would hide itself. */
export const hidesItself = (content: string): boolean =>
  verdictOf(rulesAround(content, undefined), ".gitignore").ignored;

/** Gives the `file:line` of the rule that keeps a new path of the project from git, if one does. */
export function ignoringRuleFinder(root: string): (path: string) => string | undefined {
  const repository = findRepository(root);
  const known = new Map<string, IgnoreRule[]>();
  return (path) => {
    if (repository === undefined) return undefined;
    const local = relativePath(repository, absolutePath(root, path));
    for (const directory of [...ancestorsOf(local), ""]) {
      const file = joinPath(repository, joinPath(directory, ".gitignore"));
      const rules = known.get(file) ?? rulesIn(file);
      known.set(file, rules);
      if (rules.length === 0) continue;
      const inside = local.slice(directory === "" ? 0 : directory.length + 1);
      const { ignored, unignored } = verdictOf(rules, inside);
      const rule = ignored ? rules.findLast((each) => verdictOf(each, inside).ignored) : undefined;
      if (rule) return `${relativePath(root, file)}:${rule.number}`;
      if (unignored) break;
    }
    return undefined;
  };
}
