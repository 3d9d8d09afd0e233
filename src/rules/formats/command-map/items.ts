// Pairs each file that an input matched with its output, as `postinstall` does.
import { starRenamer } from "../../../disk/glob";
import { joinPath, nameOf, parentOf } from "../../../disk/paths";
import { statIfAny } from "../../../disk/read";
import { fail } from "../../../problems/problem";
import { sourcePath } from "../../../project/package";
import type { Item } from "../../rule";
import type { Input } from "./input";

export interface Output {
  path: string;
  /** It ended in a slash, so each file keeps its name. */
  isDirectory: boolean;
}

export interface Pairing {
  items: Item[];
  /** Many inputs go to one output. */
  bundle: boolean;
  tree?: string;
  /** Files of several directories go into one. */
  isFlattened?: boolean;
}

export function pairItems(input: Input, output: Output, list?: readonly string[]): Pairing {
  const { from, pattern, isGlob } = input;
  const listed = isGlob ? undefined : list?.map((name) => sourcePath(from, joinPath(pattern, name)));
  const sources = listed ?? input.paths;
  const fixedPart = isGlob || listed ? input.fixedPart : parentOf(pattern);
  const belowFixedPart = (source: string): string =>
    joinPath(input.packagePart ?? "", source.slice(fixedPart === "" ? 0 : fixedPart.length + 1));
  const pair = (pathFor: (source: string) => string): Item[] =>
    sources.map((source) => ({
      source,
      path: pathFor(source),
      matchedAs: isGlob || listed ? belowFixedPart(source) : undefined,
    }));
  if (!output.isDirectory && nameOf(output.path) === "**") {
    const tree = parentOf(output.path);
    const isWholeDirectory =
      !isGlob && !listed && statIfAny(joinPath(from.directory, pattern))?.isDirectory();
    return {
      items: pair((source) =>
        isWholeDirectory ? tree : joinPath(tree, input.exportedAs ?? belowFixedPart(source)),
      ),
      bundle: false,
      tree,
    };
  }
  const hasStar = isGlob && nameOf(pattern).includes("*");
  const renames = !output.isDirectory && nameOf(output.path).includes("*");

  if (!output.isDirectory && !renames) {
    return { items: pair(() => output.path), bundle: isGlob || listed !== undefined };
  }
  if (hasStar && nameOf(pattern).includes("**")) {
    const tree = renames ? parentOf(output.path) : output.path;
    const depth = pattern.split("/").findIndex((segment) => segment.includes("**"));
    return {
      items: pair((source) => joinPath(tree, source.split("/").slice(depth).join("/"))),
      bundle: false,
      tree,
    };
  }
  if (renames) {
    if (!hasStar) fail("unmatched-star", {}, output.path);
    return { items: pair(starRenamer(pattern, output.path)), bundle: false };
  }
  return {
    items: pair((source) => joinPath(output.path, input.exportedAs ?? nameOf(source || from.directory))),
    bundle: false,
    isFlattened: isGlob && sources.some((source) => parentOf(source) !== parentOf(sources[0] ?? "")),
  };
}
