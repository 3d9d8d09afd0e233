// Turns rules into targets: walks directories, and links one whole wherever nothing inside it differs.
import type { FileContent } from "../content/content";
import { isWithin, joinPath } from "../disk/paths";
import { namesIn, realPathIfAny, walk } from "../disk/read";
import { MAX_DEPTH, MAX_TARGETS } from "../limits";
import { addFailure, collect, fail } from "../problems/problem";
import type { Owner, Rule, RuleSet } from "../rules/rule";
import { type Derivation, derive, editsAt } from "./derive";
import { type OverrideUsage, Overrides } from "./overrides";
import { type Resolved, Resolver } from "./resolver";
import type { Modes, Settings } from "./settings";
import { Sources, isPackageClutter, sourceFile } from "./sources";
import type { Content, LinkSupport, Target, Tree } from "./target";

export interface ExpandOptions {
  modes: Modes;
  links: LinkSupport;
  /** Picks the paths whose saved patch is left out. */
  unpatched?: (path: string) => boolean;
}

/** How far the walk of one rule has got. */
interface Position {
  rule: Rule;
  owners: readonly Owner[];
  locationDirectory: string;
  resolver: Resolver;
  tree: Tree | undefined;
  /** Set once inside a mapped directory. `keyStart` is where the path within it starts in a key. */
  mapped?: { at: string; keyStart: number };
  /** The real directories on the way down, to find link cycles. */
  trail: readonly string[];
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
    private readonly options: ExpandOptions,
  ) {
    this.sources = new Sources(set.project);
  }

  /** Throws only past the limit on targets. Every other failure is added to the problems. */
  expand(rule: Rule, into: Target[]): void {
    const resolver = new Resolver(this.set, rule, this.options.modes, this.overridesIn(rule.location));
    const copiedTree = resolver.plain.sharedMode === "copy" ? rule.tree : undefined;
    const owners = [rule.owner];
    for (const locationDirectory of rule.directories) {
      const tree =
        copiedTree === undefined
          ? undefined
          : { path: this.destination(locationDirectory, copiedTree), standsInForLink: false };
      const position = { rule, owners, locationDirectory, resolver, tree, trail: [] };
      for (const { source, path } of rule.items) {
        this.attempt(position, joinPath(rule.from.directory, source), path, into);
      }
    }
  }

  /** Run once the parts of each concat are together, since an edit applies to the whole file. */
  deriveContent(): void {
    for (const [target, derivation] of this.derivations) {
      collect(this.set.problems, target.rule.where, () => {
        target.content = derive(target.content as FileContent, derivation);
      });
    }
    this.derivations.clear();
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

  private overridesIn(location: string): Overrides {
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
    const { where } = position.rule;
    if (++this.visited > MAX_TARGETS) fail("limit-exceeded", where, `${MAX_TARGETS} targets`);
    try {
      this.visit(position, source, key, into);
    } catch (error) {
      if (this.visited > MAX_TARGETS) throw error;
      addFailure(this.set.problems, where, error);
    }
  }

  private visit(position: Position, given: string, key: string, into: Target[]): void {
    const { rule, owners, locationDirectory, resolver, tree, mapped } = position;
    const { from, operation } = rule;
    const resolved = resolver.resolve(key);
    const { keyPath, matches, settings } = resolved;
    const source = resolver.redirected(given, key, resolved);
    if (source === undefined || (settings.skip && !resolver.overrides.namesInside(keyPath))) return;
    if (mapped && resolver.isIgnored(settings, key.slice(mapped.keyStart))) return;

    const stats =
      mapped && source === given ? this.sources.listed(from, source) : this.sources.named(from, source);
    const path = this.destination(locationDirectory, keyPath);
    if (path.length > 2 * MAX_DEPTH && path.split("/").length > MAX_DEPTH) {
      fail("limit-exceeded", {}, `${MAX_DEPTH} directory levels`);
    }
    const edits = matches.length === 0 ? matches : editsAt(matches, [key, keyPath]);
    const add = (content: Content): Target => {
      if (path === "") fail("invalid-path", {}, keyPath, "is the project itself");
      const mappedAt = mapped?.at ?? path;
      const target = { path, keyPath, content, rule, locationDirectory, owners, settings, mappedAt, tree };
      into.push(target);
      return target;
    };

    if (stats.isDirectory() && operation.kind !== "plugin") {
      const feature = operation.kind === "concat" ? "concat" : edits.some(({ exact }) => exact) && "an edit";
      if (feature) fail("not-a-file", {}, this.set.project.relative(source), feature);
      const inside = {
        ...position,
        mapped: mapped ?? { at: path, keyStart: key === "" ? 0 : key.length + 1 },
      };
      const linkable =
        path !== "" && edits.length === 0 && !settings.skip && this.links(rule, settings, true);
      if (!linkable) inside.tree ??= { path, standsInForLink: settings.sharedMode === "symlink" };
      if (linkable && !this.differsInside(inside, source, key, resolved)) {
        const link = add({ kind: "link", source, isDirectory: true });
        this.linkedDirectories.set(link, () => this.children(inside, source, key, []));
      } else this.children(inside, source, key, into);
    } else if (settings.skip) return;
    else if (operation.kind === "plugin") {
      add({ kind: "plugin", calls: [{ ...operation, inputs: [source], rule, order: this.visited }] });
    } else {
      const file = sourceFile(from, source, stats);
      const isDerived = edits.length > 0 || settings.template;
      const target =
        operation.kind === "concat"
          ? add({ kind: "concat", parts: [file], separator: operation.separator })
          : add(
              !isDerived && this.links(rule, settings, false)
                ? { kind: "link", source, isDirectory: false }
                : file,
            );
      if (!isDerived) return;
      target.settings = { ...settings, mode: "copy" };
      const fill = settings.template ? resolver.fill : undefined;
      const withPatch = !this.options.unpatched?.(path);
      this.derivations.set(target, { path, edits, fill, withPatch, sources: this.sources });
    }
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
    if (trail.length >= MAX_DEPTH) fail("limit-exceeded", {}, `${MAX_DEPTH} directory levels`);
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
    directory: string,
    key: string,
    { matches, settings }: Resolved,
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
