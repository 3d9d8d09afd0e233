// A path belongs to those who want it now, and to those that this run has not heard from.
import type { Owner } from "../../config/rules/rule";
import type { Entry } from "../../ledger/entry";
import type { Target } from "../../targets/target";

/** Gives back the entry's own list if nothing has changed, so that identity tells. */
export type OwnersFor = (target: Target, last: Entry | undefined) => readonly Owner[];

const includes = (owners: readonly Owner[], { scope, package: name, key }: Owner): boolean =>
  owners.some((each) => each.scope === scope && each.package === name && each.key === key);

export function ownerMerger(wasRead: (owner: Owner) => boolean): OwnersFor {
  // Thousands of files in a row have the same two lists.
  let previous: Record<"old" | "given" | "merged", readonly Owner[]> | undefined;
  return ({ owners: given }, last) => {
    if (!last) return given;
    const old = last.owners;
    if (previous?.old !== old || previous.given !== given) {
      const merged = [...given, ...old.filter((owner) => !wasRead(owner) && !includes(given, owner))];
      const isSame = merged.length === old.length && merged.every((owner) => includes(old, owner));
      previous = { old, given, merged: isSame ? old : merged };
    }
    return previous.merged;
  };
}
