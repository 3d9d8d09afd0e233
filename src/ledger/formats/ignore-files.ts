// Which `.gitignore` holds which paths: the project's own, and for paths above the project, the repository's.
import { escapes, isWithin, joinPath, nameOf, parentOf, relativePath, resolvePath } from "../../disk/paths";
import { lstatIfAny, namesIn, readIfAny } from "../../disk/read";
import { collect, problem } from "../../problems/problem";
import type { Project } from "../../project/project";
import { pathOfLine, readBlock, withTangledBlocksParted } from "../../text/ignore-block";
import { encodingOf } from "../../text/text";
import type { Problem } from "../../types";
import { isVersionLine, versionMatcher } from "./versions";

export interface IgnoreFile {
  /** Relative to the project. */
  path: string;
  /** Absolute. */
  directory: string;
  label: string | undefined;
  /** As Latin-1. */
  content: string;
  /** The same, unless a merge conflict had tangled the blocks. */
  onDisk: string;
  /** The block's lines, by the project's path that each stands for. */
  listed: Map<string, string>;
  holds: (path: string) => boolean;
  /** A path of the project, as this file would name it. */
  localName: (path: string) => string;
}

export function readIgnoreFile(
  project: Project,
  directory: string,
  label: string | undefined,
  problems: Problem[],
): IgnoreFile | undefined {
  const isOwn = directory === project.root;
  const absolute = `${directory}/.gitignore`;
  const path = isOwn ? ".gitignore" : project.relative(absolute);
  const stats = lstatIfAny(absolute);
  const bytes = (stats?.isFile() && readIfAny(absolute)) || Buffer.alloc(0);
  const flaw =
    stats && !stats.isFile() ? "not a regular file" : encodingOf(bytes) === "utf8" ? undefined : "UTF-16";
  if (flaw) {
    problems.push(problem("gitignore-unusable", { file: path }, flaw));
    return undefined;
  }

  const onDisk = bytes.toString("latin1");
  const content = withTangledBlocksParted(onDisk);
  const pathOf = (line: string): string =>
    isOwn ? pathOfLine(line) : project.relative(resolvePath(directory, `./${pathOfLine(line)}`));
  // A line for every version stands for those that are there.
  const pathsOf = (line: string): string[] => {
    const own = pathOf(line);
    if (!isVersionLine(line)) return [own];
    const matches = versionMatcher(nameOf(line.replace(/\/$/, "")));
    const found = namesIn(project.absolute(parentOf(own))).filter(matches);
    return found.length === 0 ? [own] : found.map((name) => joinPath(parentOf(own), name));
  };
  return {
    path,
    directory,
    label,
    content,
    onDisk,
    listed: new Map(
      readBlock(content, label, path).flatMap((line) => pathsOf(line).map((each) => [each, line])),
    ),
    holds: (each) => (isOwn ? !escapes(each) : escapes(each) && isWithin(project.absolute(each), directory)),
    localName: (each) => (isOwn ? each : relativePath(directory, project.absolute(each))),
  };
}

export function readIgnoreFiles(
  project: Project,
  reachesOutside: boolean,
  problems: Problem[],
): IgnoreFile[] {
  const directories = new Set(reachesOutside ? [project.root, project.boundary] : [project.root]);
  return [...directories].flatMap(
    (each) =>
      collect(problems, {}, () =>
        readIgnoreFile(project, each, relativePath(each, project.root) || undefined, problems),
      ) ?? [],
  );
}
