import assert from "node:assert/strict";
import { test } from "node:test";
import { process as processMap } from "../../src/index";
import { Sandbox, actions, codes, project } from "../support/sandbox";

const copies = (files, key = "lib") =>
  project({}, files)
    .install("a", { "d/x.js": "x", "d/y.css": "y" })
    .override({ [key]: { from: "a", path: "d", mode: "copy" } });

for (const [files, block] of [
  [{ ".gitignore": "lib/\n" }, []],
  [{ ".gitignore": "*.js\n" }, ["/lib/y.css"]],
  [{ ".gitignore": "/[l]i?/**\r\n" }, []],
  [{ "lib/.gitignore": "*\n!.gitignore\n" }, []],
  // Other clones do not have these.
  [{ "lib/.gitignore": "*\n" }, ["/lib/x.js", "/lib/y.css"]],
  [{ ".git/info/exclude": "node_modules\nlib\n" }, ["/lib/x.js", "/lib/y.css"]],
]) {
  test(`the block has no line for what is hidden already: ${JSON.stringify(files)}`, async () => {
    const app = copies({}).commit().write(files).commit();
    await app.scaffold();
    assert.deepEqual([app.block(), app.visibleToGit()], [block, []]);
    await app.settled();
  });
}

test("a rule above the project counts, and the lines come back when it goes", async () => {
  const top = new Sandbox().write({ ".gitignore": "web/lib\n" });
  const app = project({}, { f: "f" }, top.path("web")).override({ lib: "f" });
  top.commit();
  await app.scaffold();
  assert.deepEqual(app.block(), []);
  top.write({ ".gitignore": "web/lib/\n" });
  await app.scaffold();
  assert.deepEqual(app.block(), ["/lib"]);
});

test("an ignore file that the run deploys counts from the first run", async () => {
  const app = copies({}).offer("ui", { "lib/.gitignore": "rules" }, { rules: "*.js\n" }).commit();
  await app.scaffold();
  assert.deepEqual(app.block(), ["/lib/y.css"]);
  await app.settled();
});

test("with no block, the copies that git sees are committed ones", async () => {
  const app = copies({ ".gitignore": "*.css\n" }).configure({ gitignore: false }).commit();
  assert.deepEqual(codes(await app.scaffold()), []);
  assert.deepEqual(app.read("npm-scaffold.lock").match(/lib\/[\w.]+/g), ["lib/x.js"]);
  const clone = app.commit().clone().install("a", { "d/x.js": "newer", "d/y.css": "y" });
  assert.deepEqual(actions(await clone.scaffold()), { "lib/x.js": "update", "lib/y.css": "create" });
});

test("the postinstall bin and process() still make no lockfile", async () => {
  const app = project(
    { npmScaffold: { gitignore: false }, postinstall: { f: "copy a/" } },
    { f: "f" },
  ).commit();
  app.hook("postinstall", "postinstall");
  await processMap({ f: "copy b/" }, { cwd: app.root });
  assert.deepEqual(app.paths(), ["a/f", "b/f", "f"]);
});

test("committing a file above the project does not blame the line that the run removes", async () => {
  const top = new Sandbox();
  const entry = { from: ".", path: "f", mode: "copy" };
  const app = project({ npmScaffold: { locations: { up: "../static" } } }, { f: "f" }, top.path("web"));
  top.commit();
  await app.override({ "[up]f": entry }).scaffold();
  assert.deepEqual(codes(await app.override({ "[up]f": { ...entry, gitignore: false } }).scaffold()), []);
  assert.ok(top.visibleToGit().includes("static/f"));
});
