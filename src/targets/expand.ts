// Turns rules into targets: walks directories, and applies the overrides at every path on the way.
import type { FileContent } from "../content/content";
import { type Fill, fillPath, filler } from "../content/template";
import { MAX_DEPTH, MAX_TARGETS } from "../limits";
import { addFailure, fail, problem, stopOnErrors } from "../problems/problem";
import { namesIn, realPathIfAny, walk } from "../project/disk";
import { fieldOf } from "../project/json";
import { sourcePath } from "../project/package";
import { isWithin, joinPath, nameOf } from "../project/paths";
import { readVariables } from "../rules/config";
import { object } from "../rules/fields";
import { matcherFor } from "../rules/patterns";
import type { Override, Rule, RuleSet } from "../rules/rule";
import { derive, editsAt } from "./derive";
import { type Layer, Overrides } from "./overrides";
import { type Modes, type Settings, isSuppliedBy, settle } from "./settings";
import { Sources, isPackageClutter, sourceFile } from "./sources";
import type { Content, LinkSupport, Site, Target, Tree } from "./target";

export interface ExpandOptions {
  modes: Modes;
  links: LinkSupport;
  /** Picks the paths whose saved patch is left out. */
  unpatched?: (path: string) => boolean;
}

/** What stays the same for a whole rule in one location directory. */
interface Walk {
  site: Site;
  overrides: Overrides;
  plain: Settings;
  fill?: Fill;
}

/** A directory being walked. */
interface Parent {
  mappedAt: string;
  /** The length of the key path at which the mapping starts. */
  keyStart: number;
  tree: Tree | undefined;
  /** The real directories on the way down, to find link cycles. */
  trail: readonly string[];
}

export class Expander {
  readonly usedOverrides = new Set<Override>();
  /** Overrides with `from`, and whether the package they name turned out to supply the path. */
  readonly suppliers = new Map<Override, boolean>();
  private readonly sources: Sources;
  private readonly byLocation = new Map<string, Overrides>();
  private readonly ignores = new Map<string, (path: string) => boolean>();
  private readonly derivations = new Map<Target, (base: FileContent) => FileContent>();
  private visited = 0;

  constructor(
    private readonly set: RuleSet,
    private readonly options: ExpandOptions,
  ) {
    this.sources = new Sources(set.project);
  }

  expand(rule: Rule, into: Target[]): void {
    const { config } = this.set;
    for (const directory of rule.directories) {
      const site = { rule, directory, owners: [rule.owner] };
      const state: Walk = {
        site,
        overrides: this.overridesIn(rule.location),
        plain: settle(rule, [], config, this.options.modes),
      };
      const treePath = rule.tree === undefined ? undefined : this.destination(site, rule.tree);
      const isCopy = state.plain.sharedMode === "copy";
      const tree = treePath !== undefined && isCopy ? { path: treePath, standsInForLink: false } : undefined;
      for (const { source, path } of rule.items) {
        this.attempt(state, joinPath(rule.from.directory, source), path, undefined, tree, into);
      }
    }
  }

  /** Run once the parts of each concat are together, since an edit applies to the whole file. */
  deriveContent(): void {
    for (const [target, make] of this.derivations) {
      try {
        target.content = make(target.content as FileContent);
      } catch (error) {
        addFailure(this.set.problems, target.site.rule.where, error);
      }
    }
    this.derivations.clear();
  }

  private overridesIn(location: string): Overrides {
    let overrides = this.byLocation.get(location);
    if (!overrides) {
      const own = this.set.overrides.filter((override) => override.location === location);
      overrides = new Overrides(own, this.usedOverrides, this.set.problems);
      this.byLocation.set(location, overrides);
    }
    return overrides;
  }

  private destination({ directory }: Site, keyPath: string): string {
    const path = joinPath(directory, keyPath);
    const { project } = this.set;
    return keyPath.startsWith("..") || path.startsWith("..")
      ? project.relative(`${project.root}/${path}`)
      : path;
  }

