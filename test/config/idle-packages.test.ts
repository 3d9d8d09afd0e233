// Allowed packages that give a run nothing.
import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const SKILL = { "skills/a/SKILL.md": "---\nname: a\n---\n" };
const said = async (app) => codes(await app.scaffold());

test("a package that offers nothing gets a note if it is allowed by name", async () => {
  const app = project().install("plain").allow("*");
  assert.deepEqual(await said(app), []);
  assert.deepEqual(codes(app.report("init", "p*")), []);
  assert.deepEqual(await said(app.allow("plain")), ["offers-nothing"]);
  app.ok("check");
  assert.deepEqual(codes(project().install("plain").report("init", "plain")), ["offers-nothing"]);
  assert.match(
    project().install("plain").ok("init", "plain", "--dry-run").stderr,
    /plain .* offers no files/,
  );
});

test("a package that offers only skills gets a note while they are off", async () => {
  const app = project().install("tips", SKILL).allow("tips");
  assert.deepEqual(await said(app), ["skills-off"]);
  assert.deepEqual(codes(app.report("init")), ["skills-off"]);
  assert.deepEqual(codes(project().install("tips", SKILL).report("init", "tips")), []);
  app.install("other", { "skills/b/SKILL.md": "---\nname: b\n---\n" }).allow("other");
  assert.deepEqual(await said(app.configure({ skills: { only: ["b"] } })), []);
});

test("a package whose files the project skips does offer them", async () => {
  assert.deepEqual(await said(project().offer("ui", { x: "f" }, { f: "f" }).override({ x: false })), []);
});

test("a package that only a member has: the remedy deploys it from there", async () => {
  const root = project({ workspaces: ["apps/*"] }, { "apps/my web/package.json": { name: "web" } });
  const web = root.at("apps/my web");
  web.install("ui", { f: "f" }, { npmScaffold: { "file-mapping": { x: "f" } } });
  assert.match(root.cli("init", "ui").stderr, /the member apps\/my web/);
  const { stderr } = root.allow("ui").ok();
  assert.match(stderr, /the member apps\/my web/);
  assert.equal(root.cli("check").status, 1);
  const { stdout } = root.paste(stderr, /init/);
  root.paste(`\`${/To deploy now: (.*)/.exec(stdout)[1]}\``);
  assert.equal(web.read("x"), "f");
});
