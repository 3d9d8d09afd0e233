// What the ignore rules that people wrote say of a path.
import { lstatIfAny, readIfAny } from "../disk/read";
import { ignoreRules } from "../libraries";
import { type IgnoreRule, rulesAround } from "./ignore-block";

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

/** As Latin-1. Git does not read an ignore file that is a link. */
export const ignoreFileText = (file: string): string =>
  (lstatIfAny(file)?.isFile() ? readIfAny(file)?.toString("latin1") : "") ?? "";

export const rulesIn = (file: string): IgnoreRule[] => rulesAround(ignoreFileText(file), undefined);

/** Whether an ignore file with this content would hide itself. */
export const hidesItself = (content: string): boolean =>
  verdictOf(rulesAround(content, undefined), ".gitignore").ignored;
