import assert from "node:assert/strict";
import { test } from "node:test";
import { CHECKOUT, project } from "../support/sandbox";

const copying = (mapping, files, config = {}, own = {}) =>
  project({ npmScaffold: { "default-mode": "copy", ...config } }, own)
    .offer("ui", mapping, files)
    .commit();

test("Prettier, ESLint, tsc and Node's test runner meet neither the state nor a backup", async () => {
  const bad = "this is  ( not code";
  const own = {
    "a.test.js": bad,
    "b.ts": bad,
    "d/c.test.js": bad,
    "eslint.config.js": "module.exports = [{}];\n",
    "tsconfig.json": {},
    "own.ts": "",
  };
  const app = copying({ "a.test.js": "f", "b.ts": "f", d: "f" }, { f: "" }, {}, own);
  app.git("rm", "--cached", "-r", "a.test.js", "b.ts", "d");
  app.ok("--force");
  app.ok();
  app.ok("clean");
  app.offer("ui", { kept: "f" }, { f: "" }).ok();
  app.ok();
  assert.equal(Object.keys(app.backups()).length, 3);
  const tool = (name, ...args) => app.must(`${CHECKOUT}/node_modules/.bin/${name}`, args);
  tool("prettier", "--check", ".", "!package.json");
  tool("eslint", ".");
  tool("tsc", "--noEmit");
  app.must(process.execPath, ["--test"]);
});
