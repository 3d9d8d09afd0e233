// `vsce` packs all of a VS Code extension's directory, but for what its own list names.
import { STATE_DIRECTORY } from "../disk/names";
import { nameOf } from "../disk/paths";
import { matcherFor } from "../disk/patterns";
import { fieldOf } from "../text/json";
import type { Project } from "./project";

export const EXTENSION_LIST = ".vscodeignore";
export const EXTENSION_LINE = `${STATE_DIRECTORY}/**`;

/** `readList` gives the text of the list, if there is one. Without one, `files` in package.json decides. */
export function shipsStateInExtension({ manifest }: Project, readList: () => string | undefined): boolean {
  if (fieldOf(manifest.engines, "vscode") === undefined) return false;
  const list = readList();
  if (list === undefined) return manifest.files === undefined;
  const paths = [STATE_DIRECTORY, `${STATE_DIRECTORY}/backups/a`];
  // Where a line has no star at its end, vsce takes it for a directory too.
  const hides = (line: string): boolean =>
    paths.some(matcherFor(line.replace(/\/$/, ""))) &&
    (line.endsWith("**") || !nameOf(line).includes("*") || line.endsWith("**/*"));
  return !list
    .split("\n")
    .map((line) => line.trim())
    .some((line) => line !== "" && (line === EXTENSION_LINE || hides(line)));
}
