// Derived content is rebuilt from the untouched source on every run: additions, then the template. A patch comes last.
import { readFileSync } from "node:fs";
import { listOf } from "../config/fields";
import { type FileContent, bytesOf, sizeOf } from "../content/content";
import { type Fill, textOf } from "../content/template";
import { MAX_DERIVED_BYTES } from "../limits";
import { ScaffoldError } from "../problems/error";
import { collect, fail } from "../problems/problem";
import { ADDITION_KEY, type Override, type Owner, SCAFFOLD_SCOPE } from "../rules/rule";
import type { Problem } from "../types";
import type { OverrideMatch } from "./overrides";
import type { Sources } from "./sources";
import { sourcesOf } from "./target";

const NEWLINE = 0x0a;

/** The overrides that change the bytes of this very path: packages in the order allowed, then the project. */
export function editsAt(matches: readonly OverrideMatch[], paths: readonly string[]): OverrideMatch[] {
  const edits = matches.filter(({ override: { mapping }, exact, at }) => {
    const changesBytes = mapping && (mapping.append ?? mapping.prepend ?? mapping.patch) !== undefined;
    return changesBytes && (!exact || paths.includes(at));
  });
  return edits.sort(
    (left, right) => Number(left.override.author.isProject) - Number(right.override.author.isProject),
  );
}

/** A package that adds to a file is one of its owners, so that a run without that package leaves the file alone. */
export function withAdditionOwners(
  owners: readonly Owner[],
  edits: readonly OverrideMatch[],
): readonly Owner[] {
  const labels = new Set(edits.flatMap(({ override: { author } }) => (author.isProject ? [] : author.label)));
  if (labels.size === 0) return owners;
  return [
    ...owners,
    ...[...labels].map((label) => ({ scope: SCAFFOLD_SCOPE, package: label, key: ADDITION_KEY })),
  ];
}

function joinLines(parts: Buffer[]): Buffer {
  const newline = Buffer.from(parts.some((part) => part.includes("\r\n")) ? "\r\n" : "\n");
  const filled = parts.filter((part) => part.length > 0);
  return Buffer.concat(
    filled.flatMap((part, index) =>
      index < filled.length - 1 && part.at(-1) !== NEWLINE ? [part, newline] : part,
    ),
  );
}

/** Blames the override, which may be in another file than the rule that it changes. */
function onBehalfOf<Result>(override: Override, work: () => Result): Result {
  const problems: Problem[] = [];
  const result = collect(problems, override.where, work);
  if (result === undefined) throw new ScaffoldError(problems);
  return result;
}

export interface Derivation {
  path: string;
  edits: readonly OverrideMatch[];
  fill: Fill | undefined;

  sources: Sources;
}

export function derive(base: FileContent, { path, edits, fill, sources }: Derivation): FileContent {
  const limit = (size: number): void => {
    if (size > MAX_DERIVED_BYTES) {
      fail("limit-exceeded", { path }, "64 MB for a file that is added to or patched");
    }
  };
  // A file this large in a template directory is an asset.
  if (edits.length === 0 && sizeOf(base) > MAX_DERIVED_BYTES) return base;
  limit(sizeOf(base));
  const used = sourcesOf(base);
  let bytes = bytesOf(base);

  for (const { override } of edits) {
    const { author, mapping } = override;
    const read = (name: string): Buffer => {
      const file = sources.addition(author, name);
      limit(file.size + bytes.length);
      used.push(file.source);
      return readFileSync(file.source);
    };
    if (!mapping) continue;
    bytes = onBehalfOf(override, () =>
      joinLines([...listOf(mapping.prepend).map(read), bytes, ...listOf(mapping.append).map(read)]),
    );
  }
  const text = fill && textOf(bytes);
  if (fill && text !== undefined) bytes = Buffer.from(fill(text));
  else if (edits.length === 0) return base;

  return { kind: "derived", sources: used, mode: base.kind === "concat" ? 0o666 : base.mode, bytes };
}
