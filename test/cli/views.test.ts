// The commands that only report: status, check and diff.
import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/sandbox";

const ICONS = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`icons/${n}.svg`, "svg"]));
const FILES = { "d/current": "1\n", "d/edited": "1\n2\n", "d/missing": "1\n", "d/outdated": "1\n", ...ICONS };
const MAPPING = { src: "d", icons: "icons" };

function deployed() {
  const app = project({ npmScaffold: { "default-mode": "copy" } });
  app.offer("ui", MAPPING, { ...FILES, "d/stale": "1\n" }).ok();
  return app;
}

function drifted() {
  const app = deployed().write({ "src/edited": "1\nmine\n", "src/foreign": Buffer.from([0, 1]) });
  app.remove("src/missing");
  return app.offer(
    "ui",
    MAPPING,
    { ...FILES, "d/outdated": "2\n", "d/foreign": "1\n" },
    { version: "2.0.0" },
  );
}

test("none of them writes", () => {
  const app = drifted();
  const before = app.snapshot();
  for (const command of ["status", "check", "diff"]) assert.ok(app.cli(command).stdout);
  assert.deepEqual(app.snapshot(), before);
});

test("status is a tree by package, with every state, and large directories folded", () => {
  assert.equal(
    drifted().ok("status").output,
    `ui 2.0.0
├─ icons/ (30 files)  current   copy     icons/
└─ src/
   ├─ current         current   copy     d/current
   ├─ edited          edited    copy     d/edited
   ├─ foreign         not ours  copy     d/foreign
   ├─ missing         missing   copy     d/missing
   ├─ outdated        outdated  copy     d/outdated
   └─ stale           stale

36 paths: 31 current, 1 edited, 1 not ours, 1 missing, 1 outdated, 1 stale
`,
  );
});

test("status of a path names the package, the version and the key", () => {
  const app = drifted();
  const { stdout } = app.at("src").ok("status", "edited");
  assert.match(stdout, /package +ui 2\.0\.0/);
  assert.ok(stdout.includes('node_modules/ui/package.json: npmScaffold.file-mapping["src"]'));
  assert.equal(app.report("status", "icons").steps.length, 30);
  assert.match(app.cli("status", "src/editd").stderr, /Did you mean "src\/edited"/);
  assert.equal(app.report("status", "--mode", "symlink", "icons").steps.at(0).mode, "symlink");
});

test("check passes a settled project, and lists what has drifted", () => {
  assert.equal(deployed().ok("check").output, "npm-scaffold: 35 paths up to date\n");
  const app = drifted();
  const { status, stdout } = app.cli("check");
  assert.equal(status, 1);
  const paths = ["src/edited", "src/foreign", "src/missing", "src/outdated", "src/stale"];
  assert.deepEqual(stdout.match(/src\/\w+/g), paths);
  app.ok();
  const report = app.report("check");
  assert.deepEqual([report.ok, report.steps.map(({ path }) => path)], [false, paths.slice(0, 2)]);
});

test("check fails for a stale block or a missing package, but not for an omitted one", () => {
  assert.match(deployed().write({ ".gitignore": "" }).cli("check").stdout, /update +\.gitignore/);
  assert.equal(deployed().allow("absent").cli("check").status, 1);
  assert.equal(
    deployed()
      .allow("absent")
      .set({ devDependencies: { absent: "*" } })
      .cli("check").status,
    0,
  );
});

test("check asks only that a plugin's output is there", () => {
  const plugin =
    "module.exports = (inputs, output) => require('fs').writeFileSync(output, String(Math.random()))";
  const app = project({ postinstall: { a: "make out" } }, { a: "" }).install("postinstall-make", {
    "index.js": plugin,
  });
  assert.equal(app.cli("check").status, 1);
  app.ok();
  const before = app.snapshot();
  app.ok("check");
  assert.deepEqual(app.snapshot(), before);
});

test("diff goes from the package to the disk, with a binary file in one line", () => {
  const app = drifted();
  assert.equal(
    app.ok("diff", "src/edited").stdout,
    "--- a/src/edited\n+++ b/src/edited\n@@ -1,2 +1,2 @@\n 1\n-2\n+mine\n",
  );
  assert.equal(app.ok("diff", "src/foreign").stdout, "Binary files a/src/foreign and b/src/foreign differ\n");
  assert.deepEqual(
    app.report("diff").files.map(({ state }) => state),
    ["edited", "not-ours", "missing", "outdated", "stale"],
  );
  assert.equal(deployed().ok("diff").output, "");
});
