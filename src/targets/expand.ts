// Turns rules into targets: walks directories, and links one whole wherever nothing inside it differs.
import type { Stats } from "node:fs";
import { formatPlace } from "../config/locations";
import type { FileContent } from "../content/content";
import { isWithin, joinPath, nameOf } from "../disk/paths";
import { limitDepth, namesIn, realPathIfAny, walk } from "../disk/read";
import { MAX_DEPTH, MAX_TARGETS } from "../limits";
import { addFailure, collect, fail, problem, withSkipAdvice } from "../problems/problem";
import type { Owner, Rule, RuleSet } from "../rules/rule";
import type { Problem } from "../types";
import { type Derivation, derive, editsAt, withAdditionOwners } from "./derive";
import { mustBeCopy, mustBeRealDirectory } from "./never-linked";
import { type OverrideMatch, type OverrideUsage, Overrides } from "./overrides";
import { applyPatch, hasPatch } from "./patches";
import { type Resolved, Resolver } from "./resolver";
import { type Modes, type Settings, asCopy } from "./settings";
import { Sources, isPackageClutter, sourceFile } from "./sources";
import { type Content, type LinkSupport, type Target, keyOf } from "./target";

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
  private readonly derivations = new Map<Target, Derivation>();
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
    for (const locationDirectory of rule.directories) {
      const tree = copiedTree === undefined ? undefined : this.destination(locationDirectory, copiedTree);
      const position = { rule, owners, locationDirectory, resolver, tree, trail: [] };
      for (const { source, path, problems } of rule.items) {
        if (!problems) this.attempt(position, joinPath(rule.from.directory, source), path, into);
        else if (!resolver.resolve(path).settings.skip) {
          const key = formatPlace({ location: rule.location, path });
          this.set.problems.push(...problems.map((each) => withSkipAdvice(each, key)));
        }
      }
    }
  }

  /** Run once the parts of each concat are together, since an edit applies to the whole file. */
  deriveContent(all: readonly Target[]): void {
    for (const target of this.derivations.size === 0 ? [] : all) {
      const derivation = this.derivations.get(target);
      if (!derivation) continue;
      collect(this.set.problems, target.rule.where, () => {
        target.content = derive(target.content as FileContent, derivation);
        const patcher = derivation.edits.findLast(({ override }) => hasPatch(override));
        if (patcher) applyPatch(target, patcher.override, this.options.patchTexts);
      });
    }
  }

  /** A file that lacks an omitted package's part is not what its patch was made for, which is no error. */
  brokenPatches(): Problem[] {
    const mayLackPart = (target: Target): boolean => this.set.missingParts.has(keyOf(target));
    return [...this.derivations.keys()].flatMap((target) =>
      target.patch?.problem && !mayLackPart(target) ? target.patch.problem : [],
    );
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

  private destination(directory: string, keyPath: string): string {
    const path = joinPath(directory, keyPath);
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
    if (source === undefined || (settings.skip && !resolver.overrides.namesInside(keyPath))) return;
    if (mapped && resolver.isIgnored(settings, key.slice(mapped.keyStart))) return;

    const { from, operation } = rule;
    const stats =
      mapped && source === given ? this.sources.listed(from, source) : this.sources.named(from, source);
    const path = this.destination(locationDirectory, keyPath);
    if (path.length > 2 * MAX_DEPTH) limitDepth(path.split("/").length);
    const edits = matches.length === 0 ? matches : editsAt(matches, [key, keyPath]);
    const found = { key, keyPath, matches, settings, source, path, edits };

    if (stats.isDirectory() && operation.kind !== "plugin") this.visitDirectory(position, found, into);
    else if (settings.skip) return;
    else if (operation.kind !== "plugin") into.push(this.fileTarget(position, found, stats));
    else {
      const calls = [{ ...operation, inputs: [source], rule, order: this.visited }];
      into.push(targetFor(position, found, { kind: "plugin", calls }));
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
    const isDerived = edits.length > 0 || found.settings.template;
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
    const content: Content =
      operation.kind === "concat"
        ? { kind: "concat", parts: [file], separator: operation.separator }
        : this.links(rule, settings, false)
          ? { kind: "link", source, isDirectory: false }
          : file;
    const target = targetFor(position, found, content, settings);
    if (isDerived) {
      target.owners = withAdditionOwners(target.owners, edits);
      const fill = settings.template ? resolver.fill : undefined;

      this.derivations.set(target, { path, edits, fill, sources: this.sources });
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
    { rule, resolver, mapped }: Position,
    { source: directory, key, matches, settings }: FoundSource,
  ): boolean {
    const { from } = rule;
    const mayDiffer = resolver.overrides.mayMatchInside(key) || settings.ignore.length > 0;
    if (!mayDiffer && from.isProject) return false;
    const inside = walk(directory, ({ path }) => directory === from.directory && isPackageClutter(path));
    const differs = (inner: string): boolean =>
      resolver.overrides.matching(inner).length !== matches.length ||
      resolver.isIgnored(settings, inner.slice(mapped?.keyStart));
    if (mayDiffer && inside.some(({ path }) => differs(joinPath(key, path)))) return true;
    for (const { path, entry } of inside) {
      if (entry.isSymbolicLink()) this.sources.follow(from, `${directory}/${path}`);
    }
    return false;
  }
}
