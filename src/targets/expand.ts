// Turns rules into targets: walks directories, and links one whole wherever nothing inside it differs.
import type { Stats } from "node:fs";
import { formatPlace } from "../config/locations";
import { type FileContent, withExecutable } from "../content/content";
import { mayHaveSourceMap } from "../content/source-maps";
import { isWithin, joinPath, nameOf } from "../disk/paths";
import { type Found, limitDepth, namesIn, realPathIfAny, statIfAny, walk } from "../disk/read";
import { MAX_DEPTH, MAX_TARGETS } from "../limits";
import { addFailure, collect, fail, problem, withSkipAdvice } from "../problems/problem";
import type { Package } from "../project/package";
import type { Owner, Rule, RuleSet } from "../rules/rule";
import { Derivations } from "./derivations";
import { editsAt, withAdditionOwners } from "./derive";
import { Filters } from "./filters";
import { mustBeCopy, mustBeRealDirectory } from "./never-linked";
import { type OverrideMatch, type OverrideUsage, Overrides } from "./overrides";
import { type Resolved, Resolver } from "./resolver";
import { type Modes, type Settings, asCopy } from "./settings";
import { Sources, isPackageClutter, sourceFile } from "./sources";
import type { Content, LinkSupport, Target } from "./target";

export interface ExpandOptions {
  modes: Modes;
  links: LinkSupport;
  patchTexts?: ReadonlyMap<string, string>;
}

