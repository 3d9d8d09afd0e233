// Files deployed before there was a record: by the tools we replace, or by us, if the record was lost.
import { lineFor, pathOfLine } from "../gitignore/block";
import { ancestorsOf, directoriesOf, joinPath } from "../project/paths";
import { type StoredRecord, isStoredPath } from "../record/record";
import { isHeld } from "../rules/rule";
import type { Selected } from "../rules/select";
import type { Targets } from "../targets/conflicts";
import { isProtected } from "./containment";
import type { Ground } from "./ground";

/** Which paths a block's lines stand for. */
export class Coverage {
  readonly paths: ReadonlySet<string>;

  constructor(paths: Iterable<string>) {
    this.paths = new Set(paths);
  }

  covers(path: string): boolean {
    if (this.paths.size === 0) return false;
    // A name with a control character does not come back from its line as it went in.
    const listed = (each: string): boolean =>
      this.paths.has(each) || this.paths.has(pathOfLine(lineFor(each, false)));
    return listed(path) || [...ancestorsOf(path)].some(listed);
  }
}

export class Inheritance {
  private readonly coverage: Coverage;
  private readonly folders: string[];

  /** `listed` is what an old block lists; `interrupted`, what a plugin was writing when its run died. */
  constructor(
    private readonly set: Selected,
    record: StoredRecord,
    private readonly listed: readonly string[],
    interrupted: readonly string[],
  ) {
    // Once its files are in our record, the other tool's list is out of date.
    const isTakenOver = (key: string): boolean =>
      [...record.entries.values()].some(({ owners }) => owners.some((owner) => owner.key === key));
    const [first] = set.takeovers;
    const pending = first && !isTakenOver(first.owner.key) ? set.takeovers : [];
    this.folders = pending.filter(({ owner }) => !isHeld(set.held, owner)).map(({ path }) => path);
    this.coverage = new Coverage([...listed, ...this.folders, ...interrupted]);
  }

  covers(path: string): boolean {
    return this.coverage.covers(path);
  }

  /** Whether the old block names this very path, as it does a link. */
  lists(path: string): boolean {
    return this.coverage.paths.has(path);
  }

  /** What is no longer wanted and can go: a link into a package, and into a backup, a folder of `npm-skills`. */
  leftovers(targets: Targets, ground: Ground): { path: string; action: "remove" | "replace" }[] {
    if (this.listed.length + this.folders.length === 0) return [];
    const { rules, partial } = this.set;
    const mapped = rules.flatMap(({ directories, items }) =>
      directories.flatMap((directory) => items.map(({ path }) => joinPath(directory, path))),
    );
    const directories = directoriesOf(targets.keys());
    const isUnwanted = (path: string): boolean =>
      isStoredPath(path) && !isProtected(path, false) && !targets.has(path) && !directories.has(path);
    const links = (partial ? [] : this.listed).filter(
      (path) =>
        isUnwanted(path) &&
        ground.footingOf(path).kind === "directory" &&
        ground.footingOf(path).via === undefined &&
        ground.leadsIntoPackage(path),
    );
    const folders = this.folders.filter(
      (path) => isUnwanted(path) && !mapped.includes(path) && ground.look(path).kind === "directory",
    );
    return [
      ...links.map((path) => ({ path, action: "remove" as const })),
      ...folders.map((path) => ({ path, action: "replace" as const })),
    ];
  }
}
