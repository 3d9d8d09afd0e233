import { EXIT, type Options, requestFrom } from "../options";
import { printRun } from "../output";
import { runOrPlan } from "./run";

/** A run in which nothing is wanted. */
export async function cleanCommand(options: Options): Promise<number> {
  printRun(await runOrPlan(requestFrom(options, { kind: "nothing" }), options), options);
  return EXIT.done;
}
