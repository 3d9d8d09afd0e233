// Packs the tool and runs the named test directories, or all but the slow ones. Node 20 takes no globs, and neither does cmd.
import { execSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const SEPARATE_SUITES = ["managers", "platforms"];
const suites = process.argv.slice(2);
const files = readdirSync("test", { recursive: true })
  .filter((path) => path.endsWith(".test.ts"))
  .filter((path) => {
    const [suite] = path.split(/[/\\]/);
    return suites.length > 0 ? suites.includes(suite) : !SEPARATE_SUITES.includes(suite);
  })
  .map((path) => `test/${path}`);

// Packing builds, so it happens once, before any test reads `dist`.
const scratch = mkdtempSync(join(tmpdir(), "npm-scaffold-pack-"));
execSync(`npm pack --silent --pack-destination "${scratch}"`, { stdio: ["ignore", "ignore", "inherit"] });
const env = { ...process.env, NPM_SCAFFOLD_TARBALL: join(scratch, readdirSync(scratch)[0]) };

const flags = ["--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=2"];

process.exitCode = spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit", env }).status ?? 1;
rmSync(scratch, { recursive: true });
