import assert from "node:assert/strict";
import { test } from "node:test";
import { TEXT, changed } from "../commands/editing";
import { NPM_ENV, npm, tarballOf, toolTarball } from "../support/packing";
import { project } from "../support/sandbox";

const ui = (version, text) =>
  tarballOf(
    { name: "ui", version, npmScaffold: { "file-mapping": { a: { path: "a", mode: "copy" } } } },
    { a: text },
  );

test("two clones: edit, patch, commit, a conflicting upgrade, update, resolve, patch, pull", () => {
  const first = project(
    { devDependencies: { "npm-scaffold": `file:${toolTarball()}`, ui: ui("1.0.0", TEXT) } },
    { ".gitignore": "node_modules\n" },
  );
  const tool = (...args) => first.exec("npx", ["npm-scaffold", ...args]);
  npm(first, "install");
  tool("init", "--yes", "ui");
  npm(first, "install");
  first.write({ a: changed({ 5: "mine" }) });
  tool("patch", "a");
  const second = first.commit().clone();
  npm(second, "ci");
  assert.equal(second.read("a"), changed({ 5: "mine" }));

  const upgrade = first.exec(
    "npm",
    ["install", "--save-dev", ui("2.0.0", changed({ 5: "theirs", 15: "new" }))],
    NPM_ENV,
  );
  assert.deepEqual(
    [upgrade.status, /npm-scaffold update a/.test(upgrade.output), first.read("a")],
    [1, true, changed({ 5: "mine" })],
  );
  assert.equal(tool("update").status, 1);
  first.write({ a: first.read("a").replace(/<<<<<<<[^]*>>>>>>>.*/, "both") });
  assert.equal(tool("patch", "a").status, 0);
  npm(first, "install");
  first.commit();

  second.git("pull", "--quiet");
  npm(second, "install");
  assert.deepEqual(
    [second.read("a"), second.git("status", "--porcelain")],
    [changed({ 5: "both", 15: "new" }), ""],
  );
});
