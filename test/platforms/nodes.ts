// Runs the end-to-end tests on the newer lines of Node, with npm and its hooks on that Node too.
import { execFileSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { installed } from "../support/registry";

for (const version of ["22.24.0", "24.24.0"]) {
  const build = `node-${process.platform}-${process.arch}`;
  const directory = join(installed({ [build]: version }), build, "bin");
  const env = { ...process.env, PATH: directory + delimiter + process.env.PATH };
  console.log(`Node ${execFileSync("node", ["--version"], { env })}`);
  execFileSync("node", [".scripts/test.mjs", "e2e", "apply", "cli", "commands", "compat", "ledger", "plan"], {
    env,
    stdio: "inherit",
  });
}
