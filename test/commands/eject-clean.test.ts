import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, executable, project } from "../support/sandbox";

const FILES = { "d/a": "a", "d/run": executable("run"), "d/sub/b": "b", f: "f" };

function deployed(mode, manifest = {}) {
  const config = { "base-path": "src", "default-mode": mode, locations: { docs: "docs" } };
  const app = project({ npmScaffold: config, ...manifest }).offer("ui", { d: "d", "[docs]f": "f" }, FILES);
  app.commit().ok();
  return app;
}

const overrides = (app) => app.json().npmScaffold["file-mapping"];

for (const mode of ["symlink", "copy"]) {
  for (const [path, key, files] of [
    ["src/d", "d", ["src/d/a", "src/d/run", "src/d/sub/b"]],
    ["src/d/sub/b", "d/sub/b", ["src/d/sub/b"]],
    ["docs/f", "[docs]f", ["docs/f"]],
  ]) {
    test(`eject ${path} in ${mode} mode`, async () => {
      const app = deployed(mode);
      const [before, source] = [app.snapshot(), app.snapshot("node_modules")];
      assert.match(app.ok("eject", "--dry-run", path).stdout, /would become yours/);
      assert.deepEqual(app.snapshot(), before);
      assert.equal(app.ok("eject", path).stderr, "");
      assert.deepEqual([overrides(app), app.visibleToGit()], [{ [key]: false }, files]);
      assert.ok(files.every((file) => app.stat(file).isFile()) && app.read("src/d/a") === "a");
      assert.deepEqual(app.snapshot("node_modules"), source);
      assert.deepEqual(codes(await app.settled()), []);
      app.ok("clean");
      assert.deepEqual(app.paths(), files);
    });
  }
}

test("eject keeps an edit, and replaces the overrides inside", () => {
  const app = deployed("copy").override({ "d/sub": { mode: "symlink" }, "d/run": false });
  app.ok();
  app.write({ "src/d/a": "mine" }).ok("eject", "src/d");
  assert.deepEqual([app.at("src/d").tree(), overrides(app)], [{ a: "mine", "sub/b": "b" }, { d: false }]);
});

test("eject takes a command map's output, and the project's own mapping", async () => {
  const app = deployed("symlink", { postinstall: { "ui/d/*": "link lib/" } });
  app.override({ own: { from: "ui", path: "f" } }).ok();
  app.ok("eject", "lib/a");
  app.ok("eject", "src/own");
  assert.deepEqual([overrides(app), app.visibleToGit()], [{ "[root]lib/a": false }, ["lib/a", "src/own"]]);
  app.write({ "lib/a": "mine" }).hook("postinstall", "postinstall");
  assert.deepEqual([codes(await app.settled()), app.read("lib/a")], [[], "mine"]);
});

test("eject refuses what is not deployed, and a whole location", () => {
  const app = deployed("copy");
  assert.deepEqual(codes(app.report("eject", "nope")), ["not-deployed"]);
  assert.deepEqual(codes(app.report("eject", "src")), ["cannot-eject"]);
});

test("clean removes what is ours and untouched; edits and backups stay", () => {
  const app = deployed("copy");
  app.write({ "docs/f": "displaced" }).ok("--force");
  app.write({ "src/d/a": "mine" }).configure({ "default-mode": "broken" });
  const before = app.snapshot();
  assert.match(app.ok("clean", "--dry-run").stdout, /3 to remove/);
  assert.deepEqual(app.snapshot(), before);
  app.ok("clean");
  assert.deepEqual([app.tree(), Object.values(app.backups())], [{ "src/d/a": "mine" }, ["displaced"]]);
  assert.deepEqual([app.has(".gitignore"), app.visibleToGit()], [false, ["src/d/a"]]);
});
