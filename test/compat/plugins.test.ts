import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { installed } from "../support/registry";
import { codes, link, project, succeeded } from "../support/sandbox";

const UPPER = `(inputs, output, options) =>
  fs.writeFileSync(output, inputs.map((input) => fs.readFileSync(input, "utf8").toUpperCase()).join(options.join ?? ""))`;

const withPlugin = (postinstall, code = UPPER, files = {}) =>
  project({ postinstall }, files)
    .install("p", { a: "a", b: "b" })
    .install("postinstall-up", { "index.js": `const fs = require("fs"); module.exports = ${code}` });

test("a plugin gets its inputs, the real output and its options, on every run but a dry one", async () => {
  const record = "(...call) => { fs.appendFileSync(__dirname + '/calls', JSON.stringify(call) + '\\n'); }";
  const app = withPlugin({ "p/b": "up --level=2 z/", "p/?": "up a/all" }, record);
  await app.scaffold({ dryRun: true });
  await app.scaffold();
  await app.scaffold();
  const [a, b] = [app.path("node_modules/p/a"), app.path("node_modules/p/b")];
  const once = [
    [[b], app.path("z/b"), { level: 2 }],
    [[a, b], app.path("a/all"), {}],
  ];
  const calls = app.read("node_modules/postinstall-up/calls").trim().split("\n");
  assert.deepEqual(
    calls.map((line) => JSON.parse(line)),
    [...once, ...once],
  );
  assert.deepEqual(app.block(), []);
});

test("an output is ours: ignored, backed up if edited, and removed with its entry", async () => {
  const app = withPlugin({ "p/a": "up o/" });
  await app.scaffold();
  assert.deepEqual(codes(await app.scaffold()), []);
  assert.deepEqual([app.tree(), app.block(), app.backups()], [{ "o/a": "A" }, ["/o/a"], {}]);
  app.append("o/a", " mine");
  assert.deepEqual(codes(await app.scaffold()), ["backed-up"]);
  await app.set({ postinstall: {} }).scaffold();
  assert.deepEqual([app.tree(), Object.values(app.backups())], [{}, ["A mine"]]);
});

test("an ES module plugin works, with top-level await and import-only exports", () => {
  const app = withPlugin({ "p/a": "up o/" }).install(
    "postinstall-up",
    { "main.js": `const fs = await import("node:fs"); export default ${UPPER}` },
    { type: "module", exports: { import: "./main.js" } },
  );
  app.ok();
  assert.equal(app.read("o/a"), "A");
});

test("a missing plugin says what to install, before anything is written", async () => {
  const [{ code, remedy }] = await withPlugin({ "p/a": "copy o/", "p/b": "minify o/" }).refusal();
  assert.deepEqual([code, remedy], ["missing-plugin", "Install it: `npm install postinstall-minify`"]);
});

test("a plugin that throws is named, and what it was replacing is as it was", async () => {
  const broken = "(inputs, output) => { fs.writeFileSync(output, 'half'); throw new Error('bad syntax'); }";
  for (const files of [{}, { out: "mine" }, { out: link("node_modules/p/b") }]) {
    const app = withPlugin({ "p/a": "up out" }, broken, files);
    const before = app.tree();
    await assert.rejects(app.scaffold(), {
      code: "plugin-failed",
      message: /postinstall-up failed: bad syntax/,
    });
    assert.deepEqual([app.tree(), app.backups(), app.read("node_modules/p/b")], [before, {}, "b"]);
  }
});

test("an output never goes through a link or a hard link into a package", async () => {
  const app = withPlugin({ "p/a": "link ours" }, UPPER, { theirs: link("node_modules/p/a") });
  await app.scaffold();
  fs.linkSync(app.path("node_modules/p/a"), app.path("hard"));
  await app.set({ postinstall: { "p/a": ["up ours", "up theirs", "up hard"] } }).scaffold();
  assert.deepEqual([app.tree(), app.read("node_modules/p/a")], [{ hard: "A", ours: "A", theirs: "A" }, "a"]);
});

