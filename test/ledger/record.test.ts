import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { CHECKOUT, Sandbox, actions, codes, link, project } from "../support/sandbox";

const RECORD = ".npm-scaffold/record";

async function deployed() {
  const app = project({}, { mine: "same" }).offer(
    "ui",
    { d: { path: "d", mode: "copy" }, l: "d" },
    { "d/a": "same" },
  );
  await app.commit().scaffold();
  return app;
}

test("it ignores itself, and holds no absolute path", async () => {
  const app = await deployed();
  assert.deepEqual(app.visibleToGit(), []);
  assert.doesNotMatch(app.read(RECORD), /"\//);
});

test("missing, cut short or of the wrong shape, it is rebuilt and nothing is removed", async () => {
  const app = await deployed();
  const [tree, text] = [app.tree(), app.read(RECORD)];
  const cuts = [0, 1, 30, text.length >> 1, text.length - 3].map((length) => text.slice(0, length));
  const shapes = ["null", "[]", '{"version":1,"groups":[null,{"owners":[],"paths":[1]}]}', '{"version":"1"}'];
  for (const damaged of [undefined, ...cuts, ...shapes]) {
    if (damaged === undefined) app.remove(".npm-scaffold");
    else app.write({ [RECORD]: damaged });
    assert.deepEqual(codes(await app.scaffold()), damaged === undefined ? [] : ["damaged-record"]);
    assert.deepEqual([app.tree(), codes(await app.settled())], [tree, []]);
  }
});

test("edited to point at what is not ours, it deletes nothing", async () => {
  const app = await deployed();
  app.write({ "../outside/a": "same", ".git/a": "same", out: link("../outside"), edited: "other" });
  fs.mkdirSync(app.path("../outside/empty"));
  const record = app.json(RECORD);
  const [[, ...row]] = record.groups[0].paths;
  const paths = ["../outside/a", app.path("../outside/a"), "d/../../outside/a", "out/a", ".git/a", "l/a"];
  record.groups[0].paths.push(...[...paths, "node_modules/ui/d/a", "edited"].map((path) => [path, ...row]));
  record.directories.push("../outside/empty", "out/empty", "..", "");
  await app
    .write({ [RECORD]: record, ".npm-scaffold/journal": '["staging","../outside"]\n["directory","/"]' })
    .scaffold();
  assert.deepEqual(new Sandbox(app.path("../outside")).tree(), { a: "same", "empty/": "" });
  for (const path of [".git/a", "node_modules/ui/d/a", "edited", "mine"]) assert.ok(app.has(path), path);
});

test("a newer format is refused", async () => {
  const app = (await deployed()).write({ [RECORD]: { version: 2 } });
  const [{ code, file, remedy }] = await app.refusal({ force: true });
  assert.deepEqual([code, file, remedy], ["newer-record", RECORD, "Upgrade npm-scaffold."]);
});

// Every later release must pass this with the fixture as it is.
test("a version 1 record opens whole", async () => {
  const stored = new Sandbox(`${CHECKOUT}/test-fixtures/record-v1`);
  const app = project().write({
    [`${RECORD}.json`]: stored.read("record.json"),
    ".gitignore": stored.read("gitignore"),
    "src/d/plain": "plain\n",
    "src/d/run.sh": "run\n",
    "src/d/edited": "edited since\n",
    "src/linked": link("../node_modules/ui/d"),
    "lib/all": "plain\n",
    "lib/from-process": "run\n",
  });
  assert.deepEqual(actions(await app.scaffold()), {
    "lib/all": "remove",
    "src/d/edited": "forget",
    "src/d/plain": "remove",
    "src/d/run.sh": "remove",
    "src/linked": "remove",
  });
  app.ok("clean");
  assert.deepEqual([app.tree(), app.read(".gitignore")], [{ "src/d/edited": "edited since\n" }, "dist\n"]);
});

test("backups do not pile up, and one that was worked on is not overwritten", async () => {
  const app = await deployed();
  const displace = () =>
    app.write({ "d/a": "edit", l: "" }).write({ "d/a": "edit" }).scaffold({ force: true });
  await displace();
  const first = app.backups();
  const { steps } = await displace();
  assert.deepEqual(app.backups(), first);
  app.append(steps[0].backup, " more");
  await displace();
  assert.deepEqual(Object.values(app.backups()).sort(), ["", "edit", "edit more"]);
});
