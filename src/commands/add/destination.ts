// Where `add` puts files, as a key of `file-mapping`. Above the project that takes a location, which it writes.
import { type Config, readConfig } from "../../config/config";
import { type Place, parsePlace, rootLocation } from "../../config/locations";
import { ancestorsOf, escapes, isWithin, joinPath, nameOf, resolvePath } from "../../disk/paths";
import { statIfAny } from "../../disk/read";
import type { Drafts } from "../../project/drafts";
import { type Project, realDirectory } from "../../project/project";

/** Sites keep what they serve in these, so one location there does for every later `add`. */
const SERVED_DIRECTORIES = ["static", "public", "wwwroot", "assets", "www"];

/** Formats give these a meaning of their own, and would start to deploy there. */
const RESERVED_LOCATIONS = ["base", "root", "skills", "agents", "commands", "rules", "output-styles"];

export interface Destination {
  /** The location that it was typed with, if any. */
  location: string | undefined;
  /** Relative to that location, or else to the project. */
  path: string;
  isDirectory: boolean;
}

/** `typed` is relative to the working directory. */
export function destinationOf(project: Project, cwd: string, given: string): Destination {
  const typed = given.replaceAll("\\", "/").replace(/\/\*\*(\/\*)?$/, "/");
  const config = readConfig(project, []);
  const isLocation = config.locations.has(/^\[([^\]]+)\]/.exec(typed)?.[1] ?? "");
  const { location, path } = isLocation
    ? parsePlace(typed, config)
    : { location: undefined, path: project.relative(resolvePath(realDirectory(cwd), typed)) };
  const real = project.absolute(joinPath(config.locations.get(location ?? "")?.[0] ?? "", path));
  return { location, path, isDirectory: /[/\]]$/.test(typed) || statIfAny(real)?.isDirectory() === true };
}

/** Allowed packages can write to a location, so it is no wider than it has to be. */
function directoryToName(path: string, isDirectory: boolean): string {
  const above = [path, ...ancestorsOf(path)].filter((each) => !each.includes("{version}"));
  const candidates = isDirectory ? above : above.filter((each) => each !== path);
  const parent = candidates.find((each) => each !== path && nameOf(each) !== "..");
  return (
    candidates.find((each) => SERVED_DIRECTORIES.includes(nameOf(each))) ?? parent ?? candidates[0] ?? ".."
  );
}

export class Places {
  /** The locations that were written, by name. */
  readonly added = new Map<string, string>();

  constructor(
    private readonly drafts: Drafts,
    private readonly destination: Destination,
  ) {}

  /** `name` is that of the source inside the destination, or empty if the source becomes the destination. */
  placeFor(name: string, isDirectory: boolean): Place {
    const path = joinPath(this.destination.path, name);
    if (this.destination.location !== undefined) return { location: this.destination.location, path };
    const config = readConfig(this.drafts.project, []);
    const under = (location: string, directory: string): Place => ({
      location,
      path: path.slice(directory === "" ? 0 : directory.length + 1),
    });
    const [base = ""] = config.locations.get("base") ?? [];
    if (isWithin(path, base)) return under("base", base);
    if (!escapes(path)) return { location: rootLocation(config), path };
    for (const [location, [directory = "", ...others]] of config.locations) {
      if (others.length === 0 && isWithin(path, directory)) return under(location, directory);
    }
    const directory = directoryToName(this.destination.path, isDirectory || name !== "");
    return under(this.addLocation(directory, config), directory);
  }

  private addLocation(directory: string, { locations }: Config): string {
    const stem = nameOf(directory).replace(/[^\w-]+/g, "") || "parent";
    let name = stem;
    for (let count = 2; locations.has(name) || RESERVED_LOCATIONS.includes(name); count++) {
      name = `${stem}-${count}`;
    }
    this.drafts.set(["npmScaffold", "locations", name], directory);
    this.added.set(name, directory);
    return name;
  }
}
