// Reads everything that the facts of a path are gathered from: the config, the saved state and the other members.
import { Containment } from "../destinations/containment";
import { Destinations } from "../destinations/destinations";
import type { JsonObject } from "../disk/json";
import { escapes } from "../disk/paths";
import { type IgnoreFile, readIgnoreFiles } from "../gitignore/files";
import { problem, stopOnErrors } from "../problems/problem";
import { Project } from "../project/project";
import type { SelectedRules } from "../rules/rule";
import { type Selection, selectRules } from "../rules/select";
import { RECORD_NAME, STATE_DIRECTORY } from "../state/names";
import type { StoredRecord } from "../state/record";
import { type Saved, readSaved } from "../state/saved";
import type { Targets } from "../targets/conflicts";
import { Expander } from "../targets/expand";
import type { Modes } from "../targets/settings";
import type { LinkSupport } from "../targets/target";
import { resolveTargets } from "../targets/targets";
import { type OtherMembers, readOtherMembers } from "../workspaces/claims";
import { Inherited } from "./inherited";
import { recovered } from "./recover";

export interface Request {
  /** A real path. */
  root: string;
  selection: Selection;
  modes: Modes;
  force?: boolean;
  gitignore?: boolean;
  allow?: readonly string[];
  /** Stands in for package.json, to plan with an edit that is not saved yet. */
  manifest?: JsonObject;
  skipPlugins?: boolean;
  /** What the writer found this machine able to do. Otherwise the record says. */
  links?: LinkSupport;
  unpatched?: (path: string) => boolean;
}

export interface Context extends OtherMembers {
  request: Request;
  set: SelectedRules;
  saved: Saved;
  /** The saved record, brought up to date with a run that died and with directories that have moved. */
  record: StoredRecord;
  links: LinkSupport;
  expander: Expander;
  targets: Targets;
  destinations: Destinations;
  containment: Containment;
  inherited: Inherited;
  /** The files in which this run keeps a block. */
  ignoreFiles: IgnoreFile[];
  /** The project deploys above its root, where other projects may too. */
  reachesOutside: boolean;
}

function mayReachOutside({ config, rules }: SelectedRules, record: StoredRecord): boolean {
  const directories = [...config.locations.values(), ...rules.map((rule) => rule.directories)].flat();
  if (directories.some(escapes)) return true;
  for (const path of record.entries.keys()) if (escapes(path)) return true;
  return false;
}

/** Throws, with all that it found, if the config has an error or a conflict. */
export async function readContext(request: Request): Promise<Context> {
  const project = new Project(request.root, request.manifest);
  const saved = readSaved(project.root);
  const record = recovered(project, saved);
  const links = request.links ?? (request.force ? "symlink" : record.links);

  const set = await selectRules(project, request.selection, request.allow);
  const { problems } = set;
  if (saved.damaged) problems.push(problem("damaged-record", { file: `${STATE_DIRECTORY}/${RECORD_NAME}` }));
  const expander = new Expander(set, { modes: request.modes, links, unpatched: request.unpatched });
  const unchecked = resolveTargets(expander, set.partial);

  const keepsBlock = request.gitignore ?? set.gitignore;
  let reachesOutside = mayReachOutside(set, record);
  // With the block off, the file is only a hint of what is ours, and its flaws are not our concern.
  const readIgnores = (): IgnoreFile[] =>
    readIgnoreFiles(project, reachesOutside, keepsBlock ? problems : []);
  let ignoreFiles = keepsBlock || !saved.record ? readIgnores() : [];
  const listed = saved.record ? record.unclaimed : ignoreFiles.flatMap((file) => [...file.listed.keys()]);
  const inherited = new Inherited(set, record, listed, saved.journal.plugin);

  const isOurLink = (path: string): boolean =>
    record.entries.get(path)?.kind === "link" || inherited.lists(path);
  const destinations = new Destinations(project, isOurLink);
  const containment = new Containment(set, destinations, keepsBlock);
  const targets = containment.enforce(unchecked);
  // One of the project's own links may have led a target out of it.
  if (!reachesOutside && targets !== unchecked && [...targets.keys()].some(escapes)) {
    reachesOutside = true;
    ignoreFiles = readIgnores();
  }
  stopOnErrors(problems);

  const others = await readOtherMembers(project, reachesOutside, targets, { modes: request.modes, links });
  return {
    ...others,
    request,
    set,
    saved,
    record,
    links,
    expander,
    targets,
    destinations,
    containment,
    inherited,
    ignoreFiles: keepsBlock ? ignoreFiles : [],
    reachesOutside,
  };
}
