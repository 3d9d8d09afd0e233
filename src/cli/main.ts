// Entry point for a command line that has arguments.
import { version } from "../../package.json";
import { UsageError, parseCommandLine } from "./command-line";
import { printHelp } from "./help";
import { launch, reportingFailure } from "./launch";
import { EXIT } from "./options";
import { STDERR, painter, print, printable } from "./terminal";
import { type Bin, NPM_SCAFFOLD, POSTINSTALL } from "./usage";

async function dispatch(bin: Bin, words: string[]): Promise<number> {
  try {
    const line = parseCommandLine(bin, words);
    if (line.wants === "run") {
      return await reportingFailure(line.options, () => line.usage.run(line.options, line.operands));
    }
    if (line.wants === "help") printHelp(bin, line.usage);
    else print([version]);
    return EXIT.done;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const help = [bin.name, error.usage.name, "--help"].filter(Boolean).join(" ");
    print(
      [
        `${painter(STDERR)("red", "error:")} ${printable(error.message)}`,
        ...(error.advice === undefined ? [] : [`  ${error.advice}`]),
        `  See ${help}`,
      ],
      STDERR,
    );
    return EXIT.usage;
  }
}

export const npmScaffold = (): void => launch(() => dispatch(NPM_SCAFFOLD, process.argv.slice(2)));

export const postinstall = (): void => launch(() => dispatch(POSTINSTALL, process.argv.slice(2)));
