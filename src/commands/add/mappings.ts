// Turns the inputs and the destination of `add` into mappings, and catches the usual slips on the way.
import { type Place } from "../../config/locations";
import { joinPath, nameOf } from "../../disk/paths";
import { matcherFor } from "../../disk/patterns";
import { collect, fail, problem, stopOnErrors } from "../../problems/problem";
import { Project } from "../../project/project";
import { type JsonObject } from "../../text/json";
import type { Problem } from "../../types";
import { type AddRequest, wordsOf } from "./asked";
import { type Destination, Places } from "./destination";
import { Entries } from "./entries";
import { type Source, foldedByDirectory, namesPackageFiles, sourcesOfInput } from "./inputs";

interface Draft {
  project: Project;
  asked: AddRequest;
  destination: Destination;
  places: Places;
  entries: Entries;
}

function flagsFor(source: Source, asked: AddRequest, isAlone: boolean): JsonObject {
  const listed = (patterns: readonly string[]): readonly string[] | undefined =>
    patterns.length > 0 ? patterns : undefined;
  const isFiltered = isAlone || source.kind !== "file";
  return {
    mode: asked.link ? "symlink" : "copy",
    include: listed([...source.picks, ...(isFiltered ? asked.include : [])]),
    ignore: listed(isFiltered ? asked.ignore : []),
    sourceMaps: asked.sourceMaps,
    executable: asked.executable || undefined,
    gitignore: asked.commit ? false : undefined,
  };
}

/** `--ignore` also drops the files that a shell's glob named. */
function chosenSources(project: Project, asked: AddRequest): Source[] {
  const problems: Problem[] = [];
  const sources = asked.inputs.flatMap(
    (input) =>
      collect(problems, {}, () =>
        sourcesOfInput(project, input, asked.inputs.length > 1, wordsOf(project.root, asked)),
      ) ?? [],
  );
  stopOnErrors(problems);
  const isIgnored = ({ name }: Source): boolean =>
    name !== "" &&
    asked.ignore.findLast((pattern) => matcherFor(pattern.replace(/^!?\/?/, ""))(name))?.startsWith("!") ===
      false;
  const chosen = sources.length === 1 ? sources : sources.filter((source) => !isIgnored(source));
  return chosen.length > 0 ? chosen : fail("nothing-chosen", {}, asked.inputs.join(" "));
}

function refuseForgottenDestination({ project, asked, places, entries }: Draft): void {
  // Deploying into a package is allowed, so only the lack of an entry for it shows the mistake.
  const isKnown = (): boolean => entries.has(places.placeFor("", false));
  const mirrorsInput = asked.inputs.some(
    (input) =>
      input.endsWith(`node_modules/${asked.destination}`) ||
      (input === asked.destination && !input.includes("node_modules")),
  );
  if (!mirrorsInput && namesPackageFiles(project, asked.destination) && !isKnown()) {
    fail("no-destination", {}, asked.destination);
  }
}

/** rsync takes `css/` for what is in the directory, and cp for the directory. */
function refuseDoubledDirectory({ project, asked, destination }: Draft, chosen: readonly Source[]): void {
  const isDoubled = ({ kind, name, input }: Source): boolean =>
    kind === "directory" && input.endsWith("/") && name === nameOf(destination.path);
  if (asked.inputs.length === 1 || !chosen.some(isDoubled)) return;
  const inputs = asked.inputs.map((input) => input.replace(/\/$/, "/."));
  fail(
    "doubled-directory",
    {},
    joinPath(destination.path, nameOf(destination.path)),
    wordsOf(project.root, { ...asked, inputs }),
  );
}

function lostExtension({ project, asked, destination }: Draft, [first]: readonly Source[]): Problem[] {
  const isLost =
    asked.inputs.length === 1 &&
    first?.kind === "file" &&
    first.inside === undefined &&
    !destination.isDirectory &&
    !asked.executable &&
    /.\.[a-z]\w*$/i.test(first.name) &&
    !nameOf(destination.path).includes(".");
  if (!isLost) return [];
  const withSlash = wordsOf(project.root, { ...asked, destination: `${asked.destination}/` });
  return [problem("extension-lost", { path: destination.path }, destination.path, first.name, withSlash)];
}

/** Returns its warnings. */
export function draftMappings(draft: Draft): Problem[] {
  const { project, asked, destination, places, entries } = draft;
  const chosen = chosenSources(project, asked);
  refuseForgottenDestination(draft);
  refuseDoubledDirectory(draft, chosen);

  const isAlone = asked.inputs.length === 1;
  const placeOf = ({ kind, name, inside }: Source): Place =>
    places.placeFor(
      inside ?? (!isAlone || (kind === "file" && destination.isDirectory) ? name : ""),
      kind !== "file",
    );
  // `--include` would widen the names' own `include`, and a name with an entry of its own may have a patch there.
  const mayFold = (source: Source): boolean => asked.include.length === 0 && !entries.has(placeOf(source));
  const sources = foldedByDirectory(chosen, mayFold);
  for (const source of sources) entries.add(source, placeOf(source), flagsFor(source, asked, isAlone));

  const fixed = sources.find(({ picks }) => picks.length > 1 && chosen.every(({ kind }) => kind === "file"));
  return fixed
    ? [problem("fixed-names", {}, joinPath(fixed.from.label, fixed.path))]
    : lostExtension(draft, sources);
}
