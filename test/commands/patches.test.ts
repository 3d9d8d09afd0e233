import assert from "node:assert/strict";
import { test } from "node:test";
import { unifiedDiff } from "../../src/text/unified-diff";
import { codes, project } from "../support/sandbox";
import { TEXT, changed, deployed, remade, supplying, withPatch } from "./editing";

const PATCH = "scaffold-patches/d/a.patch";
const withOldPatch = (source, mine) =>
  deployed(source)
    .write({ [PATCH]: unifiedDiff("a/d/a", "b/d/a", source, mine) })
    .override({ "d/a": { patch: PATCH } });
const refusal = (app, ...args) => app.report(...args).problems[0].message;

test("a change two lines from a patched one is merged, in a clone with no git and no record", () => {
  const app = withPatch();
  const clone = supplying(project(app.json(), { [PATCH]: app.read(PATCH) }), changed({ 7: "theirs" }));
  assert.equal(clone.bin("npm-scaffold", [], { PATH: "" }).stderr, "");
  assert.equal(clone.read("d/a"), changed({ 5: "mine", 7: "theirs" }));
});

test("an edit never moves to lines that look alike, with a base or without", async () => {
  const rule = (name, colour = "color: red") => `${name} {\n1\n2\n3\n${colour}\n4\n5\n6\n}\n`;
  const [source, mine] = [rule(".a") + rule(".b"), rule(".a", "color: blue") + rule(".b")];
  for (const app of [withPatch(mine, source), withOldPatch(source, mine)]) {
    assert.deepEqual([codes(await app.scaffold()), app.read("d/a")], [[], mine]);
    for (const theirs of ["color: green", "color: green\nmore\nand more"]) {
      assert.deepEqual(codes(await supplying(app, rule(".a", theirs) + rule(".b")).refusal()), [
        "patch-failed",
      ]);
    }
  }
});

test("a patch with no base follows lines that have moved, and patch gives it one", async () => {
  const app = supplying(withOldPatch(TEXT, changed({ 5: "mine" })), `first\n${TEXT}`);
  await app.scaffold();
  assert.equal(app.read("d/a"), `first\n${changed({ 5: "mine" })}`);
  app.ok("patch", "d");
  await supplying(app, changed({ 7: "theirs" })).scaffold();
  assert.equal(app.read("d/a"), changed({ 5: "mine", 7: "theirs" }));
});

test("patch takes several paths or a directory, and saves all or none", () => {
  const app = deployed().write({ "d/a": "one\n", "d/b": "\0" });
  assert.deepEqual([app.cli("patch", "d/a", "d/b").status, app.has("scaffold-patches")], [1, false]);
  app.write({ "d/b": "two\n" });
  assert.deepEqual(
    app.report("patch", "d").patches.map(({ path }) => path),
    ["d/a", "d/b"],
  );
  app.ok("check");
});

test("patch removes a patch whose edit has been taken back", () => {
  const app = withPatch().write({ "d/a": TEXT });
  assert.match(app.ok("patch", "d/a").stdout, /removed the patch/);
  assert.deepEqual(app.paths(), ["d/a", "d/b"]);
  app.ok("check");
});

const mapped = (postinstall = { "ui/d": "copy out" }) =>
  project({ postinstall }).install("ui", { "d/a": TEXT, "d/b": TEXT }).commit();

test("an edit that an upgrade displaced is not saved as if it undid the upgrade", () => {
  for (const bringBack of [
    (app, stderr) => app.paste(stderr),
    (app) => app.write({ "out/a": changed({ 5: "mine", 6: "more" }) }),
  ]) {
    const app = mapped();
    app.ok();
    app
      .write({ "out/a": changed({ 5: "mine" }) })
      .install("ui", { "d/a": changed({ 15: "theirs" }), "d/b": TEXT });
    bringBack(app, app.ok().stderr);
    assert.match(refusal(app, "patch", "out/a"), /would also undo/);
    assert.deepEqual(codes(app.report("update")), ["no-base"]);
    app.write({ "out/a": changed({ 5: "mine", 15: "theirs" }) }).ok("patch", "--force", "out/a");
    assert.equal(remade(app, "out/a"), changed({ 5: "mine", 15: "theirs" }));
  }
});

