// Folds a rule and the overrides that bear on a path into how that path is deployed.
import type { Config } from "../config/config";
import { listOf } from "../config/fields";
import type { Mapping } from "../config/mapping";
import type { Rule } from "../rules/rule";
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
  ignore: readonly string[];
  /** The package that wins a conflict here. */
  from: string | undefined;
}

export interface Modes {
  /** `--mode` */
  run?: Mode;
  /** `NPM_SCAFFOLD_MODE` */
  machine?: Mode;
}

export function settingsFor(
  rule: Rule,
  matches: readonly OverrideMatch[],
  config: Config,
  modes: Modes,
): Settings {
  let skip = false;
  let overridden: Mapping = {};
  for (const { override, exact } of matches) {
    if (!override.author.isProject || override.ejects) continue;
    // The project's own mapping of a directory says nothing of other mappings that land inside it.
    if (override.supplies && override !== rule.override) continue;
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
  const template = mapping.template ?? false;
  return {
    skip,
    mode: template ? "copy" : modeUnder(modes.run ?? modes.machine),
    sharedMode: template ? "copy" : modeUnder(modes.run),
    overwrite: mapping.overwrite ?? true,
    gitignore: mapping.gitignore ?? true,
    template,
    ignore: listOf(mapping.ignore),
    from: overridden.from,
  };
}

export const asCopy = (settings: Settings): Settings => ({ ...settings, mode: "copy", sharedMode: "copy" });

export const isSuppliedBy = ({ from, author }: Rule, name: string | undefined): boolean =>
  [from, author].some((each) => !each.isProject && (each.name === name || each.label === name));
