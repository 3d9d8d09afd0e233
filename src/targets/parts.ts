// The parts that a target with `merge` wants in its file.
import type { Owner } from "../config/rules/rule";
import { bytesOf, sizeOf } from "../disk/content";
import { MAX_MANIFEST_BYTES } from "../limits";
import { collect, fail, problem } from "../problems/problem";
import type { Project } from "../project/project";
import { parseTree, syntaxOf } from "../text/data/tree";
import { type Part, type PartId, containerOf, partKey, partName } from "../text/parts/document";
import { sectionOf } from "../text/parts/sections";
import { isContainer, keysOfValue } from "../text/parts/values";
import { textFrom } from "../text/text";
import type { Expander } from "./expand/expand";
import type { Filters } from "./expand/filters";
import { type Target, keyOf, sourcesOf } from "./target";

export interface WantedPart extends Part {
  owners: Owner[];
  target: Target;
}

const keyPathOf = (id: PartId): string => (id[0] === "item" ? containerOf(id) : id.slice(1)).join("/");

/** The `ignore` list that would leave this key to the person too. Nothing for a section. */
export const ignoreListFor = (id: PartId, target: Target | undefined): string[] | undefined =>
  id[0] === "section"
    ? undefined
    : [...(target?.settings.ignore?.patterns ?? []), `/${keyPathOf(id).replace(/[\\*?[\]{}()!]/g, "?")}`];

/** Filters take a key's path for a file's, so `"ignore": "/a/b"` leaves that key out. */
export const isFilteredOut = (id: PartId, { settings, keyPath }: Target, filters: Filters): boolean =>
  id[0] !== "section" && filters.leavesOut(settings, keyPath, keyPathOf(id));

function partsOf(target: Target, filters: Filters, project: Project): Part[] {
  const { path, content, rule, settings } = target;
  if (content.kind === "link" || content.kind === "plugin") return [];
  const file = project.relative(sourcesOf(content)[0] ?? "");
  if (sizeOf(content) > MAX_MANIFEST_BYTES) fail("limit-exceeded", {}, "16 MB for a config file");
  const { text, encoding } = textFrom(bytesOf(content));
  if (encoding === "raw") fail("legacy-encoding", { path }, file);
  if (settings.merge === "section") return [sectionOf(path, rule.owner.package ?? ".", text)];
  const all = keysOfValue(parseTree(syntaxOf(file, text), text, file).root?.value ?? {});
  return all.filter(({ id }) => !isFilteredOut(id, target, filters));
}

/** All the parts for one file, in the order of its targets. Two different values for one key are a conflict. */
export function gatherParts(
  targets: readonly Target[],
  { filters, set: { project, problems } }: Expander,
): WantedPart[] {
  const parts = new Map<string, WantedPart>();
  /** By the path of a key: what stands there, and for whom. */
  const shapes = new Map<string, { shape: string; target: Target }>();
  for (const target of targets) {
    const report = (id: PartId, other: Target): void => {
      const [first, second] = [other, target].map(({ rule }) => rule.owner.package ?? "the project") as [
        string,
        string,
      ];
      problems.push(
        problem(
          "part-conflict",
          { ...target.rule.where, path: target.path },
          target.path,
          partName(id),
          first,
          second,
          keyOf(target),
          ignoreListFor(id, target),
        ),
      );
    };
    for (const part of collect(problems, { ...target.rule.where, path: target.path }, () =>
      partsOf(target, filters, project),
    ) ?? []) {
      const { id, value } = part;
      const own =
        id[0] === "key" && isContainer(value) ? (Array.isArray(value) ? "list" : "object") : part.digest;
      const clash = id.slice(1).findIndex((_, index) => {
        const key = partKey(id.slice(1, index + 2));
        const shape =
          index === id.length - 2 ? own : id[0] === "item" && index === id.length - 3 ? "list" : "object";
        const known = shapes.get(key) ?? { shape, target };
        shapes.set(key, known);
        if (known.shape !== shape) {
          report([id[0] === "section" ? "section" : "key", ...id.slice(1, index + 2)], known.target);
        }
        return known.shape !== shape;
      });
      const known = parts.get(partKey(id));
      if (clash < 0) {
        parts.set(partKey(id), {
          ...part,
          target,
          ...known,
          owners: [...(known?.owners ?? []), ...target.owners],
        });
      }
    }
  }
  // An empty container adds nothing where another package fills it.
  const filled = new Set(
    [...parts.values()].flatMap(({ id }) =>
      id.slice(2).map((_, index) => partKey(["key", ...id.slice(1, index + 2)])),
    ),
  );
  return [...parts].flatMap(([key, part]) => (filled.has(key) ? [] : part));
}
