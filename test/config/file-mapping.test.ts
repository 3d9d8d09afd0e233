import assert from "node:assert/strict";
import { test } from "node:test";
import { actions, codes, link, project } from "../support/sandbox";

const FILES = { "d/a": "a", "d/b": "b", "d/sub/c": "c", f: "f" };
const ui = (mapping, config = {}) => project({ npmScaffold: config }).offer("ui", mapping, FILES);

test("a location resolves from the root, may be a list, and takes a slash after it", async () => {
  const app = ui(
    { "[docs]/x": "f", "[docs]y": "f" },
    { "base-path": "src", locations: { docs: ["one", "two"] } },
  );
  await app.scaffold();
  assert.deepEqual(app.paths(), ["one/x", "one/y", "two/x", "two/y"]);
});

test("only a leading bracket is a location", async () => {
  const app = ui(
    { "app/[slug]/page.tsx": "f", "./[slug]/page.tsx": "f" },
    { locations: { slug: "no" } },
  ).commit();
  await app.scaffold();
  assert.deepEqual(app.paths(), ["[slug]/page.tsx", "app/[slug]/page.tsx"]);
  assert.deepEqual(app.visibleToGit(), []);
});

test("a misspelt location is warned of", async () => {
  const { problems } = await ui({ "[skill]x": "f" }, { locations: { skills: "s" } }).scaffold();
  assert.deepEqual(codes(problems), ["unknown-location"]);
  assert.match(problems[0].remedy, /\[skills\]/);
});

test("a pattern allows declared dependencies only", async () => {
  const offer = (name) => [{ f: name }, { npmScaffold: { "file-mapping": { [name]: "f" } } }];
  const app = project()
    .install("@acme/a", ...offer("a"))
    .install("@acme/dev", ...offer("dev"), "devDependencies")
    .install("@acme/hoisted", ...offer("hoisted"), null)
    .install("other", ...offer("other"))
    .allow("@acme/*");
  await app.scaffold();
  assert.deepEqual(app.paths(), ["a", "dev"]);
});

test("being allowed is not inherited, and parent>child resolves from the parent", async () => {
  const offer = { npmScaffold: { "file-mapping": { x: "f" } } };
  const app = project()
    .install("child", { f: "hoisted" }, offer, null)
    .install("parent", {}, { dependencies: { child: "*" }, npmScaffold: { "allowed-packages": ["child"] } });
  app.at("node_modules/parent").install("child", { f: "nested" }, offer);
  await app.allow("parent").scaffold();
  assert.deepEqual(app.paths(), []);
  await app.allow("parent>child").scaffold();
  assert.equal(app.read("x"), "nested");
});

test("an override wins over --mode, which wins over the package, which wins over default-mode", async () => {
  const mapping = {
    plain: "f",
    linked: { path: "f", mode: "symlink" },
    overridden: { path: "f", mode: "copy" },
  };
  const app = ui(mapping, { "default-mode": "copy" }).override({ overridden: { mode: "symlink" } });
  const links = () => app.paths().filter(app.isLink);
  await app.scaffold();
  assert.deepEqual(links(), ["linked", "overridden"]);
  await app.scaffold({ mode: "copy" });
  assert.deepEqual(links(), ["overridden"]);
  await app.scaffold({ mode: "symlink" });
  assert.deepEqual(links(), ["linked", "overridden", "plain"]);
});

test("NPM_SCAFFOLD_MODE turns every link into a copy, and leaves the block as on other machines", () => {
  const app = ui({ d: "d" }).set({ postinstall: { "ui/f": "link lib/" } });
  app.ok();
  const block = app.read(".gitignore");
  assert.equal(app.bin("npm-scaffold", [], { NPM_SCAFFOLD_MODE: "copy" }).status, 0);
  assert.deepEqual(app.tree(), { "d/a": "a", "d/b": "b", "d/sub/c": "c", "lib/f": "f" });
  assert.equal(app.read(".gitignore"), block);
});

test("from settles a conflict, for a file and for a directory", async () => {
  const app = ui({ x: "f", d: "d" }).offer("kit", { x: "g", d: "e" }, { g: "g", "e/a": "kit" });
  const problems = await app.refusal();
  assert.deepEqual(codes(problems), ["conflict", "conflict"]);
  assert.match(problems[1].remedy, /"x": \{ "from": "ui" \}/);
  await app.override({ x: { from: "kit" }, d: { from: "ui" } }).scaffold();
  assert.deepEqual([app.read("x"), app.read("d/a")], ["g", "a"]);
  assert.deepEqual(codes(await app.override({ x: { from: "kid" }, d: false }).refusal()), ["wrong-supplier"]);
});

test("from with path maps any installed package, and a string is the project's own file", async () => {
  const app = ui({ x: "f" }).install("plain", { "a.js": "plain" }).write({ "own/x": "own" });
  await app.override({ "lib/a.js": { from: "plain", path: "a.js" }, x: "own/x" }).scaffold();
  assert.deepEqual(app.tree(), {
    "lib/a.js": "-> ../node_modules/plain/a.js",
    "own/x": "own",
    x: "-> own/x",
  });
});