  private attempt(
    state: Walk,
    source: string,
    key: string,
    parent: Parent | undefined,
    tree: Tree | undefined,
    into: Target[],
  ): void {
    if (++this.visited > MAX_TARGETS) {
      this.set.problems.push(problem("limit-exceeded", state.site.rule.where, `${MAX_TARGETS} targets`));
      stopOnErrors(this.set.problems);
    }
    try {
      this.visit(state, source, key, parent, tree, into);
    } catch (error) {
      if (this.visited > MAX_TARGETS) throw error;
      addFailure(this.set.problems, state.site.rule.where, error);
    }
  }

  private visit(
    state: Walk,
    given: string,
    key: string,
    parent: Parent | undefined,
    tree: Tree | undefined,
    into: Target[],
  ): void {
    const { site } = state;
    const { rule } = site;
    const { keyPath, layers, settings } = this.resolve(state, key);
    const source = layers.length === 0 ? given : this.redirected(rule, layers, [key, keyPath], given);
    if (source === undefined || (settings.skip && !state.overrides.namesInside(keyPath))) return;
    if (parent && this.isIgnored(settings, key.slice(parent.keyStart))) return;

    const { from, operation } = rule;
    const stats =
      parent && source === given ? this.sources.listed(from, source) : this.sources.named(from, source);
    const path = this.destination(site, keyPath);
    if (path.length > 2 * MAX_DEPTH && path.split("/").length > MAX_DEPTH) {
      fail("limit-exceeded", {}, `${MAX_DEPTH} directory levels`);
    }
    const edits = layers.length === 0 ? layers : editsAt(layers, [key, keyPath]);
    const mappedAt = parent?.mappedAt ?? path;
    const add = (content: Content): Target => {
      if (path === "") fail("invalid-path", {}, keyPath, "is the project itself");
      const target = { path, keyPath, content, site, owners: site.owners, settings, mappedAt, tree };
      into.push(target);
      return target;
    };

    if (operation.kind === "plugin") {
      if (!settings.skip)
        add({ kind: "plugin", calls: [{ ...operation, inputs: [source], rule, order: this.visited }] });
    } else if (stats.isDirectory()) {
      const feature =
        operation.kind === "concat" ? "concat" : edits.some(({ exact }) => exact) ? "an edit" : undefined;
      if (feature) fail("not-a-file", {}, this.set.project.relative(source), feature);
      const inner = {
        mappedAt,
        keyStart: parent?.keyStart ?? (key === "" ? 0 : key.length + 1),
        tree,
        trail: parent?.trail ?? [],
      };
      const linkable =
        path !== "" && edits.length === 0 && !settings.skip && this.links(rule, settings, true);
      if (linkable && !this.differsInside(state, source, key, layers, inner)) {
        add({ kind: "link", source, unfold: () => this.children(state, source, key, inner, []) });
      } else {
        if (!linkable) inner.tree ??= { path, standsInForLink: settings.sharedMode === "symlink" };
        this.children(state, source, key, inner, into);
      }
    } else if (!settings.skip) {
      const file = sourceFile(from, source, stats);
      const derived = edits.length > 0 || settings.template;
      const target =
        operation.kind === "concat"
          ? add({ kind: "concat", parts: [file], separator: operation.separator })
          : add(!derived && this.links(rule, settings, false) ? { kind: "link", source } : file);
      if (derived) this.deferDerivation(state, target, edits);
    }
  }

  /** A template's overrides may use either name: the mapping's key, or the one that is deployed. */
  private resolve(
    state: Walk,
    key: string,
  ): { keyPath: string; layers: readonly Layer[]; settings: Settings } {
    const under = (layers: readonly Layer[]): Settings =>
      layers.length === 0
        ? state.plain
        : settle(state.site.rule, layers, this.set.config, this.options.modes);
    const layers = state.overrides.layers(key);
    const settings = under(layers);
    if (!settings.template) return { keyPath: key, layers, settings };
    const keyPath = fillPath(key, this.fillerFor(state));
    const more = state.overrides
      .layers(keyPath)
      .filter((each) => !layers.some(({ override }) => override === each.override));
    return { keyPath, layers: [...layers, ...more], settings: under([...layers, ...more]) };
  }

