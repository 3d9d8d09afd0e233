// A member that has left the repository cannot clear up after itself, so the next project that shares its place does.
import type { Git } from "../destinations/git";
import { labelsIn } from "../gitignore/block";
import { type IgnoreFile, readIgnoreFile, readIgnoreFiles } from "../gitignore/files";
import { collect } from "../problems/problem";
import { manifestNameIn } from "../project/manifest";
import type { Project } from "../project/project";
import { isStoredPath } from "../state/record";
import { readMembers } from "../state/saved";

/** A sparse checkout leaves out members that are still in the repository. */
export const hasDeparted = (root: string, git: Git): boolean =>
  !manifestNameIn(root) && git.tracks(`${root}/package.json`) === false;

/** The labelled blocks, in these files, whose members are gone. */
export function blocksOfDeparted(project: Project, files: readonly IgnoreFile[], git: Git): IgnoreFile[] {
  return files.flatMap(({ directory, content }) =>
    labelsIn(content)
      .filter((label) => isStoredPath(label) && hasDeparted(`${directory}/${label}`, git))
      .flatMap((label) => collect([], {}, () => readIgnoreFile(project, directory, label, [])) ?? []),
  );
}

/** The list of members is this machine's, and the blocks are the team's. Either may be the last trace of one. */
export const hasDepartedMembers = (project: Project, git: Git): boolean =>
  readMembers(project.root).some((member) => hasDeparted(project.absolute(member), git)) ||
  blocksOfDeparted(project, readIgnoreFiles(project, false, []), git).length > 0;
