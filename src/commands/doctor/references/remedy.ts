// The `add` commands that deploy missing files where they are looked for.
import { groupBy } from "../../../collections";
import { ancestorsOf, isWithin, joinPath, nameOf, parentOf, relativePath } from "../../../disk/paths";
import { quoted } from "../../../problems/commands";
import type { Project } from "../../../project/project";
import { withVersionToken } from "../../../targets/versions";
import type { DeployedFile } from "../check";
import type { Missing } from "./missing";

/** Past this many names, a glob reads better. */
const MAX_NAMED = 4;
const MAX_COMMANDS = 4;

function inputFor(source: string, { target: { rule } }: DeployedFile, project: Project): string {
  const { from } = rule;
  return from.isProject || !isWithin(source, from.directory)
    ? project.relative(source).replace(/^(?!\.|node_modules\/)/, "./")
    : joinPath(from.label, relativePath(from.directory, source));
}

/** As the config would have it: under its location, and with `{version}` where the mapping has that. */
function destinationFor(directory: string, { target }: DeployedFile): string {
  const { locationDirectory, rule } = target;
  const path = withVersionToken(directory, target);
  const isNamed = rule.directories.length > 1 || rule.location === "skills";
  return isNamed && isWithin(path, locationDirectory)
    ? `[${rule.location}]${relativePath(`/${locationDirectory}`, `/${path}`)}/`.replace("]/", "]")
    : `${path || "."}/`;
}

/** The deepest directory that holds all these paths. */
function commonDirectory([first = "", ...others]: readonly string[]): string {
  return [...ancestorsOf(first)].find((directory) => others.every((path) => isWithin(path, directory))) ?? "";
}

/** `*.js`, or `*.{css,woff2}`. */
function globFor(sources: readonly string[]): string {
  const endings = [...new Set(sources.map((source) => nameOf(source).replace(/.*\./, "")))].sort();
  return `*.${endings.length > 1 ? `{${endings.join()}}` : endings.join()}`;
}

/** All have one origin, and stand to each other as their sources do. */
function commandFor(all: readonly Missing[], project: Project): string[] {
  const [{ origin, source, path }] = all as [Missing];
  const sources = all.map((each) => each.source);
  const directory = commonDirectory(sources);
  const isFlat = sources.every((each) => parentOf(each) === directory);
  const inputs =
    isFlat && all.length <= MAX_NAMED ? sources : [`${directory}/${isFlat ? "" : "**/"}${globFor(sources)}`];
  const { gitignore, dropsSourceMaps } = origin.target.settings;
  return [
    "add",
    ...inputs.map((each) => quoted(inputFor(each, origin, project))),
    quoted(
      destinationFor(path.slice(0, Math.max(0, path.length - (source.length - directory.length))), origin),
    ),
    ...(gitignore ? [] : ["--commit"]),
    ...(dropsSourceMaps ? ["--no-source-maps"] : []),
  ];
}

export function commandsFor(missing: readonly Missing[], project: Project): string[][] {
  const byDirectory = [
    ...groupBy(missing, ({ path, source }) => `${parentOf(source)}\0${parentOf(path)}`).values(),
  ];
  const directory = commonDirectory(missing.map(({ source }) => source));
  const tops = missing.map(({ path, source }) =>
    path.endsWith(source.slice(directory.length)) ? path.slice(0, directory.length - source.length) : source,
  );
  const isOneTree = new Set(tops).size === 1;
  return (byDirectory.length > MAX_COMMANDS && isOneTree ? [missing] : byDirectory).map((all) =>
    commandFor(all, project),
  );
}
