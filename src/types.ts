// The public types. Everything here is promised for good.

export type Mode = "symlink" | "copy";

export interface ScaffoldOptions {
  /** The project is the nearest package.json from here. Default: the working directory. */
  cwd?: string;
  /** Wins over `default-mode` and over a package's own `mode`. */
  mode?: Mode;
  /** Replace edited and foreign files, after saving them under `.npm-scaffold/backups/`. */
  force?: boolean;
  /** Report what a run would do, and write nothing. */
  dryRun?: boolean;
  /** Whether to keep the `.gitignore` block. Default: the project's `gitignore` field. */
  gitignore?: boolean;
  /** The commands that command maps may use. */
  allow?: string | readonly string[];
}

export type PlanOptions = Omit<ScaffoldOptions, "dryRun">;

export interface ProcessOptions {
  /** Inputs and outputs resolve from here. Default: the working directory. */
  cwd?: string;
  /** The commands that the map may use. Default: all. */
  allow?: string | readonly string[];
}

export type CommandOptions = Record<string, unknown>;
export type CommandEntry = string | ({ command: string; output: string } & CommandOptions);
export type CommandMap = Record<string, CommandEntry | readonly CommandEntry[]>;

export interface PreparedCommand {
  command: string;
  input: string;
  output: string;
  options: CommandOptions;
}

export interface Problem {
  /** Stable across releases; the wording is not. */
  code: string;
  severity: "error" | "warning" | "note";
  message: string;
  remedy: string;
  /** The config file and the key in it, where the problem has one. */
  file?: string;
  key?: string;
  package?: string;
  /** The destination concerned, relative to the project. */
  path?: string;
}

export type Action =
  "create" | "update" | "replace" | "remove" | "keep" | "record" | "forget" | "run" | "none";

export type PathState = "current" | "outdated" | "edited" | "missing" | "not-ours" | "stale";

export interface PlanStep {
  /** Relative to the project, with forward slashes. */
  path: string;
  action: Action;
  /** How the path stood before the run. */
  state: PathState;
  /** `symlink`, `copy`, `concat`, `seed`, `section`, `keys` or a plugin's command. Absent if the path is no longer wanted. */
  mode?: string;
  package?: string;
  version?: string;
  /** The files it is made from, relative to the project. */
  sources: string[];
  /** The config file and the key that ask for it. */
  file?: string;
  key?: string;
  /** For a file that we own parts of: each section, key and element of a list, with the value that is wanted. */
  parts?: { part: string; action: Action; state: PathState; package?: string; value?: unknown }[];
  /** Set if it is edited, and the package supplies a newer version than the edit was made to. */
  behind?: boolean;
  /** Where the displaced content was saved. */
  backup?: string;
}

export interface Plan {
  root: string;
  /** Whether a deployed path, the block or the lockfile differs from what is wanted. */
  changed: boolean;
  /** Sorted by path. */
  steps: PlanStep[];
  gitignore: { path: string; lines: string[]; changed: boolean }[];
  problems: Problem[];
}

export interface Report extends Plan {
  dryRun: boolean;
}