test("an output that the plugin only reads stays the user's, even if it is a link", async () => {
  const reader = "(inputs, output) => { fs.appendFileSync(__dirname + '/seen', fs.readFileSync(output)); }";
  const app = withPlugin({ "p/a": ["up file", "up alias"] }, reader, { file: "x", alias: link("file") });
  assert.deepEqual(codes(await app.scaffold()), []);
  assert.equal(app.read("node_modules/postinstall-up/seen"), "xx");
  await app.set({ postinstall: {} }).scaffold();
  assert.deepEqual([app.tree(), app.block(), app.backups()], [{ alias: "-> file", file: "x" }, [], {}]);
});

test("a dependency's plugin runs only if --allow names it", async () => {
  const app = withPlugin(undefined)
    .install("theme", { a: "a" }, { postinstall: { "./a": "up o/" } })
    .allow("theme");
  assert.deepEqual(codes(await app.settled()), ["command-not-allowed"]);
  await app.scaffold({ allow: "up" });
  assert.equal(app.read("o/a"), "A");
});

test("the bin exits, with all output flushed, though a plugin keeps the process alive", () => {
  const app = withPlugin(
    { "p/a": "up o/" },
    "() => { setInterval(() => {}, 1000); console.log('x'.repeat(2e6)); }",
  );
  const { stdout } = succeeded(app.bin("postinstall"));
  assert.equal(stdout.match(/x/g).length, 2e6);
  assert.match(stdout, /1 run through a plugin/);
});

test("a plugin that never settles is a failure, and the next run is not held up", () => {
  const app = withPlugin({ "p/a": "up o/" }, "() => new Promise(() => {})");
  assert.equal(app.bin("npm-scaffold").status, 1);
  app.set({ postinstall: {} }).ok();
  assert.deepEqual(app.paths(), []);
});

const PLUGINS = {
  "postinstall-js": "0.9.3",
  "postinstall-css": "0.9.3",
  "postinstall-browserify": "0.7.1",
  "postinstall-patch": "0.7.2",
};

function withRealPlugins(postinstall, files) {
  const modules = installed(PLUGINS);
  const links = Object.keys(PLUGINS).map((name) => [`node_modules/${name}`, link(`${modules}/${name}`)]);
  return project({ postinstall }, { ...Object.fromEntries(links), ...files });
}

test("the real js, css and browserify plugins give what they give under postinstall", () => {
  const build = () =>
    withRealPlugins(
      { "src/*.js": "js lib/app.js", "src/a.css": "css lib/", "src/a.js": "browserify lib/bundle.js" },
      {
        "src/a.js": "const answer = 40 + 2;\nconsole.log(answer);\n",
        "src/a.css": "a {\n  color: #ff0000;\n}\n",
      },
    );
  const [theirs, mine] = [build(), build()];
  theirs.must(process.execPath, [require.resolve("postinstall/bin/postinstall.js")]);
  assert.match(succeeded(mine.bin("postinstall")).stdout, /3 run through a plugin/);
  assert.deepEqual(mine.tree(), theirs.tree());
  for (const file of ["lib/app.js", "lib/bundle.js"]) assert.equal(mine.must("node", [file]).stdout, "42\n");
});

test("the real patch plugin: its patch file stays the user's, and a copy gets the patched source", () => {
  const patch = "--- a.txt\n+++ a.txt\n@@ -1 +1 @@\n-old\n+new\n";
  const app = withRealPlugins({ "p/a.txt": ["patch fix.patch", "copy o/"] }, { "fix.patch": patch });
  app.install("p", { "a.txt": "old\n" }).ok();
  assert.deepEqual([app.read("o/a.txt"), app.block()], ["new\n", ["/o/a.txt"]]);
  app.set({ postinstall: {} }).ok();
  assert.deepEqual(app.tree(), { "fix.patch": patch });
});
