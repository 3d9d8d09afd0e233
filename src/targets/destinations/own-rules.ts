// What the project's own `.gitignore` files hide, with our blocks left out. Files that one machine has, such as
// `.git/info/exclude`, do not count: the block and the lockfile must come out the same in every clone.
import { remembered } from "../../collections";
import { bytesOf } from "../../disk/content";
import { type Git, findRepository } from "../../disk/git";
import { absolutePath, isWithin, nameOf, parentOf } from "../../disk/paths";
import { escapedForRegExp } from "../../disk/patterns";
import { exists } from "../../disk/read";
import { problem } from "../../problems/problem";
import { Project } from "../../project/project";
import { type IgnoreRule, handWrittenRules } from "../../text/ignore-block";
import { ignoreFileText, verdictOf } from "../../text/ignore-rules";
import type { Problem } from "../../types";
import type { Targets } from "../conflicts";
import { isFile, isSeed } from "../target";

interface RuleFile {
  /** Absolute. */
  directory: string;
  rules: IgnoreRule[];
  /** A path that fails this matches no rule. It spares most runs the library. */
  mayMatch: RegExp;
}

interface Directory {
  /** The files that bear on what is in it, nearest first. */
  files: readonly RuleFile[];
  /** The rule that hides all of it. */
  hiddenBy?: string;
}

/** The longest text that every path which a rule matches must hold. */
const plainPartOf = ({ text }: IgnoreRule): string =>
  text
    .replace(/^!|\[.*\]|\\./g, "*")
    .split(/[*?/[\s]/)
    .reduce((longest, part) => (part.length > longest.length ? part : longest));

export class OwnRules {
  private readonly directories = new Map<string, Directory>();
  private knownTop: string | undefined;

  /** `planned` has the ignore files that this run deploys, and `merged` those that it merges into. With `committedOnly`, one that git ignores does not count. */
  constructor(
    private readonly project: Project,
    private readonly options: {
      planned?: Targets;
      merged?: ReadonlyMap<string, Buffer | undefined>;
      committedOnly?: boolean;
    } = {},
  ) {}

  /** The `file:line` of the rule that keeps a file of the project from git, if one does. */
  ruleHiding(path: string): string | undefined {
    const absolute = this.project.absolute(path);
    const { files, hiddenBy } = this.directory(parentOf(absolute));
    return hiddenBy ?? this.verdict(files, absolute);
  }

  private directory(absolute: string): Directory {
    return remembered(this.directories, absolute, (): Directory => {
      const top = (this.knownTop ??= this.project.boundary);
      // With no repository, a location may lie above the top.
      const above = isWithin(top, absolute) ? { files: [] } : this.directory(parentOf(absolute));
      const hiddenBy = above.hiddenBy ?? this.verdict(above.files, `${absolute}/`);
      if (hiddenBy !== undefined) return { files: [], hiddenBy };
      const rules = handWrittenRules(this.textOf(`${absolute}/.gitignore`));
      if (rules.length === 0) return above;
      const mayMatch = new RegExp(rules.map((rule) => escapedForRegExp(plainPartOf(rule))).join("|"));
      const files = [{ directory: absolute, rules, mayMatch }, ...above.files];
      const isLocal =
        this.options.committedOnly && this.verdict(files, `${absolute}/.gitignore`) !== undefined;
      return isLocal ? above : { files };
    });
  }

  private verdict(files: readonly RuleFile[], absolute: string): string | undefined {
    for (const { directory, rules, mayMatch } of files) {
      const inside = absolute.slice(directory.length + 1);
      if (!mayMatch.test(inside)) continue;
      const { ignored, unignored } = verdictOf(rules, inside);
      if (unignored) break;
      const rule = ignored ? rules.findLast((each) => verdictOf(each, inside).ignored) : undefined;
      if (rule) return `${this.project.relative(`${directory}/.gitignore`)}:${rule.number}`;
    }
    return undefined;
  }

  /** The second run must come to the same as the first, so a file that is about to be deployed counts already. */
  private textOf(file: string): string {
    const merged = this.options.merged?.get(this.project.relative(file));
    if (merged) return merged.toString("latin1");
    const target = this.options.planned?.get(this.project.relative(file));
    const content = target && (!isSeed(target) || !exists(file)) ? target.content : undefined;
    return content && isFile(content)
      ? bytesOf(content).toString("latin1")
      : ignoreFileText(file) || (this.project.git.readKeptOut(file)?.toString("latin1") ?? "");
  }
}

const SECRET_NAMES =
  /^\.(env(?!.*\.(example|sample|template|dist)$)|npmrc$|netrc$|pypirc$|dev\.vars|mcp\.json$)|\.(env|pem|key|tfvars)$|(^|[._-])(local|secrets?|credentials?)([._-]|$)/i;

/** Where the project ignores such a file, we never advise committing it. */
export const mayHoldSecrets = (path: string): boolean => SECRET_NAMES.test(nameOf(path));

/** A warning for each of these files that should be committed, and that git will not see. */
export function hiddenWarnings(root: string, git: Git, paths: readonly string[]): Problem[] {
  if (findRepository(root) === undefined) return [];
  const rules = new OwnRules(new Project(root, {}));
  return paths.flatMap((path) => {
    const rule = rules.ruleHiding(path);
    const isHidden =
      rule !== undefined && !mayHoldSecrets(path) && git.tracks(absolutePath(root, path)) !== true;
    return isHidden ? problem("hidden-from-git", { path }, path, rule) : [];
  });
}
