// Folds a rule and the overrides that bear on a path into how that path is deployed.
import type { Config } from "../config/config";
import { below, listOf } from "../config/fields";
import type { Mapping, Replacement } from "../config/mapping";
import type { Rule } from "../config/rules/rule";
import type { Where } from "../problems/problem";
import type { MergeKind } from "../text/parts/document";
import type { Mode } from "../types";
import type { OverrideMatch } from "./overrides";

export interface Settings {
  skip: boolean;
  mode: Mode;
  /** The mode on a machine that has not set `NPM_SCAFFOLD_MODE`. */
  sharedMode: Mode;
  overwrite: boolean;
  gitignore: boolean;
  template: boolean;
  /** The source becomes a part of the destination, not all of it. */
  merge: MergeKind | undefined;
  /** The project's own config asks for that, and so needs no other consent. */
  mergeIsOwn: boolean;
  include: Filter | undefined;
  ignore: Filter | undefined;
  dropsSourceMaps: boolean;
  executable: boolean | undefined;
  /** The rule's, then those of the overrides. */
  replace: readonly { replacement: Replacement; where: Where }[];
  /** The package that wins a conflict here. */
  from: string | undefined;
}

export interface Modes {
  /** `--mode` */
  run?: Mode;
  /** `NPM_SCAFFOLD_MODE` */
  machine?: Mode;
}

/** One of the two lists, and where it was written. */
export interface Filter {
  patterns: readonly string[];
  where: Where;
  /** The project wrote it, and so is told of a pattern that does nothing. */
  isOwn: boolean;
  /** In an override: the key that it stands under. */
  directory?: string;
}

/** Mappings that bear on a path, weakest first. */
type Sources = readonly (Omit<Filter, "patterns"> & { mapping: Mapping })[];

function filterFrom(all: Sources, name: "include" | "ignore"): Filter | undefined {
  const last = all.findLast(({ mapping }) => mapping[name] !== undefined);
  const patterns = listOf(last?.mapping[name]);
  return last && patterns.length > 0
    ? { patterns, where: below(last.where, name), isOwn: last.isOwn, directory: last.directory }
    : undefined;
}

export function settingsFor(
  rule: Rule,
  matches: readonly OverrideMatch[],
  config: Config,
  modes: Modes,
): Settings {
  let skip = false;
  let overridden: Mapping = {};
  const all = [
    {
      mapping: rule.mapping,
      where: rule.where,
      isOwn: rule.author.isProject,
      directory: undefined as string | undefined,
    },
  ];
  for (const { override, exact, at } of matches) {
    if (!override.author.isProject || override.ejects) continue;
    // The project's own mapping of a directory says nothing of other mappings that land inside it.
    if (override.supplies && override !== rule.override) continue;
    if (override.mapping && override !== rule.override) {
      all.push({ mapping: override.mapping, where: override.where, isOwn: true, directory: at });
    }
    if (override.mapping === false) skip = true;
    else {
      skip &&= !exact;
      overridden = { ...overridden, ...override.mapping };
    }
  }
  if (matches.some(({ override }) => override.ejects)) {
    overridden = { ...overridden, mode: "copy", overwrite: false };
  }
  const mapping = { ...rule.mapping, ...overridden };
  const modeUnder = (forced: Mode | undefined): Mode =>
    overridden.mode ??
    (forced === "copy" ? forced : (rule.pinnedMode ?? forced ?? mapping.mode ?? config.defaultMode));
  const { template = false, executable } = mapping;
  const dropsSourceMaps = mapping.sourceMaps === false;
  const replace = all.flatMap((each) =>
    (each.mapping.replace ?? []).map((replacement) => ({ replacement, where: below(each.where, "replace") })),
  );
  const isChanged =
    template ||
    mapping.merge !== undefined ||
    dropsSourceMaps ||
    executable !== undefined ||
    replace.length > 0;
  return {
    skip,
    mode: isChanged ? "copy" : modeUnder(modes.run ?? modes.machine),
    sharedMode: isChanged ? "copy" : modeUnder(modes.run),
    overwrite: mapping.overwrite ?? true,
    gitignore: mapping.merge === undefined && (mapping.gitignore ?? true),
    merge: mapping.merge,
    mergeIsOwn: overridden.merge !== undefined,
    template,
    include: filterFrom(all, "include"),
    ignore: filterFrom(all, "ignore"),
    dropsSourceMaps,
    executable,
    replace,
    from: all.slice(1).findLast((each) => each.mapping.from !== undefined)?.mapping.from,
  };
}

export const asCopy = (settings: Settings): Settings => ({ ...settings, mode: "copy", sharedMode: "copy" });

export const isSuppliedBy = ({ from, author }: Rule, name: string | undefined): boolean =>
  (name === "." && from.isProject) ||
  [from, author].some((each) => !each.isProject && (each.name === name || each.label === name));