/** How far the walk of one rule has got. */
interface Position {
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
interface FoundSource extends Resolved {
  key: string;
  source: string;
  /** Its destination. */
  path: string;
  edits: readonly OverrideMatch[];
}

/** What `include` and `ignore` are matched against. Nothing for a file that was named by itself. */
const pathToFilter = ({ mapped, matchedAs }: Position, key: string): string | undefined =>
  mapped ? joinPath(matchedAs ?? "", key.slice(mapped.keyStart)) : matchedAs;

function withVersion(path: string, { manifest: { version }, name }: Package): string {
  if (!path.includes("{version}")) return path;
  return typeof version === "string" && /^\w[\w.+-]*$/.test(version)
    ? path.replaceAll("{version}", version)
    : fail("no-version", {}, name);
}

function targetFor(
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

export class Expander {
  readonly usage: OverrideUsage = { matched: new Set(), suppliers: new Map() };
  private readonly sources: Sources;
  private readonly byLocation = new Map<string, Overrides>();
  readonly derivations = new Derivations();
  readonly filters = new Filters();
  /** Those with `merge`, once `resolveTargets` has set them apart. Several may have one path. */
  partTargets: Target[] = [];
  private readonly linkedDirectories = new Map<Target, () => Target[]>();
  private visited = 0;

  constructor(
    readonly set: RuleSet,
    readonly options: ExpandOptions,
  ) {
    this.sources = new Sources(set.project);
  }

  /** Throws only past the limit on targets. Every other failure is added to the problems. */
  expand(rule: Rule, into: Target[]): void {
    const resolver = new Resolver(this.set, rule, this.options.modes, this.overridesIn(rule.location));
    const copiedTree = resolver.plain.sharedMode === "copy" ? rule.tree : undefined;
    const owners = [rule.owner];
    // Another program deploys this, which is no fault of the overrides' keys.
    if (rule.directories.length === 0) {
      for (const { path } of rule.items) resolver.overrides.countAsMatched(path);
    }
    for (const locationDirectory of rule.directories) {
      const tree =
        copiedTree === undefined
          ? undefined
          : collect([], {}, () => this.destination(rule, locationDirectory, copiedTree));
      const position = { rule, owners, locationDirectory, resolver, tree, trail: [] };
      for (const { source, path, problems, matchedAs } of rule.items) {
        if (!problems) {
          this.attempt({ ...position, matchedAs }, joinPath(rule.from.directory, source), path, into);
        } else if (!resolver.resolve(path).settings.skip) {
          const key = formatPlace({ location: rule.location, path });
          this.set.problems.push(...problems.map((each) => withSkipAdvice(each, key)));
        }
      }
    }
  }

  /** Turns each linked directory that `mustUnfold` picks into links to what it holds, as deep as needed. */
  unfold(all: Target[], mustUnfold: (target: Target) => boolean): Target[] {
    const unfolds = (target: Target): boolean => this.linkedDirectories.has(target) && mustUnfold(target);
    if (this.linkedDirectories.size === 0 || !all.some(unfolds)) return all;
    return all.flatMap((target) => {
      if (!unfolds(target)) return target;
      const inside = this.linkedDirectories.get(target)?.() ?? [];
      for (const each of inside) each.owners = target.owners;
      return this.unfold(inside, mustUnfold);
    });
  }

  overridesIn(location: string): Overrides {
    let overrides = this.byLocation.get(location);
    if (!overrides) {
      const own = this.set.overrides.filter((override) => override.location === location);
      overrides = new Overrides(own, this.usage, this.set.problems);
      this.byLocation.set(location, overrides);
    }
    return overrides;
  }

  private destination({ from }: Rule, directory: string, keyPath: string): string {
    const path = withVersion(joinPath(directory, keyPath), from);
    const { project } = this.set;
    return keyPath.startsWith("..") || path.startsWith("..")
      ? project.relative(`${project.root}/${path}`)
      : path;
  }

  private attempt(position: Position, source: string, key: string, into: Target[]): void {
    const { where, author, location } = position.rule;
    if (++this.visited > MAX_TARGETS) fail("limit-exceeded", where, `${MAX_TARGETS} targets`);
    try {
      this.visit(position, source, key, into);
    } catch (error) {
      if (this.visited > MAX_TARGETS) throw error;
      // The project can correct its own entry, but not a package's, nor a file in a directory.
      const isOwnEntry = author.isProject && !position.mapped;
      addFailure(
        this.set.problems,
        where,
        error,
        isOwnEntry ? undefined : formatPlace({ location, path: key }),
      );
    }
  }

  private visit(position: Position, given: string, key: string, into: Target[]): void {
    const { rule, locationDirectory, resolver, mapped } = position;
    const resolved = resolver.resolve(key);
    const { keyPath, matches, settings } = resolved;
    const source = resolver.redirected(given, key, resolved);
    if (source === undefined || settings.skip) this.countAsFound(position, given, key, settings);
    if (source === undefined || (settings.skip && !resolver.overrides.namesInside(keyPath))) return;
    const inside = (settings.include ?? settings.ignore) ? pathToFilter(position, key) : undefined;
    if (this.filters.leavesOutAll(settings, key, inside)) return;

    const { from, operation } = rule;
    const stats =
      mapped && source === given ? this.sources.listed(from, source) : this.sources.named(from, source);
    const path = this.destination(rule, locationDirectory, keyPath);
    if (path.length > 2 * MAX_DEPTH) limitDepth(path.split("/").length);
    const edits = matches.length === 0 ? matches : editsAt(matches, [key, keyPath]);
    const found = { key, keyPath, matches, settings, source, path, edits };

    if (stats.isDirectory() && operation.kind !== "plugin") this.visitDirectory(position, found, into);
    else if (settings.skip) return;
    else if (this.filters.leavesOut(settings, key, inside)) this.warnOfFiltered(found);
    else if (settings.merge && operation.kind === "plugin") {
      fail("not-a-file", {}, "A plugin's output", "merge");
    } else if (operation.kind !== "plugin") into.push(this.fileTarget(position, found, stats));
    else {
      const calls = [{ ...operation, inputs: [source], rule, order: this.visited }];
      into.push(targetFor(position, found, { kind: "plugin", calls }));
    }
  }

  /** A pattern or a replacement is no mistake just because the file that it is about was skipped. */
  private countAsFound(position: Position, source: string, key: string, settings: Settings): void {
    if (!settings.include && !settings.ignore && settings.replace.length === 0) return;
    const isDirectory = statIfAny(source)?.isDirectory();
    for (const path of isDirectory ? walk(source, () => false).map((each) => each.path) : [""]) {
      const inner = joinPath(key, path);
      this.filters.leavesOut(settings, inner, pathToFilter(position, inner));
      this.derivations.addSkipped(joinPath(source, path), settings);
    }
  }

  private warnOfFiltered({ edits, path }: FoundSource): void {
    for (const { override, exact } of edits) {
      if (exact && override.author.isProject) {
        this.set.problems.push(problem("filtered-out", override.where, path));
      }
    }
  }

  private visitDirectory(position: Position, found: FoundSource, into: Target[]): void {
    const { rule, mapped, linkedAt } = position;
    const { key, source, path, settings, edits } = found;
    const feature =
      rule.operation.kind === "concat" ? "concat" : edits.some(({ exact }) => exact) && "an edit";
    if (feature) fail("not-a-file", {}, this.set.project.relative(source), feature);
    const inside = { ...position, mapped: mapped ?? { at: path, keyStart: key === "" ? 0 : key.length + 1 } };
    const isWhole = path !== "" && edits.length === 0 && !settings.skip && !mustBeRealDirectory(path, source);
    const isLinkHere = this.links(rule, settings, true);
    const isLinkElsewhere = settings.sharedMode === "symlink" && linkedAt === undefined;
    const canBeOneLink = isWhole && (isLinkHere || isLinkElsewhere) && !this.differsInside(inside, found);
    if (settings.sharedMode === "copy") inside.tree ??= path;
    if (canBeOneLink && !isLinkHere) inside.linkedAt = path;
    if (canBeOneLink && isLinkHere) {
      const link = targetFor(position, found, { kind: "link", source, isDirectory: true });
      this.linkedDirectories.set(link, () => this.children(inside, source, key, []));
      into.push(link);
    } else this.children(inside, source, key, into);
  }

  private fileTarget(position: Position, found: FoundSource, stats: Stats): Target {
    const { rule, resolver, linkedAt } = position;
    const { source, path, edits } = found;
    const { operation } = rule;
    const { template, replace, dropsSourceMaps, executable } = found.settings;
    const isDerived =
      edits.length > 0 || template || replace.length > 0 || (dropsSourceMaps && mayHaveSourceMap(path));
    let settings = isDerived ? asCopy(found.settings) : found.settings;
    if (settings.sharedMode === "symlink" && linkedAt === undefined && mustBeCopy(path)) {
      settings = asCopy(settings);
      const asked = found.matches.find(
        ({ at, exact, override }) =>
          exact && at === found.keyPath && override.mapping && override.mapping.mode === "symlink",
      );
      if (asked) this.set.problems.push(problem("never-linked", asked.override.where, path));
    }
    // An ignore file can hide a person's work, so it must itself be seen.
    if (path.endsWith(".gitignore") && nameOf(path) === ".gitignore" && linkedAt === undefined) {
      settings = { ...asCopy(settings), gitignore: false };
    }

    const file = sourceFile(rule.from, source, stats);
    const whole: FileContent =
      operation.kind === "concat"
        ? { kind: "concat", parts: [file], separator: operation.separator, mode: 0o666 }
        : file;
    const content: Content =
      whole.kind === "copy" && this.links(rule, settings, false)
        ? { kind: "link", source, isDirectory: false }
        : executable === undefined
          ? whole
          : withExecutable(whole, executable);
    const target = targetFor(position, found, content, settings);
    if (isDerived) {
      target.owners = withAdditionOwners(target.owners, edits);
      const fill = settings.template ? resolver.fill : undefined;

      this.derivations.add(target, { path, edits, fill, sources: this.sources });
    }
    return target;
  }

  private links({ from }: Rule, { mode }: Settings, isDirectory: boolean): boolean {
    const { links } = this.options;
    return (
      mode === "symlink" && !from.virtual && (links === "symlink" || (links === "junction" && isDirectory))
    );
  }

  private children(position: Position, directory: string, key: string, into: Target[]): Target[] {
    const { trail, rule } = position;
    const real = realPathIfAny(directory) ?? directory;
    if (trail.some((above) => isWithin(above, real))) {
      fail("link-cycle", {}, this.set.project.relative(directory));
    }
    limitDepth(trail.length + 1);
    const below = { ...position, trail: [...trail, real] };
    const isRoot = directory === rule.from.directory;
    for (const name of namesIn(directory)) {
      if (!isRoot || !isPackageClutter(name)) {
        this.attempt(below, `${directory}/${name}`, joinPath(key, name), into);
      }
    }
    return into;
  }

  /** Whether one link cannot stand for all that is in a directory. If it can, the links in there are checked. */
  private differsInside(
    position: Position,
    { source: directory, key, matches, settings }: FoundSource,
  ): boolean {
    const {
      rule: { from },
      resolver,
    } = position;
    const mayDiffer =
      resolver.overrides.mayMatchInside(key) || (settings.include ?? settings.ignore) !== undefined;
    if (!mayDiffer && from.isProject) return false;
    const inside = walk(directory, ({ path }) => directory === from.directory && isPackageClutter(path));
    const differs = ({ path, entry }: Found): boolean => {
      const inner = joinPath(key, path);
      if (resolver.overrides.matching(inner).length !== matches.length) return true;
      return !entry.isDirectory() && this.filters.leavesOut(settings, inner, pathToFilter(position, inner));
    };
    if (
      mayDiffer &&
      (inside.some(differs) || (settings.include && inside.every(({ entry }) => entry.isDirectory())))
    ) {
      return true;
    }
    for (const { path, entry } of inside) {
      if (entry.isSymbolicLink()) this.sources.follow(from, `${directory}/${path}`);
    }
    return false;
  }
}
