import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const skill = (name) => `---\nname: ${name}\ndescription: Does it.\n---\nBody\n`;
const withSkills = (skills, files, manifest) =>
  project({ npmScaffold: { skills } }).install("@acme/ui", files, manifest).allow("@acme/ui");
const TWO = { "skills/a/SKILL.md": skill("a"), "skills/b/SKILL.md": skill("b") };

async function deployed(app, expected = []) {
  assert.deepEqual(codes(await app.scaffold()), expected);
  await app.settled();
  return app.paths().map((path) => path.replace(".agents/skills/", ""));
}

test("a root SKILL.md and dist/skills are found, and a built copy is no second skill", async () => {
  const files = { ...TWO, "dist/skills/a/SKILL.md": skill("a"), "dist/skills/c/SKILL.md": skill("c") };
  assert.deepEqual(await deployed(withSkills(true, files)), ["a", "b", "c"]);
  const app = withSkills(true, { "SKILL.md": skill("whole") });
  await deployed(app);
  assert.equal(app.read(".agents/skills/whole/SKILL.md"), skill("whole"));
});

test("npm: entries lead to declared dependencies, for their skills only", async () => {
  const skills = [{ source: "npm:dep", skills: ["a", "typo"] }, "npm:stranger", "owner/repo"];
  const app = withSkills(true, {}, { skills, dependencies: { dep: "1" } })
    .install("dep", { ...TWO, f: "" }, { npmScaffold: { "file-mapping": { f: "f" } } }, null)
    .install("stranger", { "skills/c/SKILL.md": skill("c") }, {}, null);
  assert.deepEqual(await deployed(app, ["undeclared-skill-source", "unmatched-skill", "remote-skills"]), [
    "a",
  ]);
});

test("agents name the directories, and only picks skills", async () => {
  const app = withSkills({ agents: ["claude-code", "codex", "cursor"], only: ["a", "bb"] }, TWO);
  assert.deepEqual(await deployed(app, ["unmatched-skill"]), ["a", ".claude/skills/a"]);
  const [{ remedy }] = await app.configure({ skills: { agents: ["claude"] } }).refusal();
  assert.match(remedy, /claude-code/);
});

test("init offers the agents that the project shows signs of", () => {
  const app = withSkills(true, TWO).write({ "CLAUDE.md": "", "AGENTS.md": "" });
  assert.match(app.ok("init").stdout, /\["claude-code","codex"\]/);
  app.ok("init", "--yes");
  assert.deepEqual(app.json().npmScaffold.skills, { agents: ["claude-code", "codex"] });
});

test("a skill's name equals its folder, and the package's own file stays as it is", async () => {
  const app = withSkills({ prefix: true }, { "skills/a/SKILL.md": skill("a"), "skills/a/more.md": "more" });
  await deployed(app);
  assert.deepEqual(
    [
      ".agents/skills/acme-ui-a/SKILL.md",
      ".agents/skills/acme-ui-a/more.md",
      "node_modules/@acme/ui/skills/a/SKILL.md",
    ].map(app.read),
    [skill("acme-ui-a"), "more", skill("a")],
  );
  const odd = withSkills(true, { "skills/My_Skill/SKILL.md": skill("Other") });
  await deployed(odd);
  assert.equal(odd.read(".agents/skills/my-skill/SKILL.md"), skill("my-skill"));
});
