// Applies a saved patch to its target. One that fails is noted on the target, so that commands can work around it.
import type { Mapping } from "../../config/mapping";
import type { Override } from "../../config/rules/rule";
import { joinPath } from "../../disk/paths";
import { collect, fail } from "../../problems/problem";
import { type Package, sourcePath } from "../../project/package";
import { mergeJoined, mergeTexts } from "../../text/merge";
import { type SavedPatch, parsePatch, patched } from "../../text/patch";
import { readText, requireDecoded } from "../../text/text";
import type { Problem } from "../../types";
import { type Content, type Target, isSeed, sourcesOf } from "../target";

export function readPatch(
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

export const mergerFor = (content: Content): typeof mergeTexts =>
  sourcesOf(content).length > 1 ? mergeJoined : mergeTexts;

export function applyPatch(target: Target, override: Override, texts?: ReadonlyMap<string, string>): void {
  const { content, path } = target;
  if (content.kind !== "derived") return;
  const problems: Problem[] = [];
  const file = patchFileOf(override.author, override.mapping);
  const saved = collect(problems, override.where, () => readPatch(override, texts).saved);
  const merge = mergerFor(content);
  let bytes =
    saved && collect(problems, override.where, () => patched(content.bytes, path, saved, file, merge));
  // A file that becomes the project's own gets the person's version.
  if (!bytes && saved?.sides && isSeed(target)) bytes = Buffer.from(saved.sides.edited);
  target.patch = { file, saved, unpatched: content.bytes, problem: bytes ? undefined : problems[0] };
  if (bytes) target.content = { ...content, bytes };
}
