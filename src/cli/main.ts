// The command line's one entry. For a run with no arguments, the bins take the same way without loading the parser.
import { version } from "../../package.json";
import { savedOutput } from "../apply/receipt/receipt";
import { resolvePath } from "../disk/paths";
import { type Invocation, invocation, invokedAs } from "../invocation";
import { printable } from "../text/printable";
import { UsageError, parseCommandLine } from "./command-line";
import { printHelp } from "./help";
import { launch, reportingFailure } from "./launch";
import { EXIT } from "./options";
import { plainCommand } from "./plain";
import { STDERR, STDOUT, painter, print, write } from "./terminal";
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

function commandLine(name: string): Promise<number> {
  const { args, directory } = invocation();
  const bin = name === POSTINSTALL.name ? POSTINSTALL : NPM_SCAFFOLD;
  if (args.some((word) => word !== "--all-maps" || bin === POSTINSTALL)) return dispatch(bin, [...args]);
  const saved = savedOutput(name, resolvePath(directory));
  if (saved === undefined) return plainCommand(name);
  write(STDOUT, saved);
  return Promise.resolve(EXIT.done);
}

/** Resolves to the exit code. */
export const main = (bin: string, how: Invocation): Promise<number> => invokedAs(how, () => commandLine(bin));

export const start = (bin: string): void => launch(() => commandLine(bin));
