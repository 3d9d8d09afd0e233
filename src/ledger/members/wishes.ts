// What another project's config, read now, asks for.
import { remembered } from "../../collections";
import { selectRules } from "../../config/rules/select";
import { realPathIfAny } from "../../disk/read";
import { sameState } from "../../disk/state";
import { collect } from "../../problems/problem";
import { Project } from "../../project/project";
import { Destinations } from "../../targets/destinations/destinations";
import { type ExpandOptions, Expander } from "../../targets/expand/expand";
import { wantedState } from "../../targets/kinds";
import { gatherParts } from "../../targets/parts";
import { resolveTargets } from "../../targets/targets";
import { partKey } from "../../text/parts/document";
import type { Entry } from "../formats/record";
import type { PartWishes } from "./part-claims";

export interface Wishes {
  /** Whether it still asks for what one of its record's entries says. */
  file: (entry: Entry) => boolean;
  part: PartWishes;
}

export async function readWishes(root: string, options: ExpandOptions): Promise<Wishes> {
  const project = collect([], {}, () => new Project(root));
  // Its own run reports what is wrong with it.
  if (!project) return { file: () => true, part: () => "unknown" };
  const set = await selectRules(project, { kind: "project" });
  const expander = new Expander(set, options);
  const targets = resolveTargets(expander, true);
  const destinations = new Destinations(project, () => false);
  // A project that cannot be read in full is taken to want what it has.
  const isUnsure = (): boolean =>
    set.skippedOwners.length > 0 ||
    set.problems.some(({ severity, code }) => severity === "error" || code === "package-not-installed");

  const digestsByFile = new Map<string, Map<string, string>>();
  const digestsIn = (real: string): Map<string, string> => {
    const merging = expander.partTargets.filter(({ path }) => realPathIfAny(project.absolute(path)) === real);
    return new Map(gatherParts(merging, expander).map(({ id, digest }) => [partKey(id), digest]));
  };
  return {
    file(entry) {
      const target = targets.get(entry.path);
      if (!target) return isUnsure();
      const wanted = collect([], {}, () =>
        wantedState(target, destinations, entry, entry.textId !== undefined),
      );
      return !wanted || sameState(wanted, entry);
    },
    part(real, key) {
      const digests = remembered(digestsByFile, real, () => digestsIn(real));
      return digests.get(key) ?? (isUnsure() ? "unknown" : undefined);
    },
  };
}
