// Front end for `npmScaffold.skills`. A skill keeps its folder name, which must agree with its `name`.
import { directoriesFor } from "../../../config/locations";
import { whereIn } from "../../../config/where";
import { nameOf } from "../../../disk/paths";
import { readIfAny } from "../../../disk/read";
import { collect } from "../../../problems/problem";
import type { Package } from "../../../project/package";
import { type Rule, type RuleSet, SCAFFOLD_SCOPE } from "../../rule";
import { type Skill, prefixedName, publishedSkills } from "./folders";

/** A skill that fills the whole skills directory has no folder name of its own. */
function ownName(from: Package, skill: Skill): string {
  if (skill.path !== "") return nameOf(skill.path);
  const text = readIfAny(`${from.directory}/${skill.source}/SKILL.md`)?.toString() ?? "";
  return /^name:\s*["']?([a-z0-9-]+)["']?\s*$/m.exec(text)?.[1] ?? nameOf(from.name);
}

export function skillRule(
  from: Package,
  key: string,
  skill: Skill,
  name: string,
  directories: readonly string[],
): Rule {
  return {
    owner: { scope: SCAFFOLD_SCOPE, package: from.label, key },
    where: { file: "package.json", key, package: from.name },
    author: from,
    from,
    location: "skills",
    directories,
    items: [{ source: skill.source, path: name }],
    operation: { kind: "place" },
    mapping: {},
  };
}

export function addSkills(set: RuleSet, from: Package): void {
  const { skills } = set.config;
  if (!skills) return;
  const where = whereIn(from, "npmSkills.publish");
  collect(set.problems, where, () => {
    for (const skill of publishedSkills(from, set.problems)) {
      const name = skills.prefix ? prefixedName(from.name, skill) : ownName(from, skill);
      set.rules.push(
        skillRule(from, "npmScaffold.skills", skill, name, directoriesFor(set, "skills", where)),
      );
    }
  });
}
