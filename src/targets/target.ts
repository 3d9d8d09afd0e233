import { formatPlace } from "../config/locations";
import type { Owner, Plugin, Rule } from "../config/rules/rule";
import type { FileContent } from "../disk/content";
import { type Part, type PartId, keyPathOf } from "../text/parts/document";
import type { SavedPatch } from "../text/patch";
import type { Problem } from "../types";
import type { Settings } from "./settings";
import type { Slot } from "./slot";

export interface LinkContent {
  kind: "link";
  source: string;
  isDirectory: boolean;
}

export interface PluginCall extends Plugin {
  inputs: string[];
  rule: Rule;
  /** Its place in the declared order. */
  order: number;
}

interface PluginContent {
  kind: "plugin";
  calls: PluginCall[];
}

export interface PartContent extends Part {
  kind: "part";
  sources: string[];
}

export type Content = LinkContent | FileContent | PluginContent | PartContent;

/** We know its bytes before the run. */
export const isFile = (content: Content): content is FileContent =>
  content.kind === "copy" || content.kind === "concat" || content.kind === "derived";

export const isLinkToDirectory = (
  content: Content | undefined,
): content is LinkContent & { isDirectory: true } => content?.kind === "link" && content.isDirectory;

interface TargetPatch {
  /** Relative to the project. */
  file: string;
  /** Nothing if it cannot be read. */
  saved: SavedPatch | undefined;
  /** The content without it. */
  unpatched: Buffer;
  /** Why it cannot be applied. The target's content is then `unpatched`. */
  problem?: Problem;
}

/** What one slot should be. */
export interface Target extends Slot {
  /** Relative to the location: what an override key would say. */
  keyPath: string;
  content: Content;
  rule: Rule;
  /** The directory of the rule's location that it goes to, relative to the project. */
  locationDirectory: string;
  owners: readonly Owner[];
  settings: Settings;
  /** The destination of the mapping it comes from: itself, or a directory above it. */
  mappedAt: string;
  /** The copied directory it is part of, which the block may list as one line. */
  tree: string | undefined;
  /** The directory above it that is one link on other machines. The block must read the same there. */
  linkedAt: string | undefined;
  patch?: TargetPatch;
}

/** What this machine can link with. A junction is for directories only. */
export type LinkSupport = "symlink" | "junction" | "none";

export function sourcesOf(content: Content): string[] {
  switch (content.kind) {
    case "link":
    case "copy":
      return [content.source];
    case "concat":
      return content.parts.map((part) => part.source);
    case "derived":
    case "part":
      return content.sources;
    case "plugin":
      return content.calls.flatMap((call) => call.inputs);
  }
}

/** A seed is copied once and is then the user's: it is never recorded or ignored. */
export const isSeed = ({ settings, content }: Target): boolean =>
  !settings.overwrite && content.kind !== "link" && settings.mode === "copy";

/** A copy on every machine, that git is meant to track. The lockfile lists it. */
export const isCommittedCopy = ({ settings, content }: Target): boolean =>
  !settings.gitignore &&
  settings.overwrite &&
  isFile(content) &&
  (settings.sharedMode === "copy" || content.kind !== "copy");

/** The key of an override for this target. */
export const keyOf = ({ rule, keyPath }: Target): string =>
  formatPlace({ location: rule.location, path: keyPath });

/** The key of an override for the whole directory that this target was mapped with. */
export function mappingKeyOf({ rule, path, keyPath, mappedAt }: Target): string {
  const inside = path.length - mappedAt.length;
  return formatPlace({
    location: rule.location,
    path: keyPath.slice(0, Math.max(0, keyPath.length - inside)),
  });
}

/** The `ignore` list that would leave this key to the person too. Nothing for a section. */
export const ignoreListFor = (id: PartId, target: Target | undefined): string[] | undefined =>
  id[0] === "section"
    ? undefined
    : [...(target?.settings.ignore?.patterns ?? []), `/${keyPathOf(id).replace(/[\\*?[\]{}()!]/g, "?")}`];
