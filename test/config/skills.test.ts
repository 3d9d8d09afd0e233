import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const SKILLS = {
  "skills/review/SKILL.md": "review",
  "skills/review/notes.md": "",
  "skills/forms/login/SKILL.md": "login",
};
const withSkills = (npmScaffold, manifest = {}, files = SKILLS) =>
  project({ npmScaffold }).install("@acme/ui", files, manifest).allow("@acme/ui");

async function deployed(app, notes = []) {
  assert.deepEqual(codes(await app.scaffold()), notes);
  await app.settled();
  return app.paths();
}

test("with no opt-in, or from a package that is not allowed, no skill is deployed", async () => {
  assert.deepEqual(await deployed(withSkills({}), ["skills-off"]), []);
  assert.deepEqual(await deployed(withSkills({ skills: true }).configure({ "allowed-packages": [] })), []);
});

test("each skill keeps its folder name, in every skills location", async () => {
  assert.deepEqual(await deployed(withSkills({ skills: true })), [
    ".agents/skills/login",
    ".agents/skills/review",
  ]);
  const app = withSkills({ skills: true, "base-path": "src", locations: { skills: ["a", "b"] } });
  assert.deepEqual(await deployed(app.override({ "[skills]login": false })), ["a/review", "b/review"]);
});

for (const mode of ["symlink", "copy"]) {
  test(`${mode}: a clash is a conflict, settled by from or by the prefix`, async () => {
    const app = withSkills({ skills: true, "default-mode": mode, locations: { skills: "s" } });
    app.install("kit", { "skills/review/SKILL.md": "kit" }).allow("kit");
    const [{ code, remedy }] = await app.refusal();
    assert.equal(code, "conflict");
    assert.ok(remedy.includes('"[skills]review": { "from": "@acme/ui" }'), remedy);
    await deployed(app.override({ "[skills]review": { from: "kit" } }));
    assert.deepEqual([app.read("s/review/SKILL.md"), app.has("s/review/notes.md")], ["kit", false]);
    await deployed(app.override({}).configure({ skills: { prefix: true } }));
    const folders = [...new Set(app.block().map((line) => line.split("/")[2]))];
    assert.deepEqual(folders, ["acme-ui-forms-login", "acme-ui-review", "kit-review"]);
  });
}

test("a package's publish settings hold", async () => {
  const publishing = (publish, files, notes) =>
    deployed(
      withSkills({ skills: true, locations: { skills: "s" } }, { npmSkills: { publish } }, files),
      notes,
    );
  assert.deepEqual(await publishing(false, SKILLS, ["offers-nothing"]), []);
  assert.deepEqual(await publishing({ export: false }, SKILLS, ["offers-nothing"]), []);
  assert.deepEqual(await publishing({ export: ["forms"] }), ["s/login"]);
  assert.deepEqual(await publishing({ source: "docs" }, { ...SKILLS, "docs/x/SKILL.md": "" }), ["s/x"]);
});

const artifact = (app, name, ctxr, files) => app.install(name, { "README.md": "", ...files }, { ctxr });

test("a ctxr package deploys as its type", async () => {
  const app = project().allow("@ctxr/*");
  artifact(app, "@ctxr/skill-review", { type: "skill", target: "folder" }, { "SKILL.md": "skill" });
  for (const type of ["agent", "command", "rule", "output-style"]) {
    artifact(app, `@ctxr/${type}`, { type, target: "file" }, { [`my-${type}.md`]: type });
  }
  assert.deepEqual(await deployed(app), [
    ".claude/agents/my-agent.md",
    ".claude/commands/my-command.md",
    ".claude/output-styles/my-output-style.md",
    ".claude/rules/my-rule.md",
    ".claude/skills/ctxr-skill-review/README.md",
    ".claude/skills/ctxr-skill-review/SKILL.md",
    ".claude/skills/ctxr-skill-review/package.json",
  ]);
  assert.equal(app.read(".claude/skills/ctxr-skill-review/SKILL.md"), "skill");
});

test("a team brings its installed members, even if teams include each other", async () => {
  const app = project({ npmScaffold: { locations: { rules: "r" } } }).allow("team");
  artifact(app, "team", { type: "team", includes: ["@x/rule@^1", "inner", "absent"] });
  artifact(app, "inner", { type: "team", includes: ["team", "@x/rule"] });
  artifact(app, "@x/rule", { type: "rule", target: "file" }, { "strict.md": "" });
  artifact(app, "stranger", { type: "rule", target: "file" }, { "other.md": "" });
  assert.deepEqual([codes(await app.scaffold()), app.paths()], [["package-not-installed"], ["r/strict.md"]]);
});

test("a broken ctxr block is an error", async () => {
  const refusal = async (ctxr, files) =>
    codes(await artifact(project().allow("p"), "p", ctxr, files).refusal());
  assert.deepEqual(await refusal({ type: "Skill", target: "folder" }), ["wrong-type"]);
  assert.deepEqual(await refusal({ type: "rule" }), ["wrong-type"]);
  assert.deepEqual(await refusal({ type: "rule", target: "file" }, { "a.md": "", "b.md": "" }), [
    "invalid-payload",
  ]);
});
