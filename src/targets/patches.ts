// Applies a saved patch to its target. One that fails is noted on the target, so that commands can work around it.
import { directoriesFor } from "../config/locations";
import type { Mapping } from "../config/mapping";
import { bytesOf } from "../content/content";
import { applyHunks, reversed } from "../content/hunks";
import { mergeTexts } from "../content/merge";
import { type SavedPatch, parsePatch, patched } from "../content/patch";
import { readText, requireDecoded } from "../disk/json";
import { joinPath, nameOf } from "../disk/paths";
import { isPattern } from "../disk/patterns";
import { collect, fail, problem } from "../problems/problem";
import { type Package, sourcePath } from "../project/package";
import { type Override, type Rule, type RuleSet, SCAFFOLD_SCOPE } from "../rules/rule";
import type { Problem } from "../types";
import type { OverrideUsage, Overrides } from "./overrides";
import { asCopy, settingsFor } from "./settings";
import { type Content, type Target, isSeed, keyOf } from "./target";

function readPatch(
  { author, mapping }: Override,
  texts?: ReadonlyMap<string, string>,
): { file: string; saved: SavedPatch } {
  const file = patchFileOf(author, mapping);
  let text = texts?.get(file);
  if (text === undefined) {
    const found = readText(joinPath(author.directory, file), file) ?? fail("missing-file", {}, file);
    requireDecoded(found, file);
    text = found.text;
  }
  return { file, saved: parsePatch(text, file) };
}

const patchFileOf = (author: Package, mapping: Mapping | false): string =>
  sourcePath(author, (mapping && mapping.patch) || "");

export const hasPatch = ({ mapping }: Override): boolean => mapping !== false && mapping.patch !== undefined;

export function applyPatch(target: Target, override: Override, texts?: ReadonlyMap<string, string>): void {
  const { content, path } = target;
  if (content.kind !== "derived") return;
  const problems: Problem[] = [];
  const file = patchFileOf(override.author, override.mapping);
  const saved = collect(problems, override.where, () => readPatch(override, texts).saved);
  let bytes = saved && collect(problems, override.where, () => patched(content.bytes, path, saved, file));
  // A file that becomes the project's own gets the person's version.
  if (!bytes && saved?.sides && isSeed(target)) bytes = Buffer.from(saved.sides.edited);
  target.patch = { file, saved, unpatched: content.bytes, problem: bytes ? undefined : problems[0] };
  if (bytes) target.content = { ...content, bytes };
}

/** The target that a dropped file may have been renamed to: one with its old content, or else with its name. */
function likelyRename(all: readonly Target[], key: string, base: string | undefined): string | undefined {
  const bytes = base === undefined ? undefined : Buffer.from(base);
  const hasContent = ({ content }: Target): boolean =>
    content.kind === "copy" && content.size === bytes?.length && bytesOf(content).equals(bytes);
  const named = all.filter(({ keyPath }) => nameOf(keyPath) === nameOf(key));
  const found = all.find(hasContent) ?? (named.length === 1 ? named[0] : undefined);
  return found && keyOf(found);
}

/** For a path that no rule has: nothing if a map that was not read may supply it, or else what we last wrote there, if that is known. */
export type DroppedFiles = (path: string) => { lastWritten?: string } | undefined;

/** The person's version, with the upgrades that were merged into it if this machine still has that. */
function versionToKeep({ hunks, sides }: SavedPatch, lastWritten: string | undefined): SavedPatch["sides"] {
  const base = lastWritten === undefined ? undefined : applyHunks(lastWritten, hunks.map(reversed), false);
  const isCurrent =
    typeof base === "string" &&
    lastWritten !== undefined &&
    (!sides || mergeTexts(sides.base, sides.edited, base).text === lastWritten);
  return isCurrent ? { base, edited: lastWritten } : sides;
}

interface ExpandedRules {
  set: RuleSet;
  usage: OverrideUsage;
  options: { patchTexts?: ReadonlyMap<string, string> };
  overridesIn: (location: string) => Overrides;
}

/** Where the package has dropped a patched file, the patch itself supplies it. */
export function targetsForDroppedFiles(
  expander: ExpandedRules,
  all: readonly Target[],
  dropped: DroppedFiles,
): Target[] {
  const { set, usage, options } = expander;
  const unused = set.overrides.filter(
    (each) => hasPatch(each) && !each.supplies && !usage.matched.has(each) && !isPattern(each.path),
  );
  return unused.flatMap((override) => {
    const { location, where, author, path: keyPath } = override;
    const patch = collect([], {}, () => readPatch(override, options.patchTexts));
    const directories =
      set.rules.find((rule) => rule.location === location)?.directories ??
      directoriesFor(set, location, where);
    const owner = { scope: SCAFFOLD_SCOPE, key: where.key ?? "" };
    const mapping = {};
    const rule: Rule = {
      owner,
      where,
      author,
      from: author,
      location,
      directories,
      items: [],
      operation: { kind: "place" },
      mapping,
    };
    return directories.flatMap((locationDirectory): Target[] => {
      const path = set.project.relative(set.project.absolute(joinPath(locationDirectory, keyPath)));
      const file = dropped(path);
      const sides = patch && file && versionToKeep(patch.saved, file.lastWritten);
      if (!sides) return [];
      const renamed = likelyRename(all, keyPath, sides.base);
      set.problems.push(problem("patched-file-dropped", { ...where, path }, path, renamed));
      const content = {
        kind: "derived",
        sources: [set.project.absolute(patch.file)],
        mode: 0o666,
        bytes: Buffer.from(sides.edited),
      } satisfies Content;
      const settings = asCopy(
        settingsFor(rule, expander.overridesIn(location).matching(keyPath), set.config, {}),
      );
      return [
        {
          path,
          keyPath,
          content,
          rule,
          locationDirectory,
          owners: [owner],
          settings,
          mappedAt: path,
          tree: undefined,
          linkedAt: undefined,
          patch: { ...patch, unpatched: Buffer.from(sides.base) },
        },
      ];
    });
  });
}
