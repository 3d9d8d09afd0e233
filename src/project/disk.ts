// Reads for which "nothing there" is an answer, not an error.
import {
  type Dirent,
  type Stats,
  lstatSync,
  readFileSync,
  readdirSync,
  realpathSync,
  statSync,
} from "node:fs";
import { MAX_DEPTH, MAX_TARGETS } from "../limits";
import { codeOf, fail } from "../problems/problem";
import { joinPath, slashed } from "./paths";

const QUIET = { throwIfNoEntry: false } as const;

function rethrowUnlessAbsent(error: unknown): void {
  const code = codeOf(error);
  if (code !== "ENOENT" && code !== "ENOTDIR") throw error;
}

export function unlessAbsent<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    rethrowUnlessAbsent(error);
    return undefined;
  }
}

/** Called twice for every deployed file, so it spares itself the closure of `unlessAbsent`. */
export function lstatIfAny(path: string): Stats | undefined {
  try {
    return lstatSync(path, QUIET);
  } catch (error) {
    rethrowUnlessAbsent(error);
    return undefined;
  }
}

export const exists = (path: string): boolean => lstatIfAny(path) !== undefined;

export const statIfAny = (path: string): Stats | undefined => unlessAbsent(() => statSync(path, QUIET));

export const readIfAny = (path: string): Buffer | undefined => unlessAbsent(() => readFileSync(path));

export const namesIn = (directory: string): string[] => unlessAbsent(() => readdirSync(directory)) ?? [];

export const entriesIn = (directory: string): Dirent[] =>
  unlessAbsent(() => readdirSync(directory, { withFileTypes: true })) ?? [];

// The native call is several times faster, but knows nothing of Plug'n'Play and fails on some Windows drives.
const realpath = process.versions.pnp || process.platform === "win32" ? realpathSync : realpathSync.native;

export function realPathIfAny(path: string): string | undefined {
  try {
    return unlessAbsent(() => slashed(realpath(path)));
  } catch (error) {
    if (codeOf(error) === "ELOOP") fail("link-cycle", {}, path);
    throw error;
  }
}

export interface Found {
  /** Relative to the directory walked. */
  path: string;
  entry: Dirent;
}

/** Everything under a directory, parents first, without following links. */
export function walk(directory: string, skip?: (found: Found) => boolean): Found[] {
  const all: Found[] = [];
  const descend = (inner: string, depth: number): void => {
    if (depth > MAX_DEPTH) fail("limit-exceeded", {}, `${MAX_DEPTH} directory levels`);
    for (const entry of entriesIn(joinPath(directory, inner))) {
      const found = { path: joinPath(inner, entry.name), entry };
      if (skip?.(found)) continue;
      if (all.push(found) > MAX_TARGETS) fail("limit-exceeded", {}, `${MAX_TARGETS} targets`);
      if (entry.isDirectory()) descend(found.path, depth + 1);
    }
  };
  descend("", 1);
  return all;
}
