import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, numbered, project } from "../support/sandbox";

const FILES = numbered("lib", 17);
const mapped = (more = {}) =>
  project()
    .install("a", FILES)
    .override({ lib: { from: "a", path: "lib", mode: "copy", ...more } });
const edited = Object.fromEntries(Object.keys(FILES).map((path) => [path, "mine"]));

function onlyWarning({ stderr }) {
  assert.deepEqual([stderr.match(/^warning/gm), stderr.split("\n").length], [["warning"], 8], stderr);
  return stderr;
}

test("17 edits are one warning, whose remedy saves them all; --json and --verbose keep each", async () => {
  const app = mapped();
  app.ok();
  app.write(edited);
  assert.deepEqual([codes(app.report()).length, app.ok("-v").stderr.match(/^warning/gm).length], [17, 17]);
  app.paste(onlyWarning(app.ok()), /patch lib$/);
  assert.deepEqual([codes(await app.settled()), app.read("lib/16")], [[], "mine"]);
});

test("17 tracked files are one warning, whose remedy leaves a file of the person's tracked", () => {
  const app = mapped()
    .write({ ...FILES, "lib/mine": "" })
    .commit();
  app.paste(onlyWarning(app.ok()), /git rm/);
  assert.equal(app.git("ls-files", "lib"), "lib/mine\n");
});

test("17 files that a rule hides are one warning", () => {
  const app = mapped({ gitignore: false }).write({ ".gitignore": "lib\n" }).commit();
  app.paste(onlyWarning(app.ok()));
  assert.equal(app.git("ls-files", "lib").split("\n").length, 18);
});

test("17 backups are one warning", () => {
  const app = mapped().write(edited);
  onlyWarning(app.ok());
  app.paste(onlyWarning(app.ok("--force")));
  assert.equal(app.read("lib/0"), "mine");
});
