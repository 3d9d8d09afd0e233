// A saved patch is an ordinary unified diff of one file, so `git apply` and people can read it too.
import type { StructuredPatch } from "diff";
import { diff } from "../libraries";
import { fail } from "../problems/problem";
import { textOf } from "./template";

export function unifiedDiff(oldName: string, newName: string, before: string, after: string): string {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = diff();
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  return createTwoFilesPatch(oldName, newName, before, after, undefined, undefined, options);
}

function parse(text: string, file: string): StructuredPatch {
  let patches: StructuredPatch[];
  try {
    patches = diff().parsePatch(text);
  } catch (error) {
    fail("invalid-patch", {}, file, (error as Error).message);
  }
  const [patch, ...others] = patches.filter(({ hunks }) => hunks.length > 0);
  if (!patch || others.length > 0) {
    fail("invalid-patch", {}, file, patch ? "it has several." : "it has no hunk.");
  }
  return patch;
}

export function patched(bytes: Buffer, path: string, patchText: string, file: string): Buffer {
  const source = textOf(bytes) ?? fail("invalid-patch", {}, file, `the source of ${path} is not text.`);
  const patch = parse(patchText, file);
  const attempt = (count: number): string | false => {
    const part = { ...patch, hunks: patch.hunks.slice(0, count) };
    // Git may have converted the patch's line endings. As written comes first: the edit may be to those.
    const exact = diff().applyPatch(source, part, { autoConvertLineEndings: false });
    return exact === false ? diff().applyPatch(source, part) : exact;
  };
  const result = attempt(patch.hunks.length);
  if (result !== false) return Buffer.from(result);
  const index = patch.hunks.findIndex((_, each) => attempt(each + 1) === false);
  const { oldStart = 0, oldLines = 0, newStart = 0, newLines = 0 } = patch.hunks[index] ?? {};
  fail(
    "patch-failed",
    { path },
    path,
    file,
    `${index + 1} (@@ -${oldStart},${oldLines} +${newStart},${newLines} @@)`,
  );
}
