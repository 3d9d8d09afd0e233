// A command that names paths changes those paths only.
import { ancestorsOf } from "../disk/paths";
import type { Request } from "../plan/request";

/** A request that changes nothing but these paths and what is under them. */
export function limitedTo(request: Request, paths: readonly string[]): Request {
  const named = new Set(paths);
  return {
    ...request,
    skipPlugins: true,
    only: (path) => named.has(path) || [...ancestorsOf(path)].some((each) => named.has(each)),
  };
}
