// How the tool was started. That is the process itself, unless the command line's entry was given something else.
import { AsyncLocalStorage } from "node:async_hooks";

export interface Invocation {
  args: readonly string[];
  /** Absolute, or "." for the process's own. */
  directory: string;
  env: NodeJS.ProcessEnv;
  /** Takes what would go to standard output (1) or standard error (2). */
  output?: (stream: 1 | 2, text: string) => void;
}

const given = new AsyncLocalStorage<Invocation>();

export const invocation = (): Invocation =>
  given.getStore() ?? { args: process.argv.slice(2), directory: ".", env: process.env };

export const invokedAs = <Result>(how: Invocation, work: () => Result): Result => given.run(how, work);