test("a new edit after such an upgrade is saved", () => {
  const app = mapped();
  app.ok();
  app
    .write({ "out/a": changed({ 5: "mine" }) })
    .install("ui", { "d/a": changed({ 15: "theirs" }) })
    .ok();
  app.write({ "out/a": changed({ 9: "other", 15: "theirs" }) }).ok("patch", "out/a");
  assert.equal(remade(app, "out/a"), changed({ 9: "other", 15: "theirs" }));
});

for (const command of ["patch", "eject"]) {
  test(`${command} changes only the path that it names`, () => {
    const app = mapped({ "ui/d": "copy out", "ui/d/a": "copy old" });
    app.ok();
    app
      .write({ "out/a": "one\n", "out/b": "two\n" })
      .set({ postinstall: { "ui/d": "copy out", "ui/d/a": "copy new" } });
    app.ok(command, "out/a");
    assert.deepEqual(
      [app.read("out/b"), app.has("old"), app.has("new"), app.backups()],
      ["two\n", true, false, {}],
    );
    assert.deepEqual(
      app.block().filter((line) => line !== "/out/a"),
      ["/old", "/out/b"],
    );
  });
}

test("a concat of two parts can be patched", async () => {
  const app = mapped({ "ui/d/*": "concat all" });
  app.ok();
  app.append("all", "mine\n");
  app.ok("patch", "all");
  await app.install("ui", { "d/a": "new\n", "d/b": TEXT }).scaffold();
  assert.equal(app.read("all"), `new\n${TEXT}mine\n`);
});

test("one file in two locations: different edits are refused, and none is lost", () => {
  const app = project({ npmScaffold: { "default-mode": "copy", locations: { s: ["x", "y"] } } }).offer(
    "ui",
    { "[s]a": "a" },
    { a: TEXT },
  );
  app.ok();
  app.write({ "x/a": changed({ 2: "x" }), "y/a": changed({ 12: "y" }) });
  assert.match(refusal(app, "patch", "--force", "x/a"), /share one patch/);
  app.write({ "y/a": TEXT }).ok("patch", "x/a");
  app.write({ "y/a": changed({ 12: "y" }) });
  assert.match(refusal(app, "patch", "--force", "y/a"), /share one patch/);
  app.ok("update");
  app.ok("patch", "y/a");
  app.ok();
  assert.deepEqual([app.read("x/a"), app.read("y/a")], Array(2).fill(changed({ 2: "x", 12: "y" })));
});

test("git sees a patch whose path an ignore rule would catch", () => {
  const app = deployed(TEXT, { ".gitignore": "d/\n" }).write({ "d/a": "mine\n" });
  assert.deepEqual([app.ok("patch", "d/a").stderr, app.visibleToGit()], ["", ["scaffold-patches/d+a.patch"]]);
  const other = deployed(TEXT, { ".gitignore": "*.patch\n" }).write({ "d/a": "mine\n" });
  other.paste(other.ok("patch", "d/a").stderr);
  assert.equal(other.visibleToGit().length, 1);
});

test("a patch over mixed line endings survives text=auto and autocrlf", async () => {
  const [source, mine] = ["a\r\nb\nc\r\nd\n", "a\r\nB\r\nnew\nc\r\nd\n"];
  const app = withPatch(mine, source).write({ ".gitattributes": "* text=auto\n" }).commit();
  for (const clone of [app.clone(), app.clone("core.autocrlf=true")]) {
    assert.deepEqual([codes(await clone.scaffold()), clone.read("d/a")], [[], mine]);
  }
});

test("a source whose endings git has converted takes the patch", async () => {
  const app = supplying(withPatch(), TEXT.replaceAll("\n", "\r\n"));
  await app.scaffold();
  assert.equal(app.read("d/a"), changed({ 5: "mine" }).replaceAll("\n", "\r\n"));
});

test("a patch past the limit is refused before any write", () => {
  const app = deployed("x".repeat(9e6)).write({ "d/a": `${"x".repeat(9e6)}y` });
  const before = app.snapshot();
  assert.match(refusal(app, "patch", "d/a"), /16 MB/);
  assert.deepEqual(app.snapshot(), before);
});

