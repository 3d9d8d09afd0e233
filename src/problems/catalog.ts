// The wording of every problem, by its code.
import type { Problem } from "../types";
import { errors } from "./errors";
import { findings } from "./findings";
import { notes } from "./notes";
import { warnings } from "./warnings";

export { wordedAsOne } from "./groups";

export const catalog = { ...errors, ...warnings, ...findings, ...notes };

export const severityOf = (code: string): Problem["severity"] =>
  code in errors ? "error" : code in notes ? "note" : "warning";

export const isFinding = (code: string): boolean => code in findings;
