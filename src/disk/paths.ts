// Every path inside the tool uses forward slashes, on every system. In a relative path, "" is the directory itself.
import { posix, relative, resolve, sep } from "node:path";
import { fail } from "../problems/problem";

export const slashed = (path: string): string => (sep === "/" ? path : path.replaceAll(sep, "/"));

export const resolvePath = (...parts: string[]): string => slashed(resolve(...parts));

export const relativePath = (from: string, to: string): string => slashed(relative(from, to));

export const joinPath = (directory: string, path: string): string =>
  directory === "" ? path : path === "" ? directory : `${directory}/${path}`;

export const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));

export const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

export const isAbsoluteAnywhere = (path: string): boolean => /^([/\\]|[a-z]:)/i.test(path);

/** Whether a normalised relative path leaves the directory it starts from. */
export const escapes = (path: string): boolean => path.startsWith("../") || path === "..";

/** A normalised relative path, made absolute. */
export const absolutePath = (root: string, path: string): string =>
  escapes(path) ? resolvePath(root, path) : joinPath(root, path);

/** Whether `path` is `directory` or lies under it. Both are normalised, and both absolute or both relative. */
export function isWithin(path: string, directory: string): boolean {
  if (directory === "") return !escapes(path);
  if (!path.startsWith(directory)) return false;
  if (path.length === directory.length || directory.endsWith("/")) return true;
  return path[directory.length] === "/" && !escapes(path.slice(directory.length + 1));
}

/** The directories above a relative path, nearest first. */
export function* ancestorsOf(path: string): Generator<string> {
  for (let parent = parentOf(path); parent !== ""; parent = parentOf(parent)) yield parent;
}

/** All the directories that hold any of these relative paths. */
export function directoriesOf(paths: Iterable<string>): Set<string> {
  const directories = new Set<string>();
  for (const path of paths) {
    for (let parent = parentOf(path); parent !== "" && !directories.has(parent); parent = parentOf(parent)) {
      directories.add(parent);
    }
  }
  return directories;
}

/** An absolute directory, then each one above it. */
export function* upwardsFrom(start: string): Generator<string> {
  for (let directory = start; ;) {
    yield directory;
    const parent = resolvePath(directory, "..");
    if (parent === directory) return;
    directory = parent;
  }
}

/** `./a`, `a/`, `a//b` and `a\b` are spellings of the same paths as `a` and `a/b`. */
export function normalized(path: string): string {
  const clean = posix.normalize(path.replaceAll("\\", "/")).replace(/\/$/, "");
  return clean === "." ? "" : clean;
}

/** A path from a config file, normalised. It may still start with `..`. */
export function configPath(text: string): string {
  if (text.includes("\0")) fail("invalid-path", {}, text, "holds a null character");
  const path = normalized(text);
  if (isAbsoluteAnywhere(text) || isAbsoluteAnywhere(path)) fail("invalid-path", {}, text, "is absolute");
  return path;
}

/** The spelling under which macOS and Windows see two names as one. */
export const folded = (path: string): string => path.toLowerCase().normalize("NFC");

export const hasSegment = (path: string, name: string): boolean => `/${path}/`.includes(`/${name}/`);
