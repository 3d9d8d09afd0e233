// The destination side of the disk. It never looks through one of our links, or any link into a package:
// what lies behind those is the package, and to the plan the path is absent, with the link in its way.
import { type Stats, readlinkSync } from "node:fs";
import { isAbsolute } from "node:path";
import { digestOfFile, isExecutable } from "../content/content";
import { stampOf } from "../content/stamp";
import { codeOf } from "../problems/problem";
import { lstatIfAny, realPathIfAny, statIfAny, unlessAbsent } from "../project/disk";
import {
  hasSegment,
  isWithin,
  joinPath,
  nameOf,
  parentOf,
  relativePath,
  resolvePath,
  slashed,
} from "../project/paths";
import type { Project } from "../project/project";
import { ABSENT, type Entry, type State } from "../record/record";

/** A directory that should hold destinations. */
export interface Footing {
  kind: "directory" | "absent" | "blocked";
  /** Relative to the project, with the links on the way resolved as far as they stay in the repository. */
  path: string;
  /** Absolute, with all links resolved. */
  real: string;
  /** The first of the project's own links on the way. */
  via?: string;
  /** The file or link that stands where a directory should be. */
  blocker?: string;
}

export interface Seen extends State {
  stamp: number;
}

const NOTHING: Seen = { ...ABSENT, stamp: 0 };

export class Ground {
  /** How much had to be read because no stamp vouched for it. */
  readonly hashed = { files: 0, bytes: 0 };
  private readonly footings = new Map<string, Footing>();
  private lastDirectory = "";
  private lastFooting: Footing;

  constructor(
    readonly project: Project,
    private readonly isOurLink: (path: string) => boolean,
  ) {
    this.lastFooting = this.footing("");
  }

  footing(directory: string): Footing {
    let footing = this.footings.get(directory);
    if (!footing) {
      footing = this.examine(directory);
      this.footings.set(directory, footing);
    }
    return footing;
  }

  /** Paths come directory by directory, so the last answer nearly always serves. */
  footingOf(path: string): Footing {
    const end = Math.max(0, path.lastIndexOf("/"));
    if (end !== this.lastDirectory.length || !path.startsWith(this.lastDirectory)) {
      const directory = path.slice(0, end);
      this.lastFooting = this.footing(directory);
      this.lastDirectory = directory;
    }
    return this.lastFooting;
  }

  realPathOf(path: string): string {
    return `${this.footingOf(path).real}/${nameOf(path)}`;
  }

  /** The same place, named without the project's own links. */
  canonical(path: string): string {
    const footing = this.footingOf(path);
    return footing.via === undefined ? path : joinPath(footing.path, nameOf(path));
  }

  /** What a link at `path` should say to reach `source`. */
  linkText(path: string, source: string): string {
    return relativePath(this.footingOf(path).real, source) || ".";
  }

  leadsIntoPackage(path: string): boolean {
    const link = this.realPathOf(path);
    if (!lstatIfAny(link)?.isSymbolicLink()) return false;
    const named = resolvePath(parentOf(link), readlinkSync(link));
    if (hasSegment(this.project.relative(named), "node_modules")) return true;
    const real = realPathIfAny(link);
    return real !== undefined && this.project.isInPackage(real);
  }

  /** `known` spares the read if the file's stamp shows that nothing has touched it. */
  look(path: string, known?: Entry): Seen {
    const footing = this.footingOf(path);
    if (footing.kind !== "directory") return NOTHING;
    const real = `${footing.real}/${nameOf(path)}`;
    const stats = lstatIfAny(real);
    if (!stats) return NOTHING;
    const stamp = stampOf(stats);
    if (stamp !== 0 && known?.stamp === stamp && known.kind === "file") return known;
    try {
      return unlessAbsent(() => this.read(real, stats, stamp)) ?? NOTHING;
    } catch (error) {
      // Another run replaced it just now. It holds the lock, so this plan will be made again.
      if (codeOf(error) === "EINVAL" || codeOf(error) === "EISDIR" || !lstatIfAny(real)) return NOTHING;
      throw error;
    }
  }

  private read(real: string, stats: Stats, stamp: number): Seen {
    if (stats.isSymbolicLink()) {
      const text = readlinkSync(real);
      // A junction is always absolute, and the record holds relative paths only.
      const id = isAbsolute(text) ? relativePath(parentOf(real), text) : slashed(text);
      return { kind: "link", id, executable: false, stamp };
    }
    if (!stats.isFile()) return { ...NOTHING, kind: stats.isDirectory() ? "directory" : "special", stamp };
    this.hashed.files += 1;
    this.hashed.bytes += stats.size;
    return { kind: "file", id: digestOfFile(real), executable: isExecutable(stats.mode), stamp };
  }

  private examine(directory: string): Footing {
    const { project } = this;
    if (directory === "" || nameOf(directory) === "..") {
      return { kind: "directory", path: directory, real: project.absolute(directory) };
    }
    const parent = this.footing(parentOf(directory));
    const name = nameOf(directory);
    const here = {
      ...parent,
      path: joinPath(parent.path, name),
      real: `${parent.real.replace(/\/$/, "")}/${name}`,
    };
    // A link to a directory above the project may lead back into it.
    if (here.real === project.root) here.path = "";
    if (parent.kind !== "directory") return here;
    const stats = lstatIfAny(here.real);
    if (!stats || stats.isDirectory()) return { ...here, kind: stats ? "directory" : "absent" };

    const blocked: Footing = { ...here, kind: "blocked", blocker: here.path };
    if (!stats.isSymbolicLink() || this.isOurLink(here.path) || this.leadsIntoPackage(directory)) {
      return blocked;
    }
    const real = realPathIfAny(here.real);
    if (real === undefined || !statIfAny(real)?.isDirectory()) return blocked;
    const path = isWithin(real, project.boundary) ? project.relative(real) : here.path;
    return { kind: "directory", path, real, via: parent.via ?? directory };
  }
}
