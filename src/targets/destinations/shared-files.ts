// The files that packages merge parts into: where each really is, and whether the project has consented.
import { readlinkSync } from "node:fs";
import type { RuleSet, SelectedRules } from "../../config/rules/rule";
import { ancestorsOf, isWithin, parentOf, resolvePath } from "../../disk/paths";
import { isPattern, matcherFor } from "../../disk/patterns";
import { realPathIfAny } from "../../disk/read";
import type { LockedFile, Lockfile } from "../../ledger/formats/lockfile";
import type { StoredRecord } from "../../ledger/formats/record";
import type { Neighbours } from "../../ledger/members/neighbours";
import { type PartClaim, type PartWishes, claimsOnParts } from "../../ledger/members/part-claims";
import { MAX_DEPTH } from "../../limits";
import { collect, fail, problem } from "../../problems/problem";
import type { Project } from "../../project/project";
import { partKey } from "../../text/parts/document";
import type { Targets } from "../conflicts";
import type { ExpandOptions, Expander } from "../expand/expand";
import { type WantedPart, gatherParts } from "../parts";
import type { Target } from "../target";
import { refuseConfigFiles } from "./config-files";
import { type Containment, isProtected } from "./containment";
import type { Destinations } from "./destinations";

export interface SharedFile {
  path: string;
  targets: Target[];
  parts: WantedPart[];
  /** The project has not allowed a target's merge, so all stays as it is. */
  lacksConsent: boolean;
}

/** `CLAUDE.md` as a link to `AGENTS.md` is that file. A link of ours is on its way out, and is not followed. */
function followLinks(
  start: string,
  { project }: RuleSet,
  destinations: Destinations,
  record: StoredRecord,
): string {
  let path = destinations.canonical(start);
  for (let step = 0; !record.entries.has(path) && destinations.look(path).kind === "link"; step++) {
    if (step > MAX_DEPTH) fail("link-cycle", {}, start);
    if (destinations.leadsIntoPackage(path)) fail("link-into-package", {}, start, path);
    const real = destinations.realPathOf(path);
    const next = project.relative(resolvePath(parentOf(real), readlinkSync(real)));
    if (!isWithin(project.absolute(next), project.boundary)) fail("link-out-of-project", {}, start, path);
    path = destinations.canonical(next);
  }
  return path;
}

export function findSharedFiles(
  set: SelectedRules,
  expander: Expander,
  targets: Targets,
  containment: Containment,
  destinations: Destinations,
  record: StoredRecord,
): SharedFile[] {
  const { problems, config } = set;
  const consents = config.allowedMerges.map((pattern) => ({
    pattern,
    matches: isPattern(pattern) ? matcherFor(pattern) : (path: string) => path === pattern,
    isUsed: false,
  }));
  const files = new Map<string, SharedFile>();
  for (const given of expander.partTargets) {
    const where = { ...given.rule.where, path: given.path };
    const path = collect(problems, where, () => followLinks(given.path, set, destinations, record));
    if (path === undefined) continue;
    const target = { ...given, path, mappedAt: path };
    const checked = containment.enforce(new Map([[path, target]]));
    refuseConfigFiles(set, checked);
    // Not even the project's own entry: a run must not change the config that it is reading.
    if (target.rule.author.isProject && isProtected(path, false)) {
      problems.push(problem("protected-path", where, path));
    }

    const matching = consents.filter(({ matches }) => matches(path) || matches(given.path));
    for (const consent of matching) consent.isUsed = true;
    const isAllowed = matching.length > 0 || target.settings.mergeIsOwn;
    if (!isAllowed) {
      problems.push(
        problem("merge-not-allowed", where, path, target.rule.author.name, [...config.allowedMerges, path]),
      );
    }
    const file = files.get(path) ?? { path, targets: [], parts: [], lacksConsent: false };
    files.set(path, file);
    file.lacksConsent ||= !isAllowed;
    file.targets.push(target);

    const other =
      [path, ...ancestorsOf(path)].map((each) => targets.get(each)).find(Boolean) ??
      file.targets.find(({ settings }) => settings.merge !== target.settings.merge);
    if (other) {
      problems.push(
        problem(
          "conflict",
          where,
          path,
          other.rule.owner.key,
          `${target.rule.owner.key}, which merges into it`,
        ),
      );
    }
  }
  for (const file of files.values()) file.parts = gatherParts(file.targets, expander);
  const unused = set.partial || set.rules.length === 0 ? [] : consents.filter(({ isUsed }) => !isUsed);
  problems.push(
    ...unused.map(({ pattern }) =>
      problem("unused-consent", { file: "package.json", key: "npmScaffold.allowed-merges" }, pattern),
    ),
  );
  return [...files.values()];
}

/** Finding the other members takes time, so this asks only about the files where the wanted parts have changed. */
export async function readPartClaims(
  project: Project,
  files: readonly SharedFile[],
  lockfile: Lockfile,
  neighbours: Neighbours,
  options: ExpandOptions,
): Promise<Map<string, Map<string, PartClaim[]>>> {
  const wanted = new Map(files.map(({ path, parts }) => [path, parts]));
  const wishesOf = async (root: string): Promise<PartWishes> =>
    (await neighbours.wishesOf(root, options)).part;
  const claims = new Map<string, Map<string, PartClaim[]>>();
  for (const path of new Set([...wanted.keys(), ...lockfile.parts.keys()])) {
    const [parts = [], locked = new Map<string, LockedFile>()] = [wanted.get(path), lockfile.parts.get(path)];
    const isAsLocked =
      parts.length === [...locked.values()].filter(({ owners }) => owners.length > 0).length &&
      parts.every(({ id, digest }) => locked.get(partKey(id))?.digests.join() === digest);
    const real = isAsLocked ? undefined : collect([], {}, () => realPathIfAny(project.absolute(path)));
    if (real !== undefined) {
      claims.set(path, await claimsOnParts(project.root, real, neighbours.lockfiles, wishesOf));
    }
  }
  return claims;
}
