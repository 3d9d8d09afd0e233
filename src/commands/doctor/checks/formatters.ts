// A formatter that rewrites a committed copy makes it the person's edit, and the copy is never updated again.
import { remembered } from "../../../collections";
import { escapes, parentOf } from "../../../disk/paths";
import { walk } from "../../../disk/read";
import { problem } from "../../../problems/problem";
import { isCommittedCopy } from "../../../targets/target";
import { withVersionToken } from "../../../targets/versions";
import { type Check, type Checkup, type DeployedFile, type Finding, mayEdit, someOf } from "../check";
import { FORMATTERS } from "../formatter-lists";
import { pathAsSeenFrom } from "../ignore-lists";

/** The file, or the directory that it was mapped with if all in there is deployed. That covers later versions too. */
function coveringPaths(copies: readonly DeployedFile[], { project, files }: Checkup): string[] {
  const deployed = new Set(files.map(({ path }) => path));
  const known = new Map<string, boolean>();
  const holdsOnlyOurs = (directory: string): boolean =>
    remembered(known, directory, () =>
      walk(project.absolute(directory)).every(
        ({ path, entry }) => entry.isDirectory() || deployed.has(`${directory}/${path}`),
      ),
    );
  return copies.map(({ path, target }) => {
    const isInDirectory =
      path !== target.mappedAt &&
      target.mappedAt !== target.locationDirectory &&
      holdsOnlyOurs(target.mappedAt);
    return withVersionToken(isInDirectory ? `${target.mappedAt}/` : path, target);
  });
}

const asGlob = (path: string): string =>
  path
    .split("{version}")
    .map((part) => part.replace(/[*?[\]{}]/g, "\\$&"))
    .join("*");

/** For the committed copies among these files. */
export function formatterFindings(checkup: Checkup, files: readonly DeployedFile[]): Finding[] {
  const { project } = checkup;
  const committed = files.filter(({ target }) => isCommittedCopy(target));
  const lists = (committed.length === 0 ? [] : FORMATTERS).flatMap(({ listsFor, ...formatter }) =>
    listsFor(checkup).map((list) => ({ ...formatter, list })),
  );
  return lists.flatMap(({ name, formats, list }): Finding[] => {
    const named = (path: string): string => pathAsSeenFrom(parentOf(list.file), path, project);
    const exposed = committed.filter(
      ({ path }) => formats.test(path) && !escapes(named(path)) && !list.has(named(path)),
    );
    if (exposed.length === 0) return [];
    const patterns = [...new Set(coveringPaths(exposed, checkup))].map((path) =>
      list.patternFor(asGlob(named(path)) + (path.endsWith("/") ? "/" : "")),
    );
    const { add } = list;
    return [
      {
        problem: problem(
          "formatted-copy",
          { path: exposed[0]?.path },
          someOf(exposed),
          name,
          list.label ?? list.file,
          patterns,
        ),
        fix: add && mayEdit(checkup, list.file) ? () => add(patterns) : undefined,
      },
    ];
  });
}

export const checkFormatters: Check = (checkup) => formatterFindings(checkup, checkup.files);
