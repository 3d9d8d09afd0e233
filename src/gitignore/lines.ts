// Works out the block's lines from how the tree will stand after the run. The aim: git sees all that a person
// made, and nothing that we did.
import type { Destinations } from "../destinations/destinations";
import { isJunk } from "../disk/junk";
import { directoriesOf, joinPath, nameOf, parentOf } from "../disk/paths";
import { lstatIfAny, namesIn } from "../disk/read";
import type { Target } from "../targets/target";
import { lineFor } from "./block";
import { Coverage } from "./coverage";
import type { IgnoreFile } from "./files";

export interface TreeAfterRun {
  /** What we will have deployed, and git should not see. */
  hidden: Target[];
  /** What will be at our paths, and git should see. */
  visible: string[];
  /** Paths that are on disk now, but will go or are another member's to hide. */
  harmless: Set<string>;
  /** The entries of maps and packages that this run did not read. */
  unread: string[];
  /** Picks the listed paths that may belong to such a map, though the record does not say so. */
  unknown: (paths: string[]) => string[];
  partial: boolean;
}

class Listing {
  /** By directory, the names that the block must hide. */
  private readonly hidden = new Map<string, string[]>();
  /** Directories that will hold something of ours that git should see. */
  private readonly exposed: Set<string>;

  /** Directories that may be one line, and whether that line ends in a slash. */
  private readonly trees = new Map<string, boolean>();
  private readonly purity = new Map<string, boolean>();

  constructor(
    private readonly file: IgnoreFile,
    private readonly tree: TreeAfterRun,
    private readonly destinations: Destinations,
  ) {
    const { hidden, visible, unread, partial } = tree;
    for (const target of hidden) {
      this.hide(target.path);
      if (target.tree) this.trees.set(target.tree.path, !target.tree.standsInForLink);
    }
    // The files of other maps stay as their own runs left them: hidden or not, and under the same lines.
    const coverage = new Coverage(file.listed.keys());
    for (const path of unread) if (coverage.covers(path)) this.hide(path);
    for (const [path, line] of partial || unread.length > 0 ? file.listed : []) {
      if (!this.trees.has(path) && destinations.look(path).kind === "directory") {
        this.trees.set(path, line.endsWith("/"));
      }
    }
    this.exposed = directoriesOf(visible);
  }

  lines(): string[] {
    const { file, tree } = this;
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
    for (const path of tree.unknown([...file.listed.keys()].filter((each) => isNew(file.listed.get(each))))) {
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
    const { kind, real } = this.destinations.directory(directory);
    if (kind !== "directory") return true;
    const ours = this.hidden.get(directory) ?? [];
    const present = namesIn(real);
    if (present.length === ours.length && present.every((name, index) => name === ours[index])) return true;
    const names = new Set(ours);
    return present.every((name) => {
      if (names.has(name) || isJunk(name)) return true;
      const path = `${directory}/${name}`;
      if (this.tree.harmless.has(path)) return true;
      return lstatIfAny(`${real}/${name}`)?.isDirectory() === true && this.isPure(path);
    });
  }
}

export const blockLines = (file: IgnoreFile, tree: TreeAfterRun, destinations: Destinations): string[] =>
  new Listing(file, tree, destinations).lines();
