import {
  digest,
  isExecutable,
  permissionsOf,
  sizeOf,
  sourceStampOf,
  stream,
  textDigest,
} from "../disk/content";
import type { State } from "../disk/state";
import type { Entry } from "../ledger/formats/record";
import type { Destinations } from "./destinations/destinations";
import type { Target } from "./target";

/** Equal to no state on disk. It stands in where comparing would be wasted, or only a plugin could tell. */
export const UNKNOWN_FILE: State = { kind: "file", id: "", executable: false };

/** A source is read only if its stamp differs from the one in `known`. */
export function wantedState(
  { path, content }: Target,
  destinations: Destinations,
  known?: Entry,
  isCommitted = false,
): State {
  if (content.kind === "link") {
    return { kind: "link", id: destinations.linkText(path, content.source), executable: false };
  }
  if (content.kind === "plugin") return UNKNOWN_FILE;
  const stamp = sourceStampOf(content);
  if (
    stamp !== 0 &&
    known?.sourceStamp === stamp &&
    known.kind === "file" &&
    isCommitted === (known.textId !== undefined)
  ) {
    return known;
  }
  if (stamp !== 0) {
    destinations.hashed.files += 1;
    destinations.hashed.bytes += sizeOf(content);
  }
  return {
    kind: "file",
    id: digest((take) => stream(content, take)),
    textId: isCommitted ? textDigest((take) => stream(content, take)) : undefined,
    executable: isExecutable(permissionsOf(content)),
  };
}
