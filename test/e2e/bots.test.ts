// The manual's recipes for CI and for a bot's branch, as the page prints them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "yaml";
import { NPM_ENV, npm, tarballOf, toolTarball } from "../support/packing";
import { CHECKOUT, Sandbox, project, succeeded } from "../support/sandbox";

const [CI, WORKFLOW] = [...new Sandbox(CHECKOUT).read("docs/teams.md").matchAll(/```yaml\n([^]*?)```/g)].map(
  ([, text]) => parse(text),
);

function play(origin, steps) {
  const runner = origin.clone();
  return runner.exec("sh", ["-ec", steps.flatMap(({ run }) => run ?? []).join("\n")], NPM_ENV);
}

test("CI fails on a bot's bump, and passes once the workflow has added its files", () => {
  const [first, second] = ["1", "2"].map((text) =>
    tarballOf({ name: "ui", version: `${text}.0.0` }, { "a.js": text }),
  );
  const app = project({ dependencies: { "npm-scaffold": `file:${toolTarball()}`, ui: first } });
  npm(app, "install");
  app.commit().ok("add", "ui/a.js", "public/", "--commit");
  npm(app, "install", second, "--package-lock-only", "--ignore-scripts");
  const origin = new Sandbox();
  origin.git("clone", "--quiet", "--bare", app.commit().root, ".");
  assert.match(play(origin, CI).stderr, /npm-scaffold\.lock and public\/a\.js are not committed/);
  succeeded(play(origin, WORKFLOW.jobs.deploy.steps));
  assert.equal(origin.git("show", "HEAD:public/a.js"), "2");
  succeeded(play(origin, CI));
});
