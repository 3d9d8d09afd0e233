// `include` and `ignore`. In a list, the last pattern that matches a file, or a directory above it, decides.
import { expandBraces } from "../../disk/glob";
import { ancestorsOf } from "../../disk/paths";
import { matcherFor } from "../../disk/patterns";
import { problem } from "../../problems/problem";
import type { Problem } from "../../types";
import type { Filter, Settings } from "../settings";

interface Pattern {
  text: string;
  isNegated: boolean;
  matches: (path: string) => boolean;
  hasMatched: boolean;
}

/** Each choice in braces is a pattern of its own, so that a misspelt one shows. */
function compile(given: string): Pattern[] {
  const isNegated = given.startsWith("!");
  const body = given.slice(Number(isNegated)).replaceAll("\\", "/");
  // One with no slash matches a name at any depth, as in `.gitignore`.
  const isAnchored = /\/./.test(body);
  return expandBraces(body.replace(/^\.?\/|\/$/g, "") || ".").map((text) => {
    const isMatch = matcherFor(text);
    const matches = (path: string): boolean =>
      isAnchored ? isMatch(path) || [...ancestorsOf(path)].some(isMatch) : path.split("/").some(isMatch);
    return { text, isNegated, matches, hasMatched: false };
  });
}

export class Filters {
  private readonly compiled = new Map<string, { filter: Filter; patterns: Pattern[] }>();

  /** `inside` is the path within the mapped directory, if there is one. */
  leavesOut({ include, ignore }: Settings, key: string, inside: string | undefined): boolean {
    if (!include && !ignore) return false;
    const isIncluded =
      include &&
      this.verdict(
        include,
        key,
        inside,
        include.patterns.every((each) => each.startsWith("!")),
      );
    return (ignore && this.verdict(ignore, key, inside, false)) === true || isIncluded === false;
  }

  /** Whether `whole` names a value of a shared file, by its path in there. */
  keepsWhole({ whole }: Settings, key: string, inside: string): boolean {
    return whole !== undefined && this.verdict(whole, key, inside, false) === true;
  }

  /** Whether nothing in this directory can be wanted, so that it need not be walked. */
  leavesOutAll({ ignore }: Settings, key: string, inside: string | undefined): boolean {
    return (
      ignore !== undefined &&
      !ignore.patterns.some((each) => each.startsWith("!")) &&
      this.verdict(ignore, key, inside, false) === true
    );
  }

  unmatched(): Problem[] {
    return [...this.compiled.values()].flatMap(({ filter, patterns }) =>
      patterns.flatMap(({ text, hasMatched }) =>
        filter.isOwn && !hasMatched ? problem("unmatched-pattern", filter.where, text) : [],
      ),
    );
  }

  /** Nothing for a file that was named by itself, since no filter is about that. */
  private verdict(
    filter: Filter,
    key: string,
    inside: string | undefined,
    otherwise: boolean,
  ): boolean | undefined {
    const { directory, where } = filter;
    const identity = `${where.file ?? ""}\0${where.key ?? ""}\0${filter.patterns.join("\0")}`;
    const known = this.compiled.get(identity) ?? { filter, patterns: filter.patterns.flatMap(compile) };
    this.compiled.set(identity, known);
    const underKey =
      directory === undefined || key === directory
        ? undefined
        : key.slice(directory === "" ? 0 : directory.length + 1);
    const paths = [inside, underKey].filter((each) => each !== undefined);
    if (paths.length === 0) return undefined;
    let verdict = otherwise;
    for (const pattern of known.patterns) {
      if (!paths.some(pattern.matches)) continue;
      pattern.hasMatched = true;
      verdict = !pattern.isNegated;
    }
    return verdict;
  }
}
