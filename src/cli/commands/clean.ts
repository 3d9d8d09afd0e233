import { EXIT, type Options, requestFrom } from "../options";
import { printRun } from "../output";
import { carryOut } from "./run";

/** A run in which nothing is wanted. */
export async function cleanCommand(options: Options): Promise<number> {
  printRun(await carryOut(requestFrom(options, { kind: "nothing" }), options), options);
  return EXIT.done;
}
