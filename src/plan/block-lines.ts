// Works out the block's lines from how the tree will stand after the run. The aim: git sees all that a person
// made, and nothing that we did.
import { lineFor, withBlock } from "../gitignore/block";
import { exists, lstatIfAny, namesIn } from "../project/disk";
import { isLitter } from "../project/litter";
import { directoriesOf, joinPath, nameOf, parentOf } from "../project/paths";
import type { Project } from "../project/project";
import { type Entry, sameState } from "../record/record";
import type { Owner } from "../rules/rule";
import { isSeed } from "../targets/target";
import type { Ground } from "./ground";
import type { IgnoreFile } from "./ignore-files";
import { Coverage } from "./inheritance";
import type { Claims } from "./peers";
import { type Step, clears } from "./step";

export interface BlockPlan {
  path: string;
  label: string | undefined;
  lines: string[];
  changed: boolean;
}

export interface Outcome {
  ground: Ground;
  steps: readonly Step[];
  carried: ReadonlyMap<string, Entry>;
  claims: Claims;
  partial: boolean;
}

/** With neither `files` nor `.npmignore`, npm leaves out of the tarball whatever `.gitignore` lists. */
function packsByGitignore({ manifest, root }: Project): boolean {
  return manifest.private !== true && manifest.files === undefined && !exists(`${root}/.npmignore`);
}

function isListed({ target, action, state, entry, disk }: Step): boolean {
  if (!target || action === "keep" || !target.settings.gitignore || isSeed(target)) return false;
  // A plugin that finds a file which we never wrote may only be reading it.
  if (target.content.kind === "plugin") {
    return entry !== undefined || (action === "run" && disk.kind === "absent");
  }
  return action !== "none" || (state === "current" && sameState(entry, disk));
}

/** The paths in an old block that this run knows nothing about. */
export function unaccounted(paths: Iterable<string>, { steps, carried }: Outcome): string[] {
  const candidates = [...paths];
  if (candidates.length === 0) return [];
  const known = new Set([...steps.map(({ path }) => path), ...carried.keys()]);
  const directories = directoriesOf(known);
  return candidates.filter((path) => !known.has(path) && !directories.has(path));
}

class Listing {
  /** By directory, the names that the block must hide. */
  private readonly hidden = new Map<string, string[]>();
  /** Directories that will hold something of ours that git should see. */
  private readonly exposed: Set<string>;
  private readonly leaving = new Set<string>();
  /** Directories that may be one line, and whether that line ends in a slash. */
  private readonly trees = new Map<string, boolean>();
  private readonly purity = new Map<string, boolean>();

  constructor(
    private readonly file: IgnoreFile,
    private readonly outcome: Outcome,
  ) {
    const { steps, carried, ground, partial } = outcome;
    const packs = packsByGitignore(ground.project);
    const isPacked = (owners: readonly Owner[] = []): boolean =>
      owners.some(({ scope }) => scope === "prepare");
    const visible: string[] = [];
    let lastTree: unknown;
    for (const step of steps) {
      const { path, target } = step;
      if (!file.holds(path)) continue;
      if (clears(step)) this.leaving.add(path);
      else if (isListed(step) && !(packs && isPacked(step.entry?.owners ?? target?.owners))) this.hide(path);
      else if (target || step.disk.kind !== "absent") visible.push(path);
      if (target?.tree && target.tree !== lastTree) {
        this.trees.set(target.tree.path, !target.tree.standsInForLink);
      }
      lastTree = target?.tree;
    }
    // The files of other maps stay as their own runs left them: hidden or not, and under the same lines.
    const coverage = new Coverage(file.listed.keys());
    for (const path of carried.keys()) if (coverage.covers(path)) this.hide(path);
    for (const [path, line] of partial || carried.size > 0 ? file.listed : []) {
      if (!this.trees.has(path) && ground.look(path).kind === "directory") {
        this.trees.set(path, line.endsWith("/"));
      }
    }
    this.exposed = directoriesOf(visible);
  }

  lines(): string[] {
    const { file, outcome } = this;
    const lines = new Set<string>();
    const folded: string[] = [];
    for (const [directory, names] of this.hidden) {
      const top = this.foldedInto(directory);
      if (top === undefined) {
        for (const name of names) {
          lines.add(lineFor(file.localName(joinPath(directory, name)), false));
        }
      } else {
        lines.add(lineFor(file.localName(top), this.trees.get(top) ?? true));
        folded.push(top);
      }
    }
    const coverage = new Coverage(folded);
    const isNew = (line: string | undefined): line is string => line !== undefined && !lines.has(line);
    const strangers = outcome.partial
      ? [...file.listed.keys()].filter((path) => isNew(file.listed.get(path)))
      : [];
    for (const path of unaccounted(strangers, outcome)) {
      const line = file.listed.get(path);
      if (isNew(line) && !coverage.covers(path)) lines.add(line);
    }
    return [...lines].sort();
  }

  private hide(path: string): void {
    const directory = parentOf(path);
    const names = this.hidden.get(directory);
    if (names) names.push(nameOf(path));
    else this.hidden.set(directory, [nameOf(path)]);
  }

  /** The highest directory, within a copied tree, that holds this one and nothing but our files. */
  private foldedInto(directory: string): string | undefined {
    const chain: string[] = [];
    for (let each = directory; each !== "" && nameOf(each) !== ".."; each = parentOf(each)) {
      chain.unshift(each);
    }
    const start = chain.findIndex((each) => this.trees.has(each));
    return start < 0 ? undefined : chain.slice(start).find((each) => this.isPure(each));
  }

  private isPure(directory: string): boolean {
    let pure = this.purity.get(directory);
    if (pure === undefined) {
      pure = !this.exposed.has(directory) && this.holdsOnlyOurs(directory);
      this.purity.set(directory, pure);
    }
    return pure;
  }

  private holdsOnlyOurs(directory: string): boolean {
    const { kind, real } = this.outcome.ground.footing(directory);
    if (kind !== "directory") return true;
    const ours = this.hidden.get(directory) ?? [];
    const present = namesIn(real);
    if (present.length === ours.length && present.every((name, index) => name === ours[index])) return true;
    const names = new Set(ours);
    return present.every((name) => {
      if (names.has(name) || isLitter(name)) return true;
      const path = `${directory}/${name}`;
      if (this.leaving.has(path) || this.outcome.claims.has(path)) return true;
      return lstatIfAny(`${real}/${name}`)?.isDirectory() === true && this.isPure(path);
    });
  }
}

export function planBlock(file: IgnoreFile, outcome: Outcome): BlockPlan {
  const { path, label, content } = file;
  const lines = new Listing(file, outcome).lines();
  return { path, label, lines, changed: withBlock(content, lines, label, path) !== content };
}
