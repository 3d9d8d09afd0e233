import assert from "node:assert/strict";
import { test } from "node:test";
import * as api from "../../src/index";
import { CHECKOUT, project } from "../support/sandbox";

const withLibrary = () => project().install("p", { a: "a", b: "b", c: "c" });

test("it exports only what is promised", () => {
  const names = ["ScaffoldError", "command", "plan", "prepare", "process", "scaffold"];
  assert.deepEqual(Object.keys(require(CHECKOUT)).sort(), names);
});

test("process() calls never undo each other, in turn or at once", async () => {
  const app = withLibrary();
  const run = (name) => api.process({ [`p/${name}`]: "copy lib/" }, { cwd: app.root });
  await run("a");
  await Promise.all([run("b"), run("c"), app.scaffold()]);
  await run("b");
  assert.deepEqual(app.tree(), { "lib/a": "a", "lib/b": "b", "lib/c": "c" });
  assert.equal(app.json(".npm-scaffold/record").groups.length, 3);
  assert.ok(!app.has(".gitignore"));
});

test("process() takes allow, absolute paths, and a directory with no package.json", async () => {
  const app = withLibrary().at("plain").write({ own: "own" });
  const map = { "p/a": ["copy lib/", "link links/"], [app.path("own")]: `copy ${app.path("abs")}/` };
  await api.process(map, { cwd: app.root, allow: ["copy"] });
  assert.deepEqual(app.paths(), ["abs/own", "lib/a", "own"]);
});

test("command() runs one entry", async () => {
  const app = withLibrary();
  await api.command("link", "p/a", "lib/", undefined, { cwd: app.root });
  await api.command("concat", "p/", "all", { list: ["c", "b"] }, { cwd: app.root });
  assert.deepEqual(app.tree(), { all: "cb", "lib/a": "-> ../node_modules/p/a" });
});

test("bad arguments reject with coded problems", async () => {
  const cwd = withLibrary().root;
  await assert.rejects(api.process({ "p/z": "copy o/" }, { cwd }), {
    name: "ScaffoldError",
    code: "missing-input",
  });
  await assert.rejects(api.scaffold({ cwd, mode: "link" }), { code: "wrong-type", message: /symlink/ });
  await assert.rejects(api.scaffold({ cwd: `${cwd}/nope` }), { code: "missing-file" });
  assert.throws(() => api.prepare({ a: "copy" }), { code: "invalid-entry" });
});

test("the library neither prints nor exits, and its plan is plain data", async () => {
  const app = withLibrary().set({ postinstall: { "p/a": "copy o/" }, npmScaffold: { nonsense: 1 } });
  const plan = await app.plan();
  assert.deepEqual(JSON.parse(JSON.stringify(plan)), plan);
  const script = `const api = require(${JSON.stringify(CHECKOUT)});
    api.scaffold().then(() => api.process({ nope: "copy o/" })).catch(() => console.log("caught"))`;
  assert.equal(app.must(process.execPath, ["-e", script]).output, "caught\n");
});
