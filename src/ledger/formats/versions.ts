// A path with `{version}` gets a line that holds for every version, so that an upgrade leaves the block as it is.
import { joinPath, nameOf } from "../../disk/paths";
import { escapedForRegExp } from "../../disk/patterns";
import type { Target } from "../../targets/target";
import { lineFor } from "../../text/ignore-block";

/** Narrow enough to leave a person's `katex-overrides.css` in sight. */
const ANY_VERSION = "[0-9]*.[0-9]*.[0-9]*";

export const isVersionLine = (line: string): boolean => line.includes(ANY_VERSION);

/** The outermost file or directory of a target that is named for the version, and that name with its wildcards. */
export function versionedPartOf({
  path,
  locationDirectory,
  keyPath,
}: Target): { path: string; name: string } | undefined {
  if (!keyPath.includes("{version}") && !locationDirectory.includes("{version}")) return undefined;
  const names = joinPath(locationDirectory, keyPath).split("/");
  const at = names.findIndex((name) => name.includes("{version}"));
  const part = path
    .split("/")
    .slice(0, at + 1 - names.length || undefined)
    .join("/");
  const name = lineFor(names[at] ?? "", false)
    .slice(1)
    .replaceAll("{version}", ANY_VERSION);
  return versionMatcher(name)(nameOf(part)) ? { path: part, name } : undefined;
}

/** `name` is the last part of a line. */
export function versionMatcher(name: string): (found: string) => boolean {
  const parts = name.split(ANY_VERSION).map((part) => escapedForRegExp(part.replace(/\\(.)/g, "$1")));
  const expression = new RegExp(`^${parts.join(String.raw`\d.*\.\d.*\.\d.*`)}$`, "s");
  return (found) => expression.test(found);
}
