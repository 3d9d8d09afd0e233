// Every question that planning asks of the disk. A plan follows from the answers alone, so while they stay
// the same it need not be made again: see receipt/receipt.ts.
import { type Dirent, type Stats, lstatSync, readdirSync, realpathSync, statSync } from "node:fs";

export interface Answers {
  lstat: Stats | undefined;
  stat: Stats | undefined;
  list: Dirent[] | undefined;
  real: string | undefined;
}

export type Probe = keyof Answers;

const QUIET = { throwIfNoEntry: false } as const;

// The native call is several times faster, but knows nothing of Plug'n'Play and fails on some Windows drives.
const realpath = process.versions.pnp || process.platform === "win32" ? realpathSync : realpathSync.native;

const PROBES: { [Name in Probe]: (path: string) => Answers[Name] } = {
  lstat: (path) => lstatSync(path, QUIET),
  stat: (path) => statSync(path, QUIET),
  list: (path) => readdirSync(path, { withFileTypes: true }),
  real: (path) => (process.platform === "win32" ? realpath(path).replaceAll("\\", "/") : realpath(path)),
};

export interface Observer {
  saw: (probe: Probe, path: string, answer: Answers[Probe]) => void;
  /** Something was read by other means, so the answers are not the whole story. */
  missed: () => void;
}

// Threading this through every reader would touch all of planning for the sake of one caller.
let observer: Observer | undefined;

export async function observed<Result>(by: Observer, work: () => Promise<Result>): Promise<Result> {
  observer = by;
  try {
    return await work();
  } finally {
    observer = undefined;
  }
}

export const readingUnobserved = (): void => observer?.missed();

/** "Nothing there" is an answer, not an error. */
export function ask<Name extends Probe>(probe: Name, path: string): Answers[Name] | undefined {
  let answer: Answers[Name] | undefined;
  try {
    answer = PROBES[probe](path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "ENOENT" && code !== "ENOTDIR") {
      observer?.missed();
      throw error;
    }
  }
  observer?.saw(probe, path, answer);
  return answer;
}
