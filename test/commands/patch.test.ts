import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const TEXT = Array.from({ length: 20 }, (_, n) => `line ${n}\n`).join("");
const PATCH = "scaffold-patches/src/d/a.css.patch";
const FILE = "src/d/a.css";
const supplying = (app, text) => app.offer("ui", { d: "d" }, { "d/a.css": text, "d/b": "b" });

function edited(source = TEXT, edit = source.replace("line 2", "mine")) {
  const app = supplying(project({ npmScaffold: { "base-path": "src", "default-mode": "copy" } }), source);
  app.commit().ok();
  return app.write({ [FILE]: edit });
}

test("the edit reaches a teammate, and upstream changes keep arriving", async () => {
  const app = edited();
  const before = app.snapshot();
  assert.match(app.ok("patch", "--dry-run", FILE).stdout, /^\+mine$/m);
  assert.deepEqual(app.snapshot(), before);
  assert.equal(app.ok("patch", FILE).stderr, "");
  assert.deepEqual(app.json().npmScaffold["file-mapping"], { "d/a.css": { patch: PATCH } });
  assert.deepEqual([app.visibleToGit(), app.ok("diff").output], [[PATCH], ""]);
  app.ok("check");

  const upstream = `new first line\n${TEXT.replace("line 18", "upstream")}`;
  const teammate = project().write({
    "package.json": app.json(),
    [PATCH]: app.read(PATCH).replaceAll("\n", "\r\n"),
  });
  for (const each of [app, teammate]) {
    assert.deepEqual(codes(await supplying(each, upstream).scaffold({ mode: "symlink" })), []);
    assert.equal(each.read(FILE), upstream.replace("line 2", "mine"));
    await each.settled({ mode: "symlink" });
  }
});

test("a second edit replaces the patch", () => {
  const app = edited();
  app.ok("patch", FILE);
  app.append(FILE, "more\n");
  app.ok("patch", FILE);
  const text = app.read(FILE);
  app.remove("src");
  app.ok();
  assert.deepEqual([app.read(FILE), app.visibleToGit()], [text, [PATCH]]);
});

test("line endings, a BOM and a missing final newline come back exactly", () => {
  for (const [source, edit] of [
    ["a\r\nb\r\n", "a\r\nc\r\n"],
    ["a\nb\n", "a\r\nb\r\n"],
    ["\uFEFFa\nb", "\uFEFFa\nb\nc"],
    ["\uFFFD\n", "\uFFFD\nb\n"],
    ["", "a"],
    ["a\n", ""],
  ]) {
    const app = edited(source, edit);
    app.ok("patch", FILE);
    app.remove("src");
    app.ok();
    assert.equal(app.read(FILE), edit);
  }
});

test("a patch that no longer applies names the hunk, the file stays, and eject is a way out", async () => {
  const app = edited();
  app.ok("patch", FILE);
  const text = app.read(FILE);
  const [{ code, message, remedy }] = await supplying(app, TEXT.replace("line 2", "theirs")).refusal({
    force: true,
  });
  assert.equal(code, "patch-failed");
  assert.match(`${message} ${remedy}`, /hunk 1 \(@@ -1,6 \+1,6 @@\).*npm-scaffold patch src\/d\/a\.css/);
  app.ok("eject", FILE);
  await app.settled();
  assert.equal(app.read(FILE), text);
});

test("it refuses what a patch cannot hold, or would get wrong", () => {
  const reason = (app, path = FILE) => app.report("patch", path).problems[0].message;
  assert.match(reason(edited(), "src/d/b"), /no edit/);
  assert.match(reason(edited(TEXT, TEXT), "src/d"), /no edit/);
  assert.match(reason(edited().override({ "d/a.css": { overwrite: false } })), /not one copied file/);
  assert.match(reason(edited("a", "\0")), /not UTF-8/);
  assert.match(reason(supplying(edited(), `${TEXT}upstream\n`)), /has changed since/);
});

test("a missing or mangled patch file is an error", async () => {
  const app = edited().override({ "d/a.css": { patch: "p" } });
  assert.deepEqual(codes(await app.refusal()), ["missing-file"]);
  assert.deepEqual(codes(await app.write({ p: "nonsense" }).refusal()), ["invalid-patch"]);
  const latin1 = Buffer.from("--- a\n+++ b\n@@ -1 +1 @@\n-line 0\n+é\n", "latin1");
  assert.deepEqual(codes(await app.write({ p: latin1 }).refusal()), ["invalid-encoding"]);
});
