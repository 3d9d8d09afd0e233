// Entry point for a run with no arguments, as in a hook. It is small, so that a receipt is quick to check.
import { writeSync } from "node:fs";
import { savedOutput } from "../apply/receipt/receipt";

export function printSavedOutput(bin: string): boolean {
  const root = process.platform === "win32" ? process.cwd().replaceAll("\\", "/") : process.cwd();
  const output = savedOutput(bin, root);
  try {
    return output !== undefined && writeSync(1, output) > 0;
  } catch {
    // The full run knows what to do with a closed or busy pipe.
    return false;
  }
}
