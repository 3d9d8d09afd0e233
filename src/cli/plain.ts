// Entry point for a run with no arguments, when the receipt does not hold. It is bundled apart from the parser and the commands.
import { postinstallCommand, runCommand } from "./commands/run";
import { launch, reportingFailure } from "./launch";

export const npmScaffold = (): void => launch(() => reportingFailure({}, () => runCommand({})));

export const postinstall = (): void => launch(() => reportingFailure({}, () => postinstallCommand({}, [])));
