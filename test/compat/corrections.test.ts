// Where postinstall@0.11.2 is wrong.
import assert from "node:assert/strict";
import { test } from "node:test";
import { process as processMap } from "../../src/index";
import { withPackages } from "../support/registry";
import { codes, project } from "../support/sandbox";

const mapping = (postinstall, ...names) => withPackages(project({ postinstall }), names);
const local = (postinstall, files) => project({ postinstall }, files);

test("concat is rebuilt, and entries with one output join in declared order", async () => {
  const app = local({ "b.js": "concat o/all.js", "a.js": "concat o/all.js" }, { "a.js": "a", "b.js": "b" });
  await app.scaffold();
  await app.settled();
  assert.equal(app.read("o/all.js"), "ba");
  await app.write({ "a.js": "A" }).scaffold();
  assert.equal(app.read("o/all.js"), "bA");
});

test("a star captures all that it matched", async () => {
  const app = mapping({ "bootstrap/dist/css/*.css": "copy o/*.x.css" }, "bootstrap");
  await app.scaffold();
  assert.equal(
    app.read("o/bootstrap.min.x.css"),
    app.read("node_modules/bootstrap/dist/css/bootstrap.min.css"),
  );
  assert.equal(app.paths().length, 16);
});

test("two files for one path are a conflict that names both", async () => {
  const [{ code, message }] = await mapping({ "jquery/dist/*.min.js": "copy o/one" }, "jquery").refusal();
  assert.equal(code, "conflict");
  assert.match(message, /jquery\.min\.js.*jquery\.slim\.min\.js/);
});

test("flattening that collides is a conflict", async () => {
  const problems = await mapping({ "tinymce/skins/ui/*/skin.css": "copy o/" }, "tinymce").refusal();
  assert.deepEqual([...new Set(codes(problems))], ["conflict"]);
});

test("a concat of nothing is an error, unless it is optional", async () => {
  const app = mapping({ "jquery/dist/*.nope": "concat o/b.js" }, "jquery");
  assert.deepEqual(codes(await app.refusal()), ["missing-input"]);
  for (const entry of ["concat --optional o/b.js", { command: "concat", output: "o/b.js", optional: true }]) {
    assert.deepEqual(
      (await app.set({ postinstall: { "jquery/dist/*.nope": entry } }).settled()).problems,
      [],
    );
  }
});

test("braces work, and a literal path that exists comes first", async () => {
  const app = mapping({ "jquery/dist/jquery.{js,min.js}": "copy o/" }, "jquery");
  await app.scaffold();
  assert.deepEqual(app.paths(), ["o/jquery.js", "o/jquery.min.js"]);
  await app.write({ "node_modules/jquery/dist/jquery.{js,min.js}": "literal" }).scaffold();
  assert.deepEqual(app.tree(), { "o/jquery.{js,min.js}": "literal" });
});

test("a source map comment does not swallow the next part; other bytes are as they are", async () => {
  const joined = async (first, options = "") => {
    const app = local({ "p/*": `concat ${options} out.js` }, { "p/1": first, "p/2": "two" });
    await app.scaffold();
    return app.read("out.js");
  };
  const comment = "one\n//# sourceMappingURL=one.js.map";
  assert.equal(await joined(comment), `${comment}\ntwo`);
  assert.equal(await joined(`${comment}\n`), `${comment}\ntwo`);
  assert.equal(await joined(comment, "--separator=;"), `${comment}\n;two`);
  assert.equal(await joined("/*# sourceMappingURL=a.css.map */"), "/*# sourceMappingURL=a.css.map */two");
  assert.equal(await joined("one"), "onetwo");
  assert.equal(await joined("one", '--separator="; "'), "one; two");
});

test("a sibling whose name starts like the project's is outside it", async () => {
  const app = local({ "a.js": "copy ../app-other/x" }, { "a.js": "a" });
  assert.deepEqual(codes(await app.refusal()), ["outside-project"]);
  assert.ok(!app.has("../app-other"));
});

test("process() writes a concat under cwd", async () => {
  const app = local(undefined, { "p/1": "1", "p/2": "2" });
  await processMap({ "p/*": "concat o/all" }, { cwd: app.root });
  assert.equal(app.read("o/all"), "12");
});

test("./ is the project root first, then beside main", async () => {
  const app = project(
    { main: "src/index.js", postinstall: { "./src/a.js": "copy o/", "./b.js": "copy o/" } },
    { "src/index.js": "", "src/a.js": "right", "src/src/a.js": "wrong", "src/b.js": "b" },
  );
  await app.scaffold();
  assert.deepEqual(app.at("o").tree(), { "a.js": "right", "b.js": "b" });
});

test("an entry that cannot be parsed is an error, and quotes work", async () => {
  for (const entry of ["copy", "copy my dir/", "", 7, null, { command: "copy" }]) {
    assert.deepEqual(codes(await local({ a: entry }, { a: "a" }).refusal()), ["invalid-entry"]);
  }
  const app = local({ a: ['copy "my dir/"', "copy 'other dir/b c'", "copy it's"] }, { a: "a" });
  await app.scaffold();
  assert.deepEqual(app.paths(), ["a", "it's", "my dir/a", "other dir/b c"]);
});

test("the dependencies hook runs the postinstall map", () => {
  const app = mapping({ jquery: "copy lib/" }, "jquery");
  app.hook("dependencies", "postinstall");
  assert.deepEqual(app.paths(), ["lib/jquery.js"]);
});
