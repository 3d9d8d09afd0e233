// Reads everything that the facts of a path are gathered from: the config, the saved state and the other members.
import type { SelectedRules } from "../config/rules/rule";
import { selectRules } from "../config/rules/select";
import { LOCKFILE_NAME, STATE_DIRECTORY } from "../disk/names";
import { escapes } from "../disk/paths";
import { sameState } from "../disk/state";
import { followLockfile } from "../ledger/committed";
import { droppedFiles } from "../ledger/edits";
import { type IgnoreFile, readIgnoreFiles } from "../ledger/formats/ignore-files";
import { type Lockfile, readLockfile } from "../ledger/formats/lockfile";
import type { StoredRecord } from "../ledger/formats/record";
import { type Saved, readSaved } from "../ledger/formats/saved";
import { Inherited } from "../ledger/inherited";
import { OtherMembers } from "../ledger/members/claims";
import { blocksOfDeparted } from "../ledger/members/departed";
import type { PartClaim } from "../ledger/members/part-claims";
import { recovered } from "../ledger/recover";
import { collect, problem, stopOnErrors } from "../problems/problem";
import { Project } from "../project/project";
import type { Targets } from "../targets/conflicts";
import { refuseConfigFiles } from "../targets/destinations/config-files";
import { Containment } from "../targets/destinations/containment";
import { Destinations } from "../targets/destinations/destinations";
import { OwnRules } from "../targets/destinations/own-rules";
import { type SharedFile, findSharedFiles, readPartClaims } from "../targets/destinations/shared-files";
import { Expander } from "../targets/expand/expand";
import { wantedState } from "../targets/kinds";
import { type LinkSupport, type Target, isCommittedCopy } from "../targets/target";
import { resolveTargets } from "../targets/targets";
import type { Problem } from "../types";
import type { Request } from "./request";

export interface Context {
  others: OtherMembers;
  /** What other workspace members list in the shared files: by path, then by `partKey`. */
  partClaims: ReadonlyMap<string, ReadonlyMap<string, readonly PartClaim[]>>;
  request: Request;
  set: SelectedRules;
  saved: Saved;
  /** The saved record, brought up to date with a run that died, the lockfile, and directories that have moved. */
  record: StoredRecord;
  lockfile: Lockfile;
  /** The run has no say over some of what the block lists. */
  partial: boolean;
  /** Whether this run lists new files in the lockfile. */
  keepsLockfile: boolean;
  links: LinkSupport;
  expander: Expander;
  targets: Targets;
  sharedFiles: SharedFile[];
  destinations: Destinations;
  containment: Containment;
  inherited: Inherited;
  block: "keep" | "remove" | "leave";
  ownRules: OwnRules;
  ignoreFiles: IgnoreFile[];
  /** The blocks of workspace members that are gone. */
  departedBlocks: IgnoreFile[];
  /** The project deploys above its root, where other projects may too. */
  reachesOutside: boolean;
}

function mayReachOutside(
  { config, rules }: SelectedRules,
  record: StoredRecord,
  { files, parts }: Lockfile,
): boolean {
  const directories = [...config.locations.values(), ...rules.map((rule) => rule.directories)].flat();
  if ([...directories, ...files.keys(), ...parts.keys()].some(escapes)) return true;
  for (const path of record.entries.keys()) if (escapes(path)) return true;
  return false;
}

/** `--no-gitignore` leaves the block alone. `"gitignore": false` in the config says that there should be none. */
function blockPolicy({ gitignore, selection }: Request, set: SelectedRules): Context["block"] {
  if (gitignore !== undefined) return gitignore ? "keep" : "leave";
  if (set.gitignore) return "keep";
  return set.config.gitignore === false && selection.kind !== "given" ? "remove" : "leave";
}

/** With no block, git sees each copy that the project's own rules do not hide, and so it is a committed one. */
function commitVisibleCopies(targets: Targets, rules: OwnRules): void {
  for (const target of targets.values()) {
    const settings = { ...target.settings, gitignore: false };
    if (isCommittedCopy({ ...target, settings }) && rules.ruleHiding(target.path) === undefined) {
      target.settings = settings;
    }
  }
}

function damageWarnings({ damaged, recordName }: Saved, { damagedLine }: Lockfile): Problem[] {
  return [
    ...(damaged ? [problem("damaged-record", { file: `${STATE_DIRECTORY}/${recordName}` })] : []),
    ...(damagedLine ? [problem("damaged-lockfile", { file: LOCKFILE_NAME }, damagedLine)] : []),
  ];
}

