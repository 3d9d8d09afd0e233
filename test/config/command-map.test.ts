import assert from "node:assert/strict";
import { test } from "node:test";
import { actions, codes, project, succeeded } from "../support/sandbox";

const withLibrary = (manifest, files = {}) =>
  project(manifest, files).install("lib", { "a.js": "a", "b.js": "b", "dir/c.js": "c" });
const BOTH = { postinstall: { "lib/a.js": "copy out/" }, prepare: { "lib/b.js": "copy out/" } };

test("npm-scaffold runs the map of its hook, and both maps anywhere else", () => {
  for (const [script, paths] of [
    ["postinstall", ["out/a.js"]],
    ["prepare", ["out/b.js"]],
    ["dependencies", ["out/a.js", "out/b.js"]],
    ["", ["out/a.js", "out/b.js"]],
  ]) {
    const app = withLibrary(BOTH);
    app.hook(script);
    assert.deepEqual(app.paths(), paths);
  }
});

test("the two hooks agree on the block, and neither rewrites it", () => {
  const app = withLibrary(BOTH);
  app.hook("postinstall");
  app.hook("prepare");
  const outside = () => app.snapshot().filter((line) => !/^\.npm-scaffold( |\/receipt)/.test(line));
  const written = outside();
  for (const script of ["postinstall", "prepare", ""]) app.hook(script);
  assert.deepEqual(outside(), written);
  const before = app.snapshot();
  for (const script of ["postinstall", "prepare", ""]) app.hook(script);
  assert.deepEqual(app.snapshot(), before);
  assert.deepEqual(app.block(), ["/out/a.js", "/out/b.js"]);
});

test("the postinstall bin runs the map named after its script, with no block", () => {
  for (const [script, paths] of [
    ["prepare", ["out/b.js"]],
    ["npx", ["out/a.js"]],
    ["", ["out/a.js"]],
    ["build", []],
    ["name", []],
  ]) {
    const app = withLibrary(BOTH).offer("ui", { x: "f" }, { f: "f" });
    app.hook(script, "postinstall");
    assert.deepEqual(app.paths(), paths);
    assert.ok(!app.has(".gitignore"));
  }
});

test("the postinstall bin keeps a block when asked to", () => {
  const app = withLibrary({ ...BOTH, npmScaffold: { gitignore: true } });
  app.hook("postinstall", "postinstall");
  app.hook("prepare", "postinstall");
  assert.deepEqual(app.block(), ["/out/a.js", "/out/b.js"]);
});

test("a config file holds its own map, and a missing one is an error", () => {
  const app = withLibrary(BOTH, { "assets.json": { postinstall: { "lib/dir": "copy out/" } } });
  app.hook("postinstall", "postinstall");
  app.hook("postinstall", "postinstall", ["assets.json"]);
  assert.deepEqual(app.at("out").paths(), ["a.js", "dir/c.js"]);
  assert.match(app.bin("postinstall", ["nope.json"]).stderr, /nope.json does not exist/);
});

test("a command that is not allowed is skipped with a warning, and its files stay", () => {
  const app = withLibrary({ postinstall: { "lib/a.js": ["copy c/", "link l/", "concat all.js"] } });
  const { stderr } = succeeded(app.bin("postinstall", ["-a", "link", "--allow", "copy"]));
  assert.match(stderr, /"concat" is not allowed/);
  assert.deepEqual(app.paths(), ["c/a.js", "l/a.js"]);
  succeeded(app.bin("postinstall", ["-a", "concat"]));
  assert.deepEqual(app.paths(), ["all.js", "c/a.js", "l/a.js"]);
});

test("own outputs are relative to the root, unless they name a location", async () => {
  const app = withLibrary({
    npmScaffold: { "base-path": "src", locations: { web: "public" } },
    postinstall: { "lib/a.js": ["copy out/", "copy [web]js/", "copy [base]", "copy [web]/x.js"] },
  });
  await app.scaffold();
  assert.deepEqual(app.paths(), ["out/a.js", "public/js/a.js", "public/x.js", "src/a.js"]);
});

test("an allowed dependency's map deploys under base-path, from its own dependencies", async () => {
  const postinstall = { "lib/a.js": "link js/", "./own.css": "copy css/", "lib/*.js": "concat all.js" };
  const app = withLibrary({ npmScaffold: { "base-path": "web" } });
  app.install("theme", { "own.css": "css" }, { dependencies: { lib: "*" }, postinstall });
  assert.deepEqual((await app.scaffold()).steps, []);
  await app.allow("theme").scaffold();
  assert.deepEqual(app.tree(), {
    "web/all.js": "ab",
    "web/css/own.css": "css",
    "web/js/a.js": "-> ../../node_modules/lib/a.js",
  });
});

test("a dependency reads only the packages it declares", async () => {
  const app = withLibrary({}).install("theme", {}, { postinstall: { "lib/a.js": "copy js/" } });
  assert.deepEqual(codes(await app.allow("theme").refusal()), ["missing-input"]);
});

test("a map that its own package runs is left to that package", async () => {
  const manifest = { scripts: { postinstall: "postinstall" }, postinstall: { "./a": "copy lib/" } };
  const app = project().install("theme", { a: "a" }, manifest).allow("theme");
  assert.deepEqual((await app.scaffold()).steps, []);
});

test("a command map and npmScaffold share one conflict check", async () => {
  const app = withLibrary({ postinstall: { "lib/a.js": "copy x" } }).offer("ui", { x: "f" }, { f: "f" });
  assert.deepEqual(codes(await app.refusal()), ["conflict"]);
});

test("the project's own map replaces what is in the way, with a backup", async () => {
  const app = withLibrary({ postinstall: { "lib/a.js": "copy out/" } }, { "out/a.js": "mine" });
  const report = await app.scaffold();
  assert.deepEqual(actions(report), { "out/a.js": "replace" });
  assert.equal(app.read(report.steps[0].backup), "mine");
  assert.deepEqual(codes(report), ["backed-up"]);
});

test("a forgotten slash does not cost a directory", async () => {
  const app = withLibrary({ postinstall: { "lib/a.js": "copy out" } }, { "out/mine": "mine" });
  assert.deepEqual(codes(await app.scaffold()), ["kept-foreign"]);
  assert.deepEqual(app.tree(), { "out/mine": "mine" });
});

test("a glob over the project's files does not take in its own output", async () => {
  const app = project({ postinstall: { "js/*.js": "concat js/all.js" } }, { "js/a.js": "a", "js/b.js": "b" });
  await app.scaffold();
  await app.settled();
  assert.equal(app.read("js/all.js"), "ab");
});

test("outputs of prepare stay out of the block where it would drop them from the tarball", async () => {
  const app = withLibrary({ ...BOTH, private: false, version: "1.0.0" });
  await app.scaffold();
  assert.deepEqual(app.block(), ["/out/a.js"]);
  const [{ files }] = JSON.parse(app.must("npm", ["pack", "--dry-run", "--json"]).stdout);
  assert.ok(files.some(({ path }) => path === "out/b.js"));
  await app.set({ files: ["out"] }).scaffold();
  assert.deepEqual(app.block(), ["/out/a.js", "/out/b.js"]);
});
