// What the inputs of `add` name: files, directories and globs of installed packages, or of the project.
import { groupBy } from "../../collections";
import { findInputs, nearestInput, packageNamed, referenceIn } from "../../config/formats/command-map/input";
import { findMatches } from "../../disk/glob";
import { joinPath, nameOf, parentOf } from "../../disk/paths";
import { isPattern, matcherFor } from "../../disk/patterns";
import { exists, namesIn, statIfAny } from "../../disk/read";
import { ScaffoldError } from "../../problems/error";
import { attempt, fail } from "../../problems/problem";
import { exportedPath } from "../../project/exports";
import { missingPackage } from "../../project/missing-package";
import {
  type Package,
  RUNTIME_SECTIONS,
  declaredNames,
  isPackageName,
  sourcePath,
} from "../../project/package";
import type { Project } from "../../project/project";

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
  /** For one package of a scope that was named whole: its directory in the destination. */
  inside?: string;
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

/** The input by way of the dependency that has its package, which pnpm does not show to the project. */
function throughParent(project: Project, name: string, path: string): string | undefined {
  const parent = declaredNames(project.manifest).find((each) => {
    const found = attempt(() => project.findPackage(each));
    return found && declaredNames(found.manifest, RUNTIME_SECTIONS).includes(name);
  });
  return parent && joinPath(`${parent}>${name}`, path);
}

function failMissing(project: Project, input: string, command: string[]): never {
  const reference = referenceIn(withoutWayUp(input));
  const { name, path } = reference;
  const scoped = declaredNames(project.manifest).find((each) => each.endsWith(`/${name}`));
  const guesses = [
    throughParent(project, name, path),
    scoped && joinPath(scoped, path),
    nearestInput(project, project.self, input),
  ];
  const meant = guesses.find(
    (each) => each !== undefined && attempt(() => findInputs(project, project.self, each))?.length,
  );
  const isPackage =
    !packageNamed(project, project.self, reference) && isPackageName(name) && !exists(project.absolute(name));
  if (!isPackage || meant !== undefined) fail("missing-source", {}, input, meant, "Correct the path.");
  throw new ScaffoldError([missingPackage(project, name, project.self, command)]);
}

/** `node_modules/@scope` holds several packages, and each gets a mapping of its own. */
function sourcesOfScope(project: Project, input: string, keepsName: boolean): Source[] | undefined {
  const { parents, name, path } = referenceIn(withoutWayUp(input));
  const [scope = "", pattern = ""] = name.split("/");
  const isWhole = pattern === "" || pattern === ".";
  if (parents.length > 0 || !scope.startsWith("@") || !(isWhole || isPattern(pattern))) return undefined;
  const names = new Set([
    ...declaredNames(project.manifest).filter((each) => parentOf(each) === scope),
    ...namesIn(project.absolute(`node_modules/${scope}`)).map((each) => `${scope}/${each}`),
  ]);
  const rest = pattern === "**" ? joinPath("**", path) : path;
  const sources = [...names].sort().flatMap((each): Source[] => {
    const isNamed = (isWhole || matcherFor(pattern)(nameOf(each))) && project.findPackage(each);
    const source = isNamed && findSource(project, joinPath(each, rest));
    if (!source) return [];
    const inside = joinPath(pattern === "" && keepsName ? each : nameOf(each), source.path);
    return [{ ...source, name: "", inside }];
  });
  return sources.length > 0 ? sources : undefined;
}

/** `command` is the command line again, for a workspace member that has the package. */
export function sourcesOfInput(
  project: Project,
  input: string,
  keepsName: boolean,
  command: string[],
): Source[] {
  return (
    sourcesOfScope(project, input, keepsName) ?? [
      findSource(project, input) ?? failMissing(project, input, command),
    ]
  );
}

/** Whether the last operand is one more input, and so the destination was forgotten. */
export function namesPackageFiles(project: Project, operand: string): boolean {
  const reference = referenceIn(withoutWayUp(operand));
  if (/[/\\]$/.test(operand) || !packageNamed(project, project.self, reference)) return false;
  if (!reference.prefixed && exists(project.absolute(reference.name))) return false;
  const source = attempt(() => findSource(project, operand));
  return source !== undefined && (reference.prefixed || source.kind !== "directory");
}

function findSource(project: Project, input: string): Source | undefined {
  const reference = referenceIn(withoutWayUp(input));
  const named = packageNamed(project, project.self, reference);
  const from = named ?? project.self;
  const path = sourcePath(from, named ? reference.path : input);
  const real = exportedPath(from, path);
  const { paths, isGlob, fixedPart } = findMatches(from.directory, real, project.listings);
  if (paths.length === 0 && !(isGlob && matchesDirectory(from, real, fixedPart))) return undefined;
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