/** Throws, with all that it found, if the config has an error or a conflict. */
export async function readContext(request: Request): Promise<Context> {
  const { git, neighbours, modes, selection } = request;
  const project = new Project(request.root, request.manifest, request.mayBeFilteredOut);
  const saved = readSaved(project.root);
  const record = recovered(project, saved);
  const lockfile = readLockfile(project.root);
  const links = request.links ?? (request.force ? "symlink" : record.links);

  const set = await selectRules(project, selection, request.allow);
  const { problems } = set;
  problems.push(...damageWarnings(saved, lockfile));
  for (const place of request.ejecting ?? []) {
    set.overrides.push({
      ...place,
      where: {},
      author: project.self,
      mapping: {},
      supplies: false,
      ejects: true,
    });
  }
  const expander = new Expander(set, { modes, links, patchTexts: request.patchTexts });
  const unchecked = resolveTargets(expander, set.partial, droppedFiles(set, record, lockfile));
  if (!request.toleratesBrokenPatches) problems.push(...expander.derivations.brokenPatches(set));

  const block = blockPolicy(request, set);
  let reachesOutside = mayReachOutside(set, record, lockfile);
  // With the block off, the file is only a hint of what is ours, and its flaws are not our concern.
  const readIgnores = (): IgnoreFile[] =>
    readIgnoreFiles(project, reachesOutside, block === "keep" ? problems : []);
  let ignoreFiles = block !== "leave" || !saved.record ? readIgnores() : [];
  const departedBlocks = block === "leave" ? [] : blocksOfDeparted(project, ignoreFiles, neighbours);
  const pathsIn = (files: IgnoreFile[]): string[] => files.flatMap((file) => [...file.listed.keys()]);
  const listed = [...(saved.record ? record.unclaimed : pathsIn(ignoreFiles)), ...pathsIn(departedBlocks)];
  const inherited = new Inherited(set, record, listed, saved.journal.plugin);

  const isOurLink = (path: string): boolean =>
    record.entries.get(path)?.kind === "link" || inherited.lists(path);
  const destinations = new Destinations(project, isOurLink);
  const containment = new Containment(set, destinations, block === "keep");
  const targets = containment.enforce(unchecked);
  refuseConfigFiles(set, targets);
  const ownRules = new OwnRules(project, { planned: targets, committedOnly: true });
  if (set.config.gitignore === false) {
    commitVisibleCopies(targets, new OwnRules(project, { planned: targets }));
  }
  const sharedFiles = findSharedFiles(set, expander, targets, containment, destinations, record);
  if (set.skippedOwners.length === 0) problems.push(...expander.filters.unmatched());
  // One of the project's own links may have led a target out of it.
  if (!reachesOutside && targets !== unchecked && [...targets.keys()].some(escapes)) {
    reachesOutside = true;
    ignoreFiles = readIgnores();
  }
  stopOnErrors(problems);

  followLockfile(record, lockfile, saved.journal, destinations, git);
  const others = new OtherMembers(project, reachesOutside ? project.boundary : project.root, neighbours);
  const wouldChange = (target: Target): boolean => {
    const last = record.entries.get(target.path);
    const isRight = (): boolean =>
      sameState(destinations.look(target.path, last), wantedState(target, destinations, last));
    return collect([], {}, isRight) !== true;
  };
  others.readLockfiles(lockfile.files.keys(), (path) => {
    const target = targets.get(path);
    return !target || wouldChange(target);
  });
  await others.readWishes(targets, record.entries.keys(), wouldChange, { modes, links });
  const partClaims = await readPartClaims(project, sharedFiles, lockfile, neighbours, { modes, links });
  for (const entry of others.orphans) {
    if (!record.entries.has(entry.path)) record.entries.set(entry.path, entry);
  }
  const keepsLockfile =
    selection.kind === "project" || (selection.kind === "script" && lockfile.text !== undefined);
  return {
    others,
    partClaims,
    sharedFiles,
    partial: set.partial || set.skippedOwners.length > 0 || request.only !== undefined,
    request,
    set,
    saved,
    record,
    lockfile,
    keepsLockfile,
    links,
    expander,
    targets,
    destinations,
    containment,
    inherited,
    ownRules,
    block,
    ignoreFiles,
    departedBlocks,
    reachesOutside,
  };
}
