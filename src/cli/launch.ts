// The edge of the process: the only place that turns a failure into an exit code.
import { ScaffoldError } from "../problems/error";
import { explained } from "../problems/problem";
import { EXIT, type Options } from "./options";
import { printProblems } from "./print-problems";
import { STDERR, print, printJson } from "./terminal";

export async function reportingFailure(options: Options, work: () => Promise<number>): Promise<number> {
  try {
    return await work();
  } catch (thrown) {
    const error = explained(thrown, "read-failed");
    if (!(error instanceof ScaffoldError)) throw error;
    if (options.json) printJson({ problems: error.problems });
    else printProblems(error.problems, options);
    return EXIT.failed;
  }
}

export function launch(main: () => Promise<number>): void {
  // If a plugin's promise never settles, Node runs out of work and would otherwise exit as if all were well.
  const onUnfinished = (): void => {
    print(
      ["error: A plugin stopped without finishing or failing.", "  Run again with --allow to find which."],
      STDERR,
    );
    process.exitCode = EXIT.failed;
  };
  process.once("beforeExit", onUnfinished);
  const finish = (code: number): void => {
    process.off("beforeExit", onUnfinished);
    process.exitCode = code;
    // This fires only if something, such as a plugin's workers, keeps the process alive.
    setTimeout(
      () => process.stdout.write("", () => process.stderr.write("", () => process.exit())),
      20,
    ).unref();
  };
  main().then(finish, (error: unknown) => {
    print(
      ["npm-scaffold hit a bug. Please report it, with this text:", (error as Error).stack ?? String(error)],
      STDERR,
    );
    finish(EXIT.failed);
  });
}
