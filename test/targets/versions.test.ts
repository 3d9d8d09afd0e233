import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const release = (app, version, more = {}) =>
  app.install("a", { "d/x.js": version, "d/y.js": "y", ...more }, { version });
const versioned = (key, path, mode = "copy") =>
  release(project(), "1.0.0")
    .override({ [key]: { from: "a", path, mode } })
    .commit();
const status = (app) => app.git("status", "--porcelain");

for (const [key, path, mode] of [
  ["public/a-{version}", "d"],
  ["a/{version}/js", "d"],
  ["a-{version}.min.js", "d/x.js"],
  ["public/a-{version}", "d", "symlink"],
]) {
  test(`a bump leaves git clean: ${key} as ${mode ?? "copies"}`, async () => {
    const app = versioned(key, path, mode);
    await app.scaffold();
    for (const clone of [app.commit().clone(), app]) {
      await release(clone, "2.0.0-rc.1", { "d/z.js": "z" }).scaffold();
      assert.deepEqual(
        [status(clone), clone.paths().every((each) => each.includes("2.0.0-rc.1"))],
        ["", true],
      );
      await clone.settled();
      clone.ok("add", "a/d/y.js", "other/");
      assert.deepEqual([clone.block().length, clone.block().join().includes("2.0.0")], [2, false]);
    }
  });
}

for (const hook of [undefined, "postinstall"]) {
  test(`git sees an edit, before and after a bump${hook ? ", in a run that reads one map" : ""}`, () => {
    const app = versioned("a-{version}", "d").set({ prepare: {} });
    const run = () => app.bin("npm-scaffold", [], { npm_lifecycle_event: hook });
    run();
    app.commit().write({ "a-1.0.0/x.js": "mine", "a-notes/x": "mine" });
    run();
    assert.deepEqual(app.visibleToGit(), ["a-1.0.0/x.js", "a-notes/x"]);
    release(app, "2.0.0");
    for (const { status: code } of [run(), run()]) assert.equal(code, 0);
    assert.deepEqual(app.visibleToGit(), ["a-1.0.0/x.js", "a-notes/x"]);
  });
}

test("__version:package__ is filled in a template, in its name and in a replacement", async () => {
  const app = release(
    project({}, { t: "a-__version:a__ __version:@s/b__ __version__", banner: "/* __version:a__ */" }),
    "1.2.3",
  )
    .install("@s/b", {}, { version: "4.5.6" })
    .override({
      "t-__version:@s/b__": { from: ".", path: "t", template: true },
      x: { from: "a", path: "d/x.js", replace: [{ find: "__version:a__", with: "v__version:@s/b__" }] },
      y: { from: "a", path: "d/y.js", prepend: "banner", template: true },
    });
  await app.scaffold();
  assert.deepEqual(["t-4.5.6", "x", "y"].map(app.read), [
    "a-1.2.3 4.5.6 __version__",
    "v4.5.6",
    "/* 1.2.3 */\ny",
  ]);
  app.ok();
  release(app, "2.0.0").ok();
  assert.match(app.read("t-4.5.6"), /^a-2.0.0 /);
});

test("the version of a missing package is an error, and that of an omitted one leaves the file", async () => {
  const app = project({}, { t: "__version:dev__" }).override({
    out: { from: ".", path: "t", template: true },
  });
  assert.deepEqual(codes(await app.refusal()), ["missing-package"]);
  await app.install("dev", {}, {}, "devDependencies").scaffold();
  app.remove("node_modules/dev");
  assert.deepEqual(
    [codes(await app.settled()), app.read("out"), app.block()],
    [["package-omitted"], "1.0.0", ["/out"]],
  );
});
