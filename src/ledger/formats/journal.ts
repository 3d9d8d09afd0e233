// A run notes each write in the journal before it makes it. After a crash, the next run believes those notes
// that the disk bears out, and so knows its own files even if the package has been upgraded since.
import type { Owner } from "../../config/rules/rule";
import { parsedOrNothing } from "../../text/json";
import type { Entry } from "../entry";
import { type LockedLine, lockedLineFrom } from "./lockfile";
import { type Row, fromRow, isOwnerList, isStoredPath } from "./record";

export type Note =
  | [type: "owners", owners: readonly Owner[]]
  /** About to be put in place, for the owners last noted. */
  | [type: "entry", row: Row]
  /** A line that the lockfile is about to get for a part. */
  | [type: "part", row: unknown[]]
  /** About to be made, to hold a temporary file, or to be handed to a plugin. */
  | [type: "directory" | "staging" | "plugin", path: string];

export interface Journal {
  entries: Entry[];
  parts: LockedLine[];
  directory: string[];
  staging: string[];
  plugin: string[];
}

export function parseJournal(text: string): Journal {
  const journal: Journal = { entries: [], parts: [], directory: [], staging: [], plugin: [] };
  let owners: readonly Owner[] | undefined;
  for (const line of text.split("\n")) {
    // The last line may be cut short.
    const note = line === "" ? undefined : parsedOrNothing(line);
    const [type, value] = Array.isArray(note) ? (note as unknown[]) : [];
    if (type === "owners") owners = isOwnerList(value) ? value : undefined;
    else if (type === "part") journal.parts.push(...[lockedLineFrom(value) ?? []].flat());
    else if (type === "entry") {
      const entry = owners && fromRow(value, owners, "journal");
      if (entry) journal.entries.push(entry);
    } else if (type === "staging" && typeof value === "string") journal.staging.push(value);
    else if ((type === "directory" || type === "plugin") && isStoredPath(value)) journal[type].push(value);
  }
  return journal;
}
