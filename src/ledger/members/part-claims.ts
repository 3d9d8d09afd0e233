// Several members may merge into one file. Each lists the parts that it wants in its own lockfile, and reads the
// others' before it adds, changes or removes one.
import { remembered } from "../../collections";
import { relativePath } from "../../disk/paths";
import type { Lockfiles } from "./lockfiles";

/** Another project lists a part. */
export interface PartClaim {
  /** Relative to this project. */
  member: string;
  digests: readonly string[];
  /** The versions that its config may still ask for. Empty if it no longer wants the part. */
  wanted: readonly string[];
}

/** The digest that a project wants for a part of the file at a real path: "unknown" if it cannot be read in full. */
export type PartWishes = (real: string, key: string) => string | undefined;

/** By `partKey`. */
export async function claimsOnParts(
  root: string,
  real: string,
  lockfiles: Lockfiles,
  wishesOf: (root: string) => Promise<PartWishes>,
): Promise<Map<string, PartClaim[]>> {
  const claims = new Map<string, PartClaim[]>();
  for (const other of lockfiles.ofOthers(root, real)) {
    const wishes = await wishesOf(other.root);
    for (const [key, { digests }] of other.parts) {
      const wish = wishes(real, key);
      const wanted = wish === undefined ? [] : wish === "unknown" ? digests : [wish];
      remembered(claims, key, () => []).push({ member: relativePath(root, other.root), digests, wanted });
    }
  }
  return claims;
}
