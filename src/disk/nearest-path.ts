import { nearest } from "../problems/nearest";
import { joinPath, nameOf, parentOf } from "./paths";
import { namesIn } from "./read";

/** The path under `root` that `path` is most likely a misspelling of. */
export function nearestPath(root: string, path: string): string | undefined {
  const siblings = namesIn(joinPath(root, parentOf(path)));
  if (siblings.length === 0 && parentOf(path) !== "") {
    const parent = nearestPath(root, parentOf(path));
    return parent && joinPath(parent, nameOf(path));
  }
  const meant = nearest(nameOf(path), siblings);
  return meant && joinPath(parentOf(path), meant);
}
