// Workspace members may share a location above them. Each keeps its own record, and reads the others'
// before it removes or overwrites anything there.
import { type Owner, SCAFFOLD_SCOPE } from "../../config/rules/rule";
import { ancestorsOf, directoriesOf, escapes, relativePath, resolvePath } from "../../disk/paths";
import { realPathIfAny } from "../../disk/read";
import { type State, sameState } from "../../disk/state";
import { collect } from "../../problems/problem";
import type { Project } from "../../project/project";
import type { Targets } from "../../targets/conflicts";
import type { ExpandOptions } from "../../targets/expand/expand";
import type { Target } from "../../targets/target";
import { entryFromLockfile } from "../formats/lockfile";
import type { Entry } from "../formats/record";
import type { Claim, Neighbours, Survey } from "./neighbours";

const ORPHAN_OWNERS: readonly Owner[] = [{ scope: SCAFFOLD_SCOPE, key: "a member that is gone" }];

/** The other projects, as one project sees them. Paths are relative to that one. */
export class OtherMembers {
  private readonly survey: Survey;
  private readonly stillWanted = new Set<Claim>();

  /** From the others' lockfiles, by path. */
  private readonly committed = new Map<string, Claim[]>();

  constructor(
    private readonly project: Project,
    private readonly boundary: string,
    private readonly neighbours: Neighbours,
  ) {
    this.survey = neighbours.survey(project, boundary);
  }

  /** One of the projects whose records or lockfiles list the path. */
  claimantOf(path: string): string | undefined {
    const claim = this.allClaims(path).find(this.isOthers);
    return claim && this.project.relative(claim.root);
  }

  /** Whether another project wrote what is at a path, and if one still wants that, which. */
  writersOf(path: string, disk: State): { exist: boolean; insisting: string | undefined } {
    const writers = this.allClaims(path).filter(
      (claim) => this.isOthers(claim) && sameState(claim.entry, disk),
    );
    const insisting = writers.find((claim) => this.stillWanted.has(claim));
    return { exist: writers.length > 0, insisting: insisting && this.project.relative(insisting.root) };
  }

  /** A member that has never run in this clone has no record here, but its lockfile lists the files that are committed. */
  readLockfiles(lockedPaths: Iterable<string>, mayChange: (path: string) => boolean): void {
    const { project } = this;
    const { lockfiles } = this.neighbours;
    for (const path of lockedPaths) {
      const workspace = lockfiles.workspaceOf(project.root);
      if (workspace === undefined) return;
      if ((workspace !== project.root && !escapes(path)) || !mayChange(path)) continue;
      const real = collect([], {}, () => realPathIfAny(project.absolute(path)));
      const claims = (real === undefined ? [] : lockfiles.ofOthers(project.root, real)).flatMap(
        ({ root, path: theirs, whole }) =>
          whole?.digests.map((id) => ({ root, entry: entryFromLockfile(theirs, id, whole.owners) })) ?? [],
      );
      if (claims.length > 0) this.committed.set(path, claims);
    }
  }

  /** To know what another project wants is to plan it, so this asks only about the paths that this one would change. */
  async readWishes(
    targets: Targets,
    ownPaths: Iterable<string>,
    wouldChange: (target: Target) => boolean,
    options: ExpandOptions,
  ): Promise<void> {
    if (this.survey.claims.size === 0 && this.committed.size === 0) return;
    const isClaimed = (path: string): boolean => this.claimantOf(path) !== undefined;
    const changing = [...targets.values()].filter((target) => isClaimed(target.path) && wouldChange(target));
    // A link may have to give way to a directory, or a directory's files to a link.
    const above = [...directoriesOf(targets.keys())].filter(isClaimed);
    const inside = [...ownPaths].filter(
      (path) =>
        !targets.has(path) && isClaimed(path) && [...ancestorsOf(path)].some((each) => targets.has(each)),
    );
    for (const path of [...changing.map((target) => target.path), ...above, ...inside]) {
      for (const claim of this.allClaims(path).filter(this.isOthers)) {
        if ((await this.neighbours.wishesOf(claim.root, options)).file(claim.entry)) {
          this.stillWanted.add(claim);
        }
      }
    }
  }

  /** One that has put a directory in the place of this path, or a link in the place of a directory above it. */
  successorAt(path: string): string | undefined {
    const { project, survey } = this;
    const maker = survey.directories.get(project.absolute(path))?.find((root) => root !== project.root);
    if (maker !== undefined) return project.relative(maker);
    return survey.claims.size === 0
      ? undefined
      : [...ancestorsOf(path)].map((each) => this.claimantOf(each)).find(Boolean);
  }

  /** Those above these paths that another project made. Whichever leaves one last takes it away. */
  directoriesAbove(all: readonly { path: string }[]): string[] {
    const { project, survey } = this;
    if (survey.directories.size === 0) return [];
    const isOthers = (path: string): boolean =>
      survey.directories.get(project.absolute(path))?.some((root) => root !== project.root) === true;
    return [...directoriesOf(all.map(({ path }) => path))].filter(isOthers);
  }

  /** The members that are gone, as the list of members names them. */
  get departed(): string[] {
    return [...this.survey.departed.keys()].map((root) => relativePath(this.boundary, root));
  }

  /** What they left behind. */
  get orphans(): Entry[] {
    return [...this.survey.departed].flatMap(([root, entries]) =>
      entries.map((entry) => ({
        ...entry,
        path: this.project.relative(resolvePath(root, entry.path)),
        owners: ORPHAN_OWNERS,
      })),
    );
  }

  private readonly isOthers = ({ root }: Claim): boolean => root !== this.project.root;

  private allClaims(path: string): readonly Claim[] {
    const recorded =
      (this.survey.claims.size > 0 && this.survey.claims.get(this.project.absolute(path))) || [];
    const committed = this.committed.get(path);
    return committed ? [...recorded, ...committed] : recorded;
  }
}
