// Pairs each file that an input matched with its output, as `postinstall` does.
import { starRenamer } from "../../../disk/glob";
import { joinPath, nameOf, parentOf } from "../../../disk/paths";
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
}

export function pairItems(input: Input, output: Output, list?: readonly string[]): Pairing {
  const { from, pattern, isGlob } = input;
  const listed = isGlob ? undefined : list?.map((name) => sourcePath(from, joinPath(pattern, name)));
  const sources = listed ?? input.paths;
  const pair = (pathFor: (source: string) => string): Item[] =>
    sources.map((source) => ({ source, path: pathFor(source) }));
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
  return { items: pair((source) => joinPath(output.path, nameOf(source || from.directory))), bundle: false };
}
