// Asks git itself what it tracks: once for each repository, and only when a path of that repository is asked about.
import { invocation } from "../invocation";
import { childProcess } from "../libraries";
import { codeOf } from "../problems/problem";
import { directoriesOf, folded, parentOf, upwardsFrom } from "./paths";
import { readingUnobserved } from "./probes";
import { exists, readRegular } from "./read";

export const findRepository = (start: string): string | undefined =>
  [...upwardsFrom(start)].find((directory) => exists(`${directory}/.git`));

/** "unknown" if there is a repository, but git refuses to read it. */
export type Tracked = boolean | "unknown";

/** A git hook sets these, and they would point our call at another repository or index. */
const REPOSITORY_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|\w+_PATHSPECS)$/;

/** No status if there is no git. */
function runGit(
  directory: string,
  ...args: string[]
): { status?: number | null; stdout: string; stderr: string } {
  readingUnobserved();
  const inherited = Object.entries(invocation().env).filter(([name]) => !REPOSITORY_VARIABLES.test(name));
  const result = childProcess().spawnSync("git", ["-c", "core.fsmonitor=false", ...args], {
    cwd: directory,
    env: { ...Object.fromEntries(inherited), LC_ALL: "C" },
    encoding: "utf8",
    maxBuffer: Infinity,
    windowsHide: true,
  });
  if (codeOf(result.error) === "ENOENT") return { stdout: "", stderr: "" };
  return result.error ? { status: null, stdout: "", stderr: result.error.message } : result;
}

/** Our and their version of a file that has a merge conflict. `file` is relative to `root`. */
export function versionsInConflict(root: string, file: string): [string, string] | undefined {
  const [ours, theirs] = [2, 3].map((stage) => runGit(root, "cat-file", "blob", `:${stage}:./${file}`));
  return ours?.status === 0 && theirs?.status === 0 ? [ours.stdout, theirs.stdout] : undefined;
}

/** The directories that `.gitmodules` names, in the repository that holds `root`. */
export function submodulesAround(root: string): string[] {
  const repository = findRepository(root);
  const text = (repository && readRegular(`${repository}/.gitmodules`)) ?? "";
  return [...text.matchAll(/^\s*path\s*=\s*"?(.+?)"?\s*$/gm)].map(
    ([, path = ""]) => `${repository ?? ""}/${path}`,
  );
}

// Git on these systems takes two spellings of a name for one file.
const comparable = process.platform === "linux" ? (path: string): string => path : folded;

export class Git {
  private readonly repositories = new Map<string, string | undefined>();
  private readonly listings = new Map<string, Set<string> | undefined>();

  /** `real` is absolute, with the links in its directory resolved. A directory is tracked if a file in it is. */
  tracks(real: string): Tracked {
    const repository = this.repositoryOf(parentOf(real));
    if (repository === undefined) return false;
    if (!this.listings.has(repository)) this.listings.set(repository, this.list(repository));
    return this.listings.get(repository)?.has(comparable(real.slice(repository.length + 1))) ?? "unknown";
  }

  /** A worktree and a submodule have a `.git` too, as a file. */
  private repositoryOf(directory: string): string | undefined {
    if (directory === "") return undefined;
    if (!this.repositories.has(directory)) {
      const found = exists(`${directory}/.git`) ? directory : this.repositoryOf(parentOf(directory));
      this.repositories.set(directory, found);
    }
    return this.repositories.get(directory);
  }

  private list(repository: string): Set<string> | undefined {
    const { status, stdout, stderr } = runGit(repository, "ls-files", "-z");
    if (status === undefined || status === 0 || stderr.includes("not a git repository")) {
      const files = comparable(stdout).split("\0");
      return new Set([...files, ...directoriesOf(files)]);
    }

    return undefined;
  }
}
