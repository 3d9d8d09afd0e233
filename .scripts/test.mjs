// Runs the named test directories, or all but the separate suites. Node 20 takes no globs, and neither does cmd.
import { execSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const SEPARATE_SUITES = ["frameworks", "managers", "platforms"];
const isQuick = process.argv.includes("--quick");
const suites = process.argv.slice(2).filter((word) => word !== "--quick");

/** It installs packages, or repeats a run hundreds of times. */
const isSlow = (path) =>
  /crashes|limits|model|races/.test(path) || /support\/(registry|packing)"/.test(readFileSync(path, "utf8"));

const files = readdirSync("test", { recursive: true })
  .filter((path) => path.endsWith(".test.ts"))
  .filter((path) => {
    const [suite] = path.split(/[/\\]/);
    return suites.length > 0 ? suites.includes(suite) : !SEPARATE_SUITES.includes(suite);
  })
  .map((path) => `test/${path}`)
  .filter((path) => !isQuick || !isSlow(path));

// Packing builds, so it happens once, before any test reads `dist`.
const scratch = mkdtempSync(join(tmpdir(), "npm-scaffold-pack-"));
const build = isQuick ? "node .scripts/build.mjs" : `npm pack --silent --pack-destination "${scratch}"`;
execSync(build, { stdio: ["ignore", "ignore", "inherit"] });
const env = {
  ...process.env,
  NPM_SCAFFOLD_TARBALL: join(scratch, readdirSync(scratch)[0] ?? ""),
  // Only the registry needs a certificate bundle, and it doubles the time that Node takes to start.
  ...(isQuick && { NODE_EXTRA_CA_CERTS: undefined }),
};

const flags = ["--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=2"];

process.exitCode = spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit", env }).status ?? 1;
rmSync(scratch, { recursive: true });
