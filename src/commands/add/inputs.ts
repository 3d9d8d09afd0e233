// What the inputs of `add` name: files, directories and globs of installed packages, or of the project.
import { groupBy } from "../../collections";
import { findMatches } from "../../disk/glob";
import { joinPath, nameOf, parentOf } from "../../disk/paths";
import { isPattern, matcherFor } from "../../disk/patterns";
import { exists, namesIn, statIfAny } from "../../disk/read";
import { fail } from "../../problems/problem";
import { exportedPath } from "../../project/exports";
import { type Package, isPackageName, sourcePath } from "../../project/package";
import type { Project } from "../../project/project";
import { nearestInput, packageNamed, referenceIn } from "../../rules/formats/command-map/input";

export interface Source {
  /** As it was typed. */
  input: string;
  from: Package;
  /** Relative to `from`. For a glob, the part before the first wildcard. */
  path: string;
  kind: "file" | "directory" | "glob";
  /** The `include` that picks a glob's files from `path`. Empty if it takes them all. */
  picks: string[];
  /** The name that `cp -r` would keep. Empty for a glob, and for `directory/.`. */
  name: string;
}

const MATCHES_ALL = /^\/(\*|\*\*|\*\*\/\*)$/;

/** A shell expands `../node_modules/a/*` from the working directory, and a workspace member finds packages there. */
const withoutWayUp = (input: string): string => input.replace(/^(\.\.[/\\])+(?=node_modules[/\\])/, "");

/** A glob of the last name only, which may match directories too. Their trees are copied, as `cp -r` does. */
function matchesDirectory({ directory }: Package, pattern: string, fixedPart: string): boolean {
  return (
    parentOf(pattern) === fixedPart &&
    namesIn(joinPath(directory, fixedPart)).some(matcherFor(nameOf(pattern)))
  );
}

export function sourceOf(project: Project, input: string): Source {
  const reference = referenceIn(withoutWayUp(input));
  const named = packageNamed(project, project.self, reference);
  const from = named ?? project.self;
  const path = sourcePath(from, named ? reference.path : input);
  const real = exportedPath(from, path);
  const { paths, isGlob, fixedPart } = findMatches(from.directory, real, project.listings);
  if (paths.length === 0 && !(isGlob && matchesDirectory(from, real, fixedPart))) {
    const meant = nearestInput(project, project.self, input);
    const isPackage = !named && isPackageName(reference.name) && !exists(project.absolute(reference.name));
    if (isPackage && meant === undefined) fail("missing-package", {}, reference.name);
    fail("missing-source", {}, input, meant);
  }
  if (isGlob) {
    const pick = `/${path.slice(fixedPart === "" ? 0 : fixedPart.length + 1)}`;
    return {
      input,
      from,
      path: fixedPart,
      kind: "glob",
      picks: MATCHES_ALL.test(pick) ? [] : [pick],
      name: "",
    };
  }
  const kind = statIfAny(joinPath(from.directory, real))?.isFile() ? "file" : "directory";
  const name = /(^|[/\\])\.$/.test(input) ? "" : nameOf(path || from.name);
  return { input, from, path, kind, picks: [], name };
}

/** From this many names of one directory on, one mapping is shorter than one for each. */
const FOLD_FROM = 3;

/** The glob that the shell most likely expanded, so that the next version's files come too. Otherwise the names. */
function picksFor(directory: string, names: readonly string[]): string[] {
  const all = namesIn(directory);
  const [first = ""] = names;
  const endings = [
    "",
    ...[...first.matchAll(/(?=(\.[\w.-]+)$)/g)].map(([, ending = ""]) => ending).reverse(),
  ];
  const ending = endings.find(
    (each) =>
      names.every((name) => name.endsWith(each)) &&
      all.filter((name) => name.endsWith(each)).length === names.length,
  );
  return ending === undefined ? names.map((name) => `/${name}`) : ending === "" ? [] : [`/*${ending}`];
}

/** Many names of one directory become one source. */
export function foldedByDirectory(
  sources: readonly Source[],
  mayFold: (source: Source) => boolean,
): Source[] {
  const isFoldable = (source: Source): boolean =>
    source.name !== "" &&
    source.path !== "" &&
    !isPattern(source.name) &&
    exists(joinPath(source.from.directory, source.path)) &&
    mayFold(source);
  const groups = groupBy(sources, (source) =>
    isFoldable(source) ? `${source.from.label}\0${parentOf(source.path)}` : source.input,
  );
  return [...groups.values()].flatMap((group): Source[] => {
    const names = [...new Set(group.map(({ name }) => name))];
    const [first] = group;
    if (!first || names.length < FOLD_FROM) return group;
    const path = parentOf(first.path);
    return [
      {
        ...first,
        path,
        kind: "glob",
        picks: picksFor(joinPath(first.from.directory, path), names),
        name: "",
      },
    ];
  });
}