test("a key may be a glob, and an exact key wins", async () => {
  const app = ui({ "stories/a": "f", "stories/b": "f", "stories/deep/c": "f", other: "f" });
  await app.override({ "stories/b": { mode: "copy" }, "stories/**": false }).scaffold();
  assert.deepEqual(app.tree(), { other: "-> node_modules/ui/f", "stories/b": "f" });
});

test("an override that matches nothing, or an unknown field, offers the nearest name", async () => {
  const app = ui({ "components/button": "d" }, { "base-path": "src" });
  const remedies = async (mapping) =>
    (await app.override(mapping).scaffold()).problems.map((each) => each.remedy);
  assert.deepEqual(await remedies({ "components/buton": false }), ['Did you mean "components/button"?']);
  assert.deepEqual(await remedies({ "src/components/button": false }), ['Did you mean "components/button"?']);
  assert.deepEqual(await remedies({ "components/button": { overwite: false } }), [
    'Did you mean "overwrite"?',
  ]);
});

test("a linked directory unfolds around an override, and folds again", async () => {
  const app = ui({ d: "d" }).commit();
  await app.scaffold();
  const source = app.snapshot("node_modules");
  await app.override({ "d/a": false }).scaffold();
  assert.deepEqual(app.tree(), {
    "d/b": "-> ../node_modules/ui/d/b",
    "d/sub": "-> ../node_modules/ui/d/sub",
  });
  assert.deepEqual(app.visibleToGit(), []);
  await app.override({}).scaffold();
  assert.deepEqual(app.tree(), { d: "-> node_modules/ui/d" });
  assert.deepEqual(app.snapshot("node_modules"), source);
});

test("a linked directory unfolds when another mapping lands inside it", async () => {
  const app = ui({ d: "d" });
  await app.scaffold();
  await app.offer("kit", { "d/sub/new": "g" }, { g: "g" }).scaffold();
  assert.deepEqual(app.paths(), ["d/a", "d/b", "d/sub/c", "d/sub/new"]);
  assert.ok(!app.has("node_modules/ui/d/sub/new"));
});

test("a file and a directory for one path conflict", async () => {
  const app = ui({ x: "f" }).offer("kit", { "x/y": "g" }, { g: "g" });
  assert.deepEqual(codes(await app.refusal()), ["nested-conflict"]);
});

test("a seed is written once, and is never updated, removed or ignored", async () => {
  const seed = { config: { path: "f", mode: "copy", overwrite: false } };
  const app = ui(seed);
  assert.deepEqual(actions(await app.scaffold()), { config: "create" });
  assert.deepEqual(app.block(), []);
  await app.offer("ui", seed, { f: "new" }).settled({ force: true });
  await app.offer("ui", {}, {}).settled();
  assert.equal(app.read("config"), "f");
});

test("a link with overwrite false is made once, and stays ours", async () => {
  const app = ui({ x: { path: "f", overwrite: false } });
  await app.scaffold();
  await app.settled();
  assert.deepEqual(app.block(), ["/x"]);
  await app.offer("ui", {}, {}).scaffold();
  assert.deepEqual(app.paths(), []);
});

test("gitignore false on a mapping leaves it for git to see", async () => {
  const app = ui({ shown: { path: "f", gitignore: false }, hidden: "f" }).commit();
  await app.scaffold();
  assert.deepEqual(app.visibleToGit(), ["shown"]);
});

test("a whole package can be mapped, without what its installer left in it", async () => {
  const app = project().offer("ui", { all: "." }, { f: "f", "node_modules/x/y": "y", alias: link("f") });
  await app.scaffold({ mode: "copy" });
  assert.deepEqual(app.paths(), ["all/alias", "all/f", "all/package.json"]);
  assert.equal(app.tree()["all/alias"], "f");
});

test("every error is reported at once, each with its file, key, cause and fix", async () => {
  const app = ui({ x: "f", gone: "d/aa", bad: 7 }, { "default-mode": "Copy" })
    .offer("kit", { x: "g" }, { g: "g" })
    .install("broken")
    .allow("broken")
    .write({ "node_modules/broken/package.json": '{\n  "name": "broken",\n}' })
    .set({ postinstall: { "ui/nope": "copy lib/", "ui/f": "copy" } });
  const problems = await app.refusal();
  assert.deepEqual(
    problems.map(({ code, file, key }) => [code, file, key]),
    [
      ["invalid-json", "node_modules/broken/package.json", undefined],
      ["conflict", "node_modules/kit/package.json", 'npmScaffold.file-mapping["x"]'],
      ["wrong-type", "node_modules/ui/package.json", 'npmScaffold.file-mapping["bad"]'],
      ["missing-source", "node_modules/ui/package.json", 'npmScaffold.file-mapping["gone"]'],
      ["wrong-type", "package.json", "npmScaffold.default-mode"],
      ["invalid-entry", "package.json", 'postinstall["ui/f"]'],
      ["missing-input", "package.json", 'postinstall["ui/nope"]'],
    ],
  );
  const { status, stderr } = app.cli();
  assert.equal(status, 1);
  for (const { message, remedy } of problems) assert.ok(stderr.includes(message) && stderr.includes(remedy));
  assert.doesNotMatch(stderr, /^\s+at /m);
});
