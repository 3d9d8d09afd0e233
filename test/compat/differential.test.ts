// postinstall@0.11.2 is the oracle: the same paths, bytes and link targets.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import oracle from "postinstall";
import * as ours from "../../src/index";
import { withPackages } from "../support/registry";
import { codes, executable, project, succeeded } from "../support/sandbox";

const ORACLE_BIN = require.resolve("postinstall/bin/postinstall.js");
const described = (app) => ({
  files: app.tree("base64"),
  executable: app.paths().filter((path) => app.stat(path).isFile() && app.stat(path).mode & 0o100),
});

function compare(build, scripts = ["postinstall"]) {
  const [theirs, mine] = [build(), build()];
  const before = mine.paths();
  for (const script of scripts) {
    theirs.must(process.execPath, [ORACLE_BIN], { npm_lifecycle_event: script });
    assert.doesNotMatch(mine.hook(script, "postinstall").stderr, /^(warning|error):/m);
  }
  assert.deepEqual(described(mine), described(theirs));
  assert.ok(!mine.has(".gitignore"));
  return { app: mine, added: mine.paths().filter((path) => !before.includes(path)) };
}

const REAL = [
  ["jquery", "copy lib/", "lib/jquery.js"],
  ["node_modules/katex/dist/fonts", "copy public/fonts", "public/fonts/KaTeX_AMS-Regular.ttf"],
  ["katex/dist/fonts/", "copy public/", "public/fonts/KaTeX_AMS-Regular.ttf"],
  ["katex/dist/fonts", "link public/", "public/fonts"],
  ["katex/dist/*", "link public/", "public/katex.css"],
  ["katex/dist/**", "copy public/katex/", "public/katex/contrib/auto-render.js"],
  ["katex/dist/**/*.mjs", "copy public/", "public/auto-render.mjs"],
  ["katex/dist/*/auto-render.js", "copy public/", "public/auto-render.js"],
  ["bootstrap/dist/css/*.css*", "copy public/", "public/bootstrap.min.css.map"],
  ["charts.css/dist/charts.css", "link lib/", "lib/charts.css"],
  ["jquery/dist/jquery.slim.min.js", "link public/js/jquery.min.js", "public/js/jquery.min.js"],
  ["jquery/dist/*.slim.min.js", "link public/js/*.min.js", "public/js/jquery.min.js"],
  ["jquery/dist/jquery.js", ["copy a/", { command: "link", output: "b/c.js" }], "b/c.js"],
  ["katex/dist/contrib/*.min.js", "concat lib/all.js", "lib/all.js"],
];
for (const [input, entry, expected] of REAL) {
  test(`${input}: ${JSON.stringify(entry)}`, () => {
    const name = input.replace("node_modules/", "").split("/")[0];
    const { added } = compare(() => withPackages(project({ postinstall: { [input]: entry } }), [name]));
    assert.ok(added.includes(expected), added.join());
  });
}

for (const [input, expected] of [
  ["src/a.js", "lib/a.js"],
  ["./src/a.js", "lib/a.js"],
  [".", "lib/main.js"],
]) {
  test(`the project's own ${input}`, () => {
    const files = { "src/a.js": "a", "main.js": "main" };
    const { added } = compare(() =>
      project({ main: "main.js", postinstall: { [input]: "copy lib/" } }, files),
    );
    assert.deepEqual(added, [expected]);
  });
}

test("a list gives the order", () => {
  const postinstall = { "src/": { command: "concat", output: "dest/bundle.js", list: ["two.js", "one.js"] } };
  const { app } = compare(() => project({ postinstall }, { "src/one.js": "1", "src/two.js": "2" }));
  assert.equal(app.read("dest/bundle.js"), "21");
});

test("a package whose exports hide the file, or that has no main file", () => {
  const { added } = compare(() =>
    project({ postinstall: { "sealed/dist/a.css": "copy o/", "@scope/bare/b.css": "link o/" } })
      .install("sealed", { "index.js": "", "dist/a.css": "a" }, { exports: { ".": "./index.js" } })
      .install("@scope/bare", { "b.css": "b" }),
  );
  assert.deepEqual(added, ["o/a.css", "o/b.css"]);
});

test("postinstall and prepare maps that both fill lib/", () => {
  const maps = { postinstall: { "p/a": "copy lib/" }, prepare: { "p/b": "link lib/" } };
  const build = () => project(maps).install("p", { a: "a", b: "b" });
  assert.deepEqual(compare(build, ["postinstall", "prepare", "postinstall"]).added, ["lib/a", "lib/b"]);
});

test("one map under prepare and prestart", () => {
  const map = { "p/a": "copy lib/", "p/b": "link lib/" };
  const build = () => project({ prepare: map, prestart: map }).install("p", { a: "a", b: "b" });
  assert.deepEqual(compare(build, ["prepare", "prestart", "prepare"]).added, ["lib/a", "lib/b"]);
});

test("as a dependency's own hook, inside node_modules", () => {
  const build = () => {
    const host = project().install("p", { a: "a" });
    return host
      .install("theme", {}, { postinstall: { "p/a": ["link lib/", "copy copies/"] } })
      .at("node_modules/theme");
  };
  assert.equal(compare(build).app.linkText("lib/a"), "../../p/a");
});

