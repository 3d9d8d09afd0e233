import type { StoredRecord } from "../record/record";
import type { Selected } from "../rules/select";
import type { Containment } from "./containment";
import type { Ground } from "./ground";
import type { Inheritance } from "./inheritance";
import type { Claims } from "./peers";

/** All that the steps are decided from, besides the targets. */
export interface Situation {
  set: Selected;
  ground: Ground;
  containment: Containment;
  record: StoredRecord;
  inheritance: Inheritance;
  claims: Claims;
  force: boolean;
  runsPlugins: boolean;
}
