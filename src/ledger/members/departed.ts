// A member that has left the repository cannot clear up after itself, so the next project that shares its place does.
import { attempt } from "../../problems/problem";
import type { Project } from "../../project/project";
import { labelsIn } from "../../text/ignore-block";
import { type IgnoreFile, readIgnoreFile, readIgnoreFiles } from "../formats/ignore-files";
import { isStoredPath } from "../formats/record";
import { readMembers } from "../formats/saved";
import type { Neighbours } from "./neighbours";

/** The labelled blocks, in these files, whose members are gone. */
export function blocksOfDeparted(
  project: Project,
  files: readonly IgnoreFile[],
  neighbours: Neighbours,
): IgnoreFile[] {
  return files.flatMap(({ directory, content }) =>
    labelsIn(content)
      .filter((label) => isStoredPath(label) && neighbours.hasDeparted(`${directory}/${label}`))
      .flatMap((label) => attempt(() => readIgnoreFile(project, directory, label, [])) ?? []),
  );
}

/** The list of members is this machine's, and the blocks are the team's. Either may be the last trace of one. */
export const hasDepartedMembers = (project: Project, neighbours: Neighbours): boolean =>
  readMembers(project.root).some((member) => neighbours.hasDeparted(project.absolute(member))) ||
  blocksOfDeparted(project, readIgnoreFiles(project, false, []), neighbours).length > 0;
