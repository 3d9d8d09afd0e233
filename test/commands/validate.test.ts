import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, link, project } from "../support/sandbox";

const SKILL = "---\nname: s\ndescription: Does it.\n---\n";

const author = (mapping, files, manifest = {}) =>
  project({ name: "ui", version: "1.0.0", npmScaffold: { "file-mapping": mapping }, ...manifest }, files);

test("a sound package passes", () => {
  const mapping = {
    d: "d",
    "[skills]__name__": { path: "t", template: true },
    "robots.txt": { append: "r" },
  };
  const app = author(mapping, { "d/a": "", t: "", r: "", "skills/s/SKILL.md": SKILL });
  assert.equal(app.ok("validate").output, "npm-scaffold: ui is valid: 4 source files, all published\n");
});

test("it names just the sources that npm pack leaves out", () => {
  const files = { "d/a": "", "d/.gitignore": "", "d/.npmrc": "", "d/link": link("a"), other: "", more: "" };
  const app = author({ d: "d", other: { path: "other", append: "more" } }, files, { files: ["d"] });
  const { ok, sources, problems } = app.report("validate");
  const [packed] = JSON.parse(app.must("npm", ["pack", "--dry-run", "--json"]).stdout);
  const dropped = sources.filter((source) => !packed.files.some(({ path }) => path === source));
  assert.deepEqual([ok, dropped.length], [false, 5]);
  assert.deepEqual(problems.map(({ message }) => message.split(" ")[0]).sort(), dropped);
  assert.equal(app.cli("validate").status, 1);
});

test("it finds what would fail in a project", () => {
  const found = (...args) => codes(author(...args).report("validate"));
  assert.deepEqual(found({ x: "nope" }), ["missing-source"]);
  assert.deepEqual(found({ x: { path: "f", mode: "Copy" } }, { f: "" }), ["wrong-type"]);
  assert.deepEqual(found({ ".git/x": "f", "../../x": "f" }, { f: "" }), [
    "outside-project",
    "protected-path",
  ]);
  assert.deepEqual(found({}), ["nothing-offered"]);
  assert.deepEqual(found({}, { "skills/s/SKILL.md": SKILL }, { files: [] }), ["not-published"]);
  assert.deepEqual(found({}, { "a.md": "", "b.md": "" }, { ctxr: { type: "rule", target: "file" } }), [
    "invalid-payload",
  ]);
});

test("with publishConfig.directory, that directory is what counts", () => {
  const manifest = { name: "ui", npmScaffold: { "file-mapping": { x: "a.css" } } };
  const source = project({ ...manifest, publishConfig: { directory: "dist" } }, { "a.css": "" });
  assert.equal(source.report("validate").problems[0].code, "nothing-to-publish");
  assert.equal(
    source.write({ "dist/package.json": manifest }).report("validate").problems[0].code,
    "missing-source",
  );
  source.write({ "dist/a.css": "" }).ok("validate");
});

test("it checks skills against the Agent Skills format, and parts as a project would read them", () => {
  const found = (mapping, files) => codes(author(mapping, files).report("validate"));
  for (const text of ["Body", SKILL.replace("name: s", "name: other"), SKILL.replace("Does it.", '""')]) {
    assert.deepEqual(found({}, { "skills/s/SKILL.md": text }), ["invalid-skill"], text);
  }
  assert.deepEqual(found({ "a.json": { path: "a.json", merge: "keys" } }, { "a.json": "{" }), [
    "invalid-json",
  ]);
  assert.deepEqual(found({ "a.json": { path: "a", merge: "section" } }, { a: "text" }), [
    "no-comment-syntax",
  ]);
});
