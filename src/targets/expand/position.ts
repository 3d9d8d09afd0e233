// Where the walk of a rule stands, and the target that it makes there.
import type { Owner, Rule } from "../../config/rules/rule";
import { joinPath } from "../../disk/paths";
import { fail } from "../../problems/problem";
import type { OverrideMatch } from "../overrides";
import type { Content, Target } from "../target";
import type { Resolved, Resolver } from "./resolver";

/** How far the walk of one rule has got. */
export interface Position {
  rule: Rule;
  owners: readonly Owner[];
  locationDirectory: string;
  resolver: Resolver;
  tree: string | undefined;
  linkedAt?: string;
  /** For what a glob matched: its path below the glob's fixed part. */
  matchedAs?: string;
  /** Set once inside a mapped directory. `keyStart` is where the path within it starts in a key. */
  mapped?: { at: string; keyStart: number };
  /** The real directories on the way down, to find link cycles. */
  trail: readonly string[];
}

/** A source that the walk has come to, and what the config makes of it. */
export interface FoundSource extends Resolved {
  key: string;
  source: string;
  /** Its destination. */
  path: string;
  edits: readonly OverrideMatch[];
}

/** What `include` and `ignore` are matched against. Nothing for a file that was named by itself. */
export const pathToFilter = ({ mapped, matchedAs }: Position, key: string): string | undefined =>
  mapped ? joinPath(matchedAs ?? "", key.slice(mapped.keyStart)) : matchedAs;

export function targetFor(
  position: Position,
  found: FoundSource,
  content: Content,
  settings = found.settings,
): Target {
  const { rule, locationDirectory, owners, tree, linkedAt, mapped } = position;
  const { path, keyPath } = found;
  if (path === "") fail("invalid-path", {}, keyPath, "is the project itself");
  const mappedAt = mapped?.at ?? path;
  return { path, keyPath, content, rule, locationDirectory, owners, settings, mappedAt, tree, linkedAt };
}
