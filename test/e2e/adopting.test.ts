import assert from "node:assert/strict";
import { test } from "node:test";
import { npm, tarballOf, toolTarball } from "../support/packing";
import { project } from "../support/sandbox";

test("after add, a real install in a fresh clone gives the files and leaves git clean", () => {
  const dependencies = {
    "npm-scaffold": `file:${toolTarball()}`,
    ui: tarballOf({ name: "ui" }, { "a.js": "a" }),
  };
  const app = project({ version: "1.0.0", license: "MIT", dependencies });
  npm(app, "install");
  app.must("npx", ["npm-scaffold", "add", "node_modules/ui/a.js", "public/"]);
  const clone = app.commit().clone();
  clone.remove("node_modules");
  npm(clone, "install");
  assert.deepEqual([clone.tree(), clone.git("status", "--porcelain")], [{ "public/a.js": "a" }, ""]);
});
