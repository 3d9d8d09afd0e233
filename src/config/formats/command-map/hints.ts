// Entries that work as they always did, but often not as their author meant.
import { nameOf } from "../../../disk/paths";
import { type Where, problem } from "../../../problems/problem";
import type { PreparedCommand, Problem } from "../../../types";
import { type Input, referenceIn } from "./input";
import type { Pairing } from "./items";

/** The output that would keep the tree of a flattened input. */
export const treeOutputOf = ({ output }: PreparedCommand): string => `${output.replace(/[/\\]?$/, "/")}**`;

export function noteFor(
  entry: PreparedCommand,
  input: Input,
  pairing: Pairing,
  where: Where,
): Problem | undefined {
  const { command } = entry;
  if (command !== "link" && command !== "copy") return undefined;
  if (pairing.isFlattened) return problem("flattened", where, entry.output, treeOutputOf(entry));
  const { name, path, prefixed } = referenceIn(entry.input);
  if (path !== "" || prefixed || input.from.isProject || input.pattern === "") return undefined;
  // `"jquery": "link public/js/"` is the usual way to ask for a main file, and needs no word.
  const output = entry.output.replace(/[/\\]$/, "");
  const meansAll =
    entry.input.endsWith("/") ||
    (nameOf(output) === nameOf(name) && (output !== entry.output || !output.includes(".")));
  const whole = `"${entry.input.replace(/\/$/, "")}/.": "${command} ${output}"`;
  return meansAll ? problem("main-file-only", where, name, input.pattern, whole) : undefined;
}
