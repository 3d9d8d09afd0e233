// The directories that globs have searched during one plan, so that many globs in one directory read it once.
import type { Dirent } from "node:fs";
import { entriesIn } from "./read";
import { nameIndex } from "./trigrams";

interface Listing {
  files: Dirent[];
  others: Dirent[];
  searches: number;
  index?: (pattern: string) => readonly Dirent[];
}

/** An index pays only after a few searches. */
const INDEX_AFTER = 8;

export class Listings {
  private readonly known = new Map<string, Listing>();

  /** The files whose names may match, and every other entry, since a search may go on through it. */
  candidates(directory: string, namePattern: string): Dirent[] {
    let listing = this.known.get(directory);
    if (!listing) {
      const entries = entriesIn(directory);
      listing = {
        files: entries.filter((entry) => entry.isFile()),
        others: entries.filter((entry) => !entry.isFile()),
        searches: 0,
      };
      this.known.set(directory, listing);
    }
    if (++listing.searches > INDEX_AFTER) listing.index ??= nameIndex(listing.files);
    return [...(listing.index?.(namePattern) ?? listing.files), ...listing.others];
  }
}
