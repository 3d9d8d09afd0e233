// A formatter that rewrites a committed copy makes it the person's edit, and the copy is never updated again.
import { remembered } from "../../../collections";
import { escapes, joinPath, parentOf } from "../../../disk/paths";
import { walk } from "../../../disk/read";
import { jsonc } from "../../../libraries";
import { attempt, problem } from "../../../problems/problem";
import { shortList } from "../../../problems/wording";
import { readManifest } from "../../../project/manifest";
import { declaredNames } from "../../../project/package";
import { isCommittedCopy } from "../../../targets/target";
import { withVersionToken } from "../../../targets/versions";
import { fieldOf, isStringList } from "../../../text/json";
import { type Check, type Checkup, type DeployedFile, type Finding, mayEdit, someOf } from "../check";
import { ignoresIn, withIgnores } from "../eslint-config";
import {
  addLines,
  configDirectories,
  listedAsGlobs,
  listedAsInGit,
  pathAsSeenFrom,
  patternsIn,
} from "../ignore-lists";

/** One tool's list of what to pass over. */
interface IgnoreList {
  /** Relative to the project. Patterns are relative to its directory. */
  file: string;
  has: (path: string) => boolean;
  /** From a path that is escaped, and ends in a slash if it is a directory. */
  patternFor: (path: string) => string;
  /** Nothing if only a person can add to it. */
  add: ((patterns: string[]) => string[]) | undefined;
}

interface Formatter {
  name: string;
  formats: RegExp;
  /** Nothing if it is not set up in that directory. */
  listIn: (directory: string, checkup: Checkup) => IgnoreList | undefined;
}

const firstOf = (directory: string, names: readonly string[], { drafts }: Checkup): string | undefined =>
  names.map((name) => joinPath(directory, name)).find((file) => drafts.read(file) !== undefined);

const linesList = (file: string, { drafts }: Checkup): IgnoreList => ({
  file,
  has: listedAsInGit(patternsIn(drafts, file)),
  patternFor: (path) => `/${path}`,
  add: (patterns) => addLines(drafts, file, patterns),
});

const stringsIn = (value: unknown): string[] => (isStringList(value) ? value : []);

function biomeList(file: string, { drafts, project }: Checkup): IgnoreList {
  const config: unknown = jsonc().parse(drafts.read(file) ?? "");
  const version = attempt(() => project.findPackage("@biomejs/biome"))?.manifest.version;
  const field = typeof version === "string" && version.startsWith("1.") ? "ignore" : "includes";
  const [files = [], formatter = []] = ["files", "formatter"].map((name) =>
    stringsIn(fieldOf(fieldOf(config, name), field)),
  );
  const leavesOut = (patterns: string[], path: string): boolean =>
    field === "ignore"
      ? listedAsInGit(patterns)(path)
      : patterns.length > 0 && !listedAsGlobs(patterns)(path);
  return {
    file,
    has: (path) => leavesOut(files, path) || leavesOut(formatter, path),
    patternFor: (path) =>
      (field === "ignore" ? "./" : "!") +
      path.replace(/\/$/, field === "ignore" || /^2\.[01]\./.test(String(version)) ? "/**" : ""),
    add(patterns) {
      const all = [...(field === "includes" && files.length === 0 ? ["**"] : []), ...patterns];
      for (const pattern of all) drafts.setIn(file, ["files", field, -1], pattern);
      return [`${file}: ${shortList(all)} in files.${field}`];
    },
  };
}

function eslintList(file: string, { drafts }: Checkup): IgnoreList {
  const code = drafts.read(file) ?? "";
  const add = (patterns: string[]): string[] => {
    drafts.write(file, withIgnores(code, patterns) ?? code);
    return [`${file}: ${shortList(patterns)} in ignores`];
  };
  return {
    file,
    has: listedAsGlobs(ignoresIn(code)),
    patternFor: (path) => path,
    add: withIgnores(code, []) === undefined ? undefined : add,
  };
}

const FORMATTERS: readonly Formatter[] = [
  {
    name: "Prettier",
    formats: /\.([cm]?[jt]sx?|s?css|less|jsonc?|ya?ml|mdx?|html?|vue|graphql|hbs)$/,
    listIn(directory, checkup) {
      const file = joinPath(directory, ".prettierignore");
      const manifest = attempt(() => readManifest(checkup.project.absolute(directory))) ?? {};
      return declaredNames(manifest).includes("prettier") || checkup.drafts.read(file) !== undefined
        ? linesList(file, checkup)
        : undefined;
    },
  },
  {
    name: "Biome",
    formats: /\.([cm]?[jt]sx?|css|jsonc?|graphql|vue|svelte|astro)$/,
    listIn(directory, checkup) {
      const file = firstOf(directory, ["biome.json", "biome.jsonc"], checkup);
      return file === undefined ? undefined : biomeList(file, checkup);
    },
  },
  {
    name: "ESLint",
    formats: /\.[cm]?[jt]sx?$/,
    listIn(directory, checkup) {
      const file = firstOf(
        directory,
        ["js", "mjs", "cjs", "ts", "mts", "cts"].map((ending) => `eslint.config.${ending}`),
        checkup,
      );
      if (file !== undefined) return eslintList(file, checkup);
      const old = firstOf(
        directory,
        ["", ".js", ".cjs", ".json", ".yml", ".yaml"].map((ending) => `.eslintrc${ending}`),
        checkup,
      );
      return old === undefined ? undefined : linesList(joinPath(directory, ".eslintignore"), checkup);
    },
  },
];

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
  return (committed.length === 0 ? [] : FORMATTERS).flatMap(({ name, formats, listIn }): Finding[] => {
    const list = configDirectories(project)
      .map((directory) => listIn(directory, checkup))
      .find(Boolean);
    if (!list) return [];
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
          list.file,
          patterns,
        ),
        fix: add && mayEdit(checkup, list.file) ? () => add(patterns) : undefined,
      },
    ];
  });
}

export const checkFormatters: Check = (checkup) => formatterFindings(checkup, checkup.files);
