// Runs the end-to-end tests on the newer lines of Node, with npm and its hooks on that Node too.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { nodeOf } from "../support/registry";

for (const line of [22, 24]) {
  // Only `node` goes on the PATH, so that npm stays the same.
  const directory = mkdtempSync(join(tmpdir(), "npm-scaffold-node-"));
  symlinkSync(nodeOf(line), join(directory, "node"));
  const env = { ...process.env, PATH: directory + delimiter + process.env.PATH };
  console.log(`Node ${execFileSync("node", ["--version"], { env })}`);
  execFileSync("node", [".scripts/test.mjs", "e2e", "apply", "cli", "commands", "compat", "ledger", "plan"], {
    env,
    stdio: "inherit",
  });
  rmSync(directory, { recursive: true });
}
