// What one package would deploy if it were allowed, in a project with no settings of its own.
import type { Package } from "../../project/package";
import { Project } from "../../project/project";
import { addPackage } from "../formats/formats";
import { emptyRuleSet } from "./empty";
import type { RuleSet } from "./rule";

export async function offerOf(root: string, from: Package): Promise<RuleSet> {
  // The base path leaves room for the `../` that a package may use to reach a sibling of `src`.
  const set = emptyRuleSet(new Project(root, { npmScaffold: { skills: true, "base-path": "base-path" } }));
  await addPackage(set, from);
  return set;
}