test("it takes over the tree that postinstall left, without a word", () => {
  const app = project({ postinstall: { "p/a": "link lib/", "p/d": ["copy lib/", "link l/"] } });
  app.install("p", { a: "a", "d/b": "b" }).must(process.execPath, [ORACLE_BIN]);
  const before = app.snapshot("lib");
  assert.equal(succeeded(app.bin("postinstall")).output, "postinstall: 3 up to date\n");
  assert.deepEqual(app.snapshot("lib"), before);
});

test("prepare() parses and types options alike", () => {
  const map = {
    a: "js --minify --ratio=0.5 --count=3 --name=x --flag=false --no-cache --deep.key=1 -x=y out/",
    b: ["copy o/", { command: "css", output: "o.css", list: ["x"], browsers: "all" }],
    c: "js out.js --tag=a --tag=b --last",
  };
  assert.deepEqual(ours.prepare(map, {}), oracle.prepare(map, {}));
  assert.deepEqual(ours.prepare({ b: map.b }, { allow: ["css", "copy"] }), oracle.prepare({ b: map.b }, {}));
  assert.equal(ours.prepare(map, { allow: ["copy"] }).length, 1);
});

test("generated maps over generated trees", async () => {
  const directory = fc.constantFrom("", "dist/", "dist/css/", "dist/.cache/", "my dir/", "dist/css/é/");
  const name = fc.constantFrom("a.js", "b.js", "a.min.js", "B2.css", ".dot.js", "run", "x y.css", "(1).js");
  const file = fc.record({ directory, name, isExecutable: fc.boolean() });
  const shapes = [
    (each) => [each.directory + each.name, "copy OUT/"],
    (each) => [each.directory + each.name, "link OUT/new.name"],
    (each) => [each.directory + each.name, [{ command: "copy", output: "OUT/x/y" }, "link OUT/"]],
    (each) => [each.directory || each.name, "copy OUT/"],
    (each) => [each.directory || each.name, "copy OUT/renamed"],
    (each) => [each.directory || each.name, "link OUT/"],
    (each) => [`${each.directory}*`, "link OUT/"],
    (each) => [`${each.directory}*.js*`, "copy OUT/"],
    (each) => [`${each.directory}?.js*`, "copy OUT/"],
    (each) => [`${each.directory}[ab].*`, "copy OUT/"],
    (each) => [`${each.directory}.*`, "copy OUT/"],
    (each) => [`${each.directory}a*`, "link OUT/z*"],
    (each) => [`${each.directory}*.css`, "copy OUT/*.scss"],
    (each) => [`${each.directory}*`, "concat OUT/all"],
    (each) => [`${each.directory}**`, "copy OUT/"],
    (each) => [`${each.directory}**`, "link OUT/"],
    (each) => [`**/${each.name}`, "copy OUT/"],
    (each) => [`*/${each.name}`, "link OUT/"],
  ];
  const entry = fc.record({
    shape: fc.nat(shapes.length - 1),
    pick: fc.nat(),
    root: fc.constantFrom("p", "@s/q", "own"),
  });
  let compared = 0;
  const property = fc.asyncProperty(
    fc.array(file, { minLength: 3, maxLength: 14 }),
    fc.array(entry, { minLength: 1, maxLength: 3 }),
    async (tree, entries) => {
      const content = ({ directory, name, isExecutable }) =>
        (isExecutable ? executable : String)(directory + name);
      const files = Object.fromEntries(tree.map((each) => [each.directory + each.name, content(each)]));
      const pairs = entries.map(({ shape, pick, root }, index) => {
        const [input, value] = shapes[shape](tree[pick % tree.length]);
        return [`${root}/${input}`, JSON.parse(JSON.stringify(value).replaceAll("OUT", `out${index}`))];
      });
      const map = Object.fromEntries(pairs);
      const [theirs, mine] = [project(), project()];
      for (const app of [theirs, mine]) app.install("p", files).install("@s/q", files).at("own").write(files);

      const refusal = await ours.process(map, { cwd: mine.root }).then(() => undefined, codes);
      // Its concat writes under the process's directory, and may still be writing when it resolves.
      process.chdir(theirs.root);
      const results = await Promise.allSettled(
        pairs.map(([input]) => oracle.process({ [input]: map[input] })),
      );
      while (process.getActiveResourcesInfo().some((kind) => /^(FSReq|CloseReq)/.test(kind))) {
        await new Promise(setImmediate);
      }
      process.chdir(__dirname);
      if (refusal) {
        // We refuse only what it fails on, makes an empty file of, or lets the last file win.
        const failed = results.some(({ status }) => status === "rejected");
        const isEmpty = theirs
          .paths()
          .some((path) => path.endsWith("/all") && fs.statSync(theirs.path(path)).size === 0);
        const flattens = Object.keys(map).some((input) => input.includes("*/"));
        for (const code of refusal) assert.ok(code === "conflict" ? flattens : failed || isEmpty, code);
        return;
      }
      assert.deepEqual(
        results.filter(({ reason }) => reason),
        [],
      );
      assert.deepEqual(described(mine), described(theirs));
      compared += 1;
    },
  );
  await fc.assert(property, { seed: 11, numRuns: 200 });
  assert.ok(compared > 100, `only ${compared} cases were compared`);
});
