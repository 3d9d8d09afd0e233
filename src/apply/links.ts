import { symlinkSync } from "node:fs";
import { temporaryName } from "../disk/junk";
import { stateDirectory } from "../disk/names";
import { lstatIfAny } from "../disk/read";
import { codeOf } from "../problems/problem";
import type { LinkContent, LinkSupport } from "../targets/target";
import { remove } from "./files";

const UNSUPPORTED = ["EPERM", "EACCES", "ENOTSUP", "EOPNOTSUPP", "ENOSYS", "EINVAL", "UNKNOWN"];

/** Tries each kind of link once, before anything is deployed. */
export function probeLinks(root: string): LinkSupport {
  const directory = stateDirectory(root);
  const probe = `${directory}/${temporaryName()}`;
  const works = (text: string, type: "dir" | "junction"): boolean => {
    try {
      symlinkSync(text, probe, type);
      // Wine reports success and makes nothing.
      return lstatIfAny(probe)?.isSymbolicLink() ?? false;
    } catch (error) {
      if (UNSUPPORTED.includes(codeOf(error) ?? "")) return false;
      throw error;
    } finally {
      remove(probe);
    }
  };
  return works(".", "dir") ? "symlink" : works(directory, "junction") ? "junction" : "none";
}

export function makeLink(
  at: string,
  text: string,
  { source, isDirectory }: LinkContent,
  support: LinkSupport,
): void {
  if (support === "junction") symlinkSync(source, at, "junction");
  else symlinkSync(text, at, isDirectory ? "dir" : "file");
}