  /** The source that an exact override leaves this rule with: none, if the path goes to another supplier. */
  private redirected(
    rule: Rule,
    layers: readonly Layer[],
    keys: string[],
    source: string,
  ): string | undefined {
    const override = layers.findLast(
      (each) => each.exact && each.override.author.isProject && keys.includes(each.at),
    )?.override;
    if (!override?.mapping || override === rule.override) return source;
    if (override.supplies) return undefined;
    const { from, path } = override.mapping;
    if (from !== undefined) {
      const isChosen = isSuppliedBy(rule, from);
      this.suppliers.set(override, isChosen || this.suppliers.get(override) === true);
      if (!isChosen) return undefined;
    }
    return path === undefined ? source : joinPath(rule.from.directory, sourcePath(rule.from, path));
  }

  private links({ from }: Rule, settings: Settings, isDirectory: boolean): boolean {
    if (settings.mode !== "symlink") return false;
    const { links } = this.options;
    return !from.virtual && (links === "symlink" || (links === "junction" && isDirectory));
  }

  private children(state: Walk, directory: string, key: string, parent: Parent, into: Target[]): Target[] {
    const { from } = state.site.rule;
    const real = realPathIfAny(directory) ?? directory;
    if (parent.trail.some((above) => isWithin(above, real)))
      fail("link-cycle", {}, this.set.project.relative(directory));
    if (parent.trail.length >= MAX_DEPTH) fail("limit-exceeded", {}, `${MAX_DEPTH} directory levels`);
    const inner = { ...parent, trail: [...parent.trail, real] };
    const isRoot = directory === from.directory;
    for (const name of namesIn(directory)) {
      const source = `${directory}/${name}`;
      if (isRoot && isPackageClutter(name)) continue;
      this.attempt(state, source, joinPath(key, name), inner, parent.tree, into);
    }
    return into;
  }

  /** Whether one link cannot stand for all that is in a directory. If it can, the links in there are checked. */
  private differsInside(
    state: Walk,
    directory: string,
    key: string,
    layers: readonly Layer[],
    parent: Parent,
  ): boolean {
    const { from } = state.site.rule;
    const { settings } = this.resolve(state, key);
    const mayDiffer = state.overrides.mayMatchInside(key) || settings.ignore.length > 0;
    if (!mayDiffer && from.isProject) return false;
    const inside = walk(directory, ({ path }) => directory === from.directory && isPackageClutter(path));
    const differs = ({ path }: { path: string }): boolean =>
      state.overrides.layers(joinPath(key, path)).length !== layers.length ||
      this.isIgnored(settings, joinPath(key, path).slice(parent.keyStart));
    if (mayDiffer && inside.some(differs)) return true;
    for (const { path, entry } of inside) {
      if (entry.isSymbolicLink()) this.sources.follow(from, `${directory}/${path}`);
    }
    return false;
  }

  /** A pattern with no slash matches a name at any depth, as in `.gitignore`. */
  private isIgnored({ ignore }: Settings, path: string): boolean {
    return (
      ignore.length > 0 &&
      ignore.some((pattern) => {
        const matches = this.ignores.get(pattern) ?? matcherFor(pattern.replace(/^\.?\/|\/$/g, "") || ".");
        this.ignores.set(pattern, matches);
        return matches(/\/./.test(pattern) ? path : nameOf(path));
      })
    );
  }

  private fillerFor(state: Walk): Fill {
    if (!state.fill) {
      const { from, author } = state.site.rule;
      const supplier = author.isProject ? from : author;
      const declared = fieldOf(supplier.manifest.npmScaffold, "variables");
      const defaults = readVariables(supplier, object.accepts(declared) ? declared : {}, this.set.problems);
      state.fill = filler(new Map([...defaults, ...this.set.config.variables]));
    }
    return state.fill;
  }

  private deferDerivation(state: Walk, target: Target, edits: readonly Layer[]): void {
    const { path, settings } = target;
    target.settings = { ...settings, mode: "copy" };
    const fill = settings.template ? this.fillerFor(state) : undefined;
    const withPatch = !this.options.unpatched?.(path);
    this.derivations.set(target, (base) =>
      derive(base, { path, edits, fill, withPatch, sources: this.sources }),
    );
  }
}
