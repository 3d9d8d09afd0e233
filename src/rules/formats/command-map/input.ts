// Finds what a command map's key names: an installed package first, then the author's own files.
import { isAbsolute } from "node:path";
import { type Matches, findMatches } from "../../../disk/glob";
import { nearestPath } from "../../../disk/nearest-path";
import { joinPath, normalized, parentOf } from "../../../disk/paths";
import { nearest } from "../../../problems/nearest";
import { fail } from "../../../problems/problem";
import {
  type Package,
  RUNTIME_SECTIONS,
  declaredNames,
  mainFile,
  sourcePath,
} from "../../../project/package";
import type { Project } from "../../../project/project";

export interface Input extends Matches {
  from: Package;
  /** Relative to `from`. */
  pattern: string;
}

interface Reference {
  name: string;
  path: string;
  prefixed: boolean;
}

export function referenceIn(input: string): Reference {
  const segments = input.split(/[/\\]+/);
  if (segments[0] === "." && segments[1] === "node_modules") segments.shift();
  const prefixed = segments[0] === "node_modules" && segments.length > 1;
  if (prefixed) segments.shift();
  const name = segments.splice(0, segments[0]?.startsWith("@") ? 2 : 1).join("/");
  return { name, path: segments.join("/"), prefixed };
}

function packageNamed(project: Project, author: Package, name: string): Package | undefined {
  if (author.isProject) return project.findPackage(name);
  if (name === author.manifest.name) return author;
  // Hoisting puts every package within a dependency's reach, but it may read only those it declares.
  const declared = declaredNames(author.manifest, RUNTIME_SECTIONS).includes(name);
  return declared ? project.findPackage(name, author) : undefined;
}

function* candidates(project: Project, author: Package, input: string): Generator<[Package, string]> {
  if (author.isProject && isAbsolute(input)) {
    yield [author, project.relative(input)];
    return;
  }
  const { name, path, prefixed } = referenceIn(input);
  const named = packageNamed(project, author, name);
  if (named) yield [named, path === "" && !prefixed ? (mainFile(named) ?? "") : sourcePath(named, path)];
  if (name === "." && path === "") yield [author, mainFile(author) ?? ""];
  if (author.isProject || !prefixed) yield [author, sourcePath(author, input)];
  if (name === ".") yield [author, sourcePath(author, joinPath(parentOf(mainFile(author) ?? ""), path))];
}

export function findInput(project: Project, author: Package, input: string): Input | undefined {
  if (input.trim() === "") fail("invalid-path", {}, input, "is empty");
  for (const [from, pattern] of candidates(project, author, input)) {
    const matches = findMatches(from.directory, pattern);
    if (matches.paths.length > 0) return { from, pattern, ...matches };
  }
  return undefined;
}

/** The input with its first wrong name corrected, if a right one is close. */
export function nearestInput(project: Project, author: Package, input: string): string | undefined {
  const { name, path } = referenceIn(input);
  const named = packageNamed(project, author, name);
  if (named) {
    const meant = nearestPath(named.directory, normalized(path));
    return meant && `${name}/${meant}`;
  }
  const meant = nearest(name, declaredNames(author.manifest));
  return meant ? joinPath(meant, path) : nearestPath(author.directory, normalized(input));
}