test("with two patches broken, status and diff show both, and eject and patch work", async () => {
  const app = withPatch().write({ "d/b": changed({ 5: "mine" }) });
  app.ok("patch", "d/b");
  const upgrade = (each) =>
    supplying(each, changed({ 5: "theirs" }), { "d/b": changed({ 5: "theirs" }), "d/c": TEXT });
  const clone = upgrade(app.commit().clone());
  assert.deepEqual(codes(await upgrade(app).refusal()), ["patch-failed", "patch-failed"]);
  assert.equal(app.ok("status").stderr.match(/no longer applies/g).length, 2);
  assert.equal(app.ok("diff").stdout.match(/^-theirs\n\+mine$/gm).length, 2);
  app.write({ "d/c": "mine\n" }).ok("patch", "--force", "d/c");
  for (const each of [app, clone]) {
    for (const path of ["d/a", "d/b"]) each.ok("eject", path);
    assert.deepEqual([codes(await each.scaffold()), each.read("d/a")], [[], changed({ 5: "mine" })]);
  }
});

test("diff says when only the line endings differ", () => {
  const long = Array.from({ length: 10_000 }, (_, n) => `line ${n}\n`).join("");
  const app = deployed(long).write({ "d/a": long.replaceAll("\n", "\r\n") });
  assert.equal(app.ok("diff").stdout, "d/a: only the line endings differ\n");
});

test("when upstream drops or renames a patched file, every clone keeps the person's version", async () => {
  const app = withPatch().commit();
  for (const each of [app.clone(), app]) {
    const { problems } = await each.offer("ui", { d: "d" }, { "d/renamed": TEXT }).scaffold();
    assert.deepEqual([codes(problems), each.read("d/a")], [["patched-file-dropped"], changed({ 5: "mine" })]);
    assert.match(problems[0].remedy, /renamed to "d\/renamed"/);
    each.paste(problems[0].remedy);
    assert.deepEqual([codes(await each.scaffold()), each.visibleToGit()], [[], ["d/a"]]);
  }
  const old = withOldPatch(TEXT, "mine\n");
  await old.scaffold();
  assert.deepEqual(
    [codes(await old.offer("ui", {}, {}).scaffold()), old.read("d/a")],
    [["patched-file-dropped", "offers-nothing"], "mine\n"],
  );
});

test("a patch for a package that the install left out makes nothing", async () => {
  const clone = withPatch()
    .set({ dependencies: {}, devDependencies: { ui: "*" } })
    .commit()
    .clone();
  clone.remove("node_modules");
  assert.deepEqual([codes(await clone.scaffold()), clone.has("d")], [["package-omitted"], false]);
});

test("ejecting says when the file had to be made from its patch alone", () => {
  const app = supplying(withPatch(), changed({ 5: "theirs" })).commit();
  assert.deepEqual(codes(app.clone().report("eject", "d/a")), ["ejected-from-patch"]);
  assert.deepEqual(codes(app.report("eject", "d/a")), []);
});

test("a patch and a replacement hold where git has converted the endings of one of the joined files", async () => {
  const replace = [{ find: "one\ntwo", with: "one\n2" }];
  for (const [from, to] of [
    ["line 19", "mine"],
    ["three", "mine"],
  ]) {
    const app = supplying(project({}, { own: "one\ntwo\nthree\n" }), TEXT).override({
      "d/a": { append: "own", replace },
    });
    await app.commit().scaffold();
    app.write({ "d/a": app.read("d/a").replace(from, to) }).ok("patch", "d/a");
    const clone = app.commit().clone("core.autocrlf=true");
    for (const source of [TEXT, changed({ 1: "theirs" })]) {
      for (const each of [app, clone]) assert.deepEqual(codes(await supplying(each, source).scaffold()), []);
      assert.equal(clone.read("d/a").replaceAll("\r", ""), app.read("d/a"));
    }
  }
});

test("a patch gives the same after a commit hook has stripped its trailing blanks", () => {
  const source = changed({ 3: "context  ", 4: "", 5: "goes\t", 6: " " });
  const mine = source.replace("goes\t", "a hard break  \n\t\nplain");
  for (const [app, expected] of [
    [withPatch(mine, source), mine],
    [
      deployed(source)
        .write({
          "scaffold-patches/d/a.patch": unifiedDiff("a", "b", source, source.replace("goes\t", "mine")),
        })
        .override({ "d/a": { patch: "scaffold-patches/d/a.patch" } }),
      source.replace("goes\t", "mine"),
    ],
  ]) {
    const path = "scaffold-patches/d/a.patch";
    app.write({ [path]: app.read(path).replace(/[ \t]+$/gm, "") });
    assert.equal(remade(app, "d/a"), expected);
  }
});
