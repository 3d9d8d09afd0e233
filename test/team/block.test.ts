import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, numbered, project } from "../support/sandbox";

const copying = (mapping, files, config = {}, own = {}) =>
  project({ npmScaffold: { "default-mode": "copy", ...config } }, own)
    .offer("ui", mapping, files)
    .commit();

test("git sees a file that is added beside a copy, at once", async () => {
  const app = copying({ src: "d" }, { "d/a": "a" });
  await app.scaffold();
  assert.deepEqual(app.write({ "src/feature.js": "" }).visibleToGit(), ["src/feature.js"]);
});

test("a directory is one line only past 50 files, and never a location", async () => {
  const lines = async (key, count, config) =>
    (await copying({ [key]: "d" }, numbered("d", count), config).plan()).gitignore[0].lines;
  assert.deepEqual([(await lines("o", 50)).length, await lines("o", 51)], [50, ["/o/"]]);
  assert.equal((await lines(".", 51, { "base-path": "src" })).length, 51);
  assert.equal((await lines("[l]", 51, { locations: { l: "public" } })).length, 51);
});

test('"gitignore": false removes the block, and --no-gitignore leaves it', async () => {
  const app = copying({ a: "a" }, { a: "a" }, {}, { ".gitignore": "dist\n" });
  app.ok();
  app.configure({ gitignore: false }).ok("--no-gitignore");
  assert.deepEqual([app.block(), app.cli("check").status], [["/a"], 1]);
  app.ok();
  assert.deepEqual([app.read(".gitignore"), codes(await app.settled())], ["dist\n", []]);
});

test("NPM_SCAFFOLD_MODE=copy leaves the block as it is, however a link is unfolded", () => {
  const files = { "d/a": "a", "d/sub/b": "b", "d/other/c": "c", f: "f", ...numbered("d/many", 60) };
  for (const [mapping, overrides] of [
    [{ d: "d" }, {}],
    [{ d: "d" }, { "d/sub/b": false }],
    [{ d: "d", "d/sub/f": "f" }, {}],
    [{ d: "d" }, { "d/many": { mode: "copy" } }],
    [{ d: { path: "d", ignore: "c" } }, {}],
  ]) {
    const app = project().offer("ui", mapping, files).override(overrides);
    app.ok();
    const block = app.block();
    app.bin("npm-scaffold", [], { NPM_SCAFFOLD_MODE: "copy" });
    assert.deepEqual([app.isLink("d/a"), app.block()], [false, block]);
  }
});

for (const [file, content, code, line] of [
  [".gitignore", "dist\n!/public/a.js\n", "block-overrides-rule", 2],
  ["public/.gitignore", "# why\n!*.js\n", "rule-overrides-block", 2],
  [
    ".gitignore",
    "# >>> npm-scaffold (managed section, do not edit) >>>\n# <<< npm-scaffold <<<\n!a.js\n",
    "rule-overrides-block",
    3,
  ],
]) {
  test(`${JSON.stringify(content)} in ${file} is named, and the remedy works`, async () => {
    const app = copying({ "public/a.js": "a" }, { a: "a" }, {}, { [file]: content });
    const { problems } = await app.scaffold();
    assert.deepEqual([codes(problems), problems[0].file], [[code], file]);
    assert.match(problems[0].message, new RegExp(`^Line ${line},`));
    assert.deepEqual(codes(await app.pasteOverride(problems[0].remedy).scaffold()), []);
    assert.ok(app.visibleToGit().includes("public/a.js"));
  });
}

test("rules that do not clash are not reported", async () => {
  for (const own of [
    { ".gitignore": "*.log\n!keep.log\n!public/\n" },
    { "public/.gitignore": "!*.js\na.js\n" },
    { ".gitignore": "/public\n", "public/.gitignore": "!*.js\n" },
  ]) {
    const app = copying({ "public/a.js": "a" }, { a: "a" }, {}, own);
    assert.deepEqual([codes(await app.scaffold()), app.visibleToGit()], [[], []]);
  }
});

test("a destination in a submodule is named, and the remedy works", () => {
  const app = copying({ "sub/lib/a": "a" }, { a: "a" });
  app.git("-c", "protocol.file.allow=always", "submodule", "add", "--quiet", project().commit().root, "sub");
  const { stderr } = app.ok();
  assert.match(stderr, /"\/sub\/lib\/a" of the managed block has no effect/);
  app.paste(stderr);
  assert.deepEqual([app.ok().stderr, app.at("sub").visibleToGit()], ["", []]);
});

test("git sees an ignore file that a package supplies", async () => {
  const app = project({ npmScaffold: { "base-path": "src" } })
    .offer("ui", { ".gitignore": "f" }, { f: "*.js\n" })
    .commit();
  await app.scaffold();
  assert.match(app.git("status", "--porcelain", "-uall"), /src\/\.gitignore/);
  assert.ok(!app.isLink("src/.gitignore"));
  app.paste(app.offer("ui", { "cache/.gitignore": "f" }, { f: "*\n" }).ok().stderr);
  assert.match(app.git("status", "--porcelain"), /src\/cache\/\.gitignore/);
});

test("a submodule that is not checked out is left empty", () => {
  const app = copying({ "sub/a": "a" }, { a: "a" });
  app.git("-c", "protocol.file.allow=always", "submodule", "add", "--quiet", project().commit().root, "sub");
  const clone = app.commit().clone();
  const { stderr } = clone.ok("--force");
  assert.deepEqual(clone.at("sub").paths(), []);
  clone.paste(stderr, /^git/, { GIT_ALLOW_PROTOCOL: "file" });
  clone.ok();
  assert.equal(clone.read("sub/a"), "a");
});

test("conflict markers around the block are named", async () => {
  const app = copying(
    { a: "a" },
    { a: "a" },
    {},
    { ".gitignore": "<<<<<<< HEAD\n=======\ndist\n>>>>>>> other\n" },
  );
  assert.deepEqual(codes(await app.scaffold()), ["conflict-marker"]);
});
