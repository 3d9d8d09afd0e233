// Side by side with `npm-skills@0.5.1 extract`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { installed, withPackages } from "../support/registry";
import { codes, executable, project } from "../support/sandbox";

const PACKAGES = { "npm-skills": "0.5.1", "@trpc/server": "11.25.2", "eslint-vitest-rule-tester": "3.2.0" };
const REAL = ["@trpc/server", "eslint-vitest-rule-tester"];

const extract = (app) => app.must(process.execPath, [`${installed(PACKAGES)}/.bin/npm-skills`, "extract"]);
const skillsIn = (app) =>
  Object.entries(app.tree("base64")).filter(([path]) => !path.endsWith("-manifest.json"));

function withMadeUpPackages(app) {
  const files = {
    "skills/Release Notes/SKILL.md": "notes",
    "skills/Release Notes/inner/SKILL.md": "inner",
    "skills/group/a_b.c/SKILL.md": "grouped",
    "skills/group/a_b.c/.run": executable("run"),
    "docs/only/SKILL.md": "docs",
  };
  return app
    .install("@acme/My.Kit", files)
    .install("dev", files, { npmSkills: { publish: { export: ["group"] } } }, "devDependencies")
    .install("moved", files, { npmSkills: { publish: { source: "docs" } } })
    .install("private", files, { npmSkills: { publish: false } })
    .install("single", { "skills/SKILL.md": "single" })
    .install("undeclared", files, {}, null);
}

for (const [title, manifest, files] of [
  ["the defaults", { npmSkills: { consume: {} } }],
  ["only", { npmSkills: { consume: { only: ["@*/*", "eslint-*"] } } }],
  [
    "map and output",
    { npmSkills: { consume: { map: { "@acme/My.Kit": "docs", moved: "skills" }, output: "out/s" } } },
  ],
  [
    "a policy file, which wins",
    { npmSkills: { consume: { output: "no" } } },
    { "npm-skills.policy.json": { consume: { only: ["@trpc/server"] } } },
  ],
]) {
  test(`the same tree with ${title}`, async () => {
    const [theirs, mine] = [0, 1].map(() =>
      withMadeUpPackages(withPackages(project(manifest, files), REAL, PACKAGES)),
    );
    extract(theirs);
    assert.deepEqual(codes(await mine.commit().scaffold()), []);
    assert.deepEqual(skillsIn(mine), skillsIn(theirs));
    assert.ok(mine.paths().some((path) => /trpc-server-.*SKILL\.md/.test(path)));
    assert.deepEqual(mine.visibleToGit(), []);
  });
}

test("folders in its manifest are taken over, and others are left", async () => {
  const app = project({ npmSkills: { consume: { output: "s" } } }, { "s/my-own/SKILL.md": "own" });
  extract(app.install("p", { "skills/a/SKILL.md": "1", "skills/gone/SKILL.md": "gone" }));
  await app.install("p", { "skills/a/SKILL.md": "2" }).scaffold();
  assert.deepEqual(
    [app.read("s/p-a/SKILL.md"), app.has("s/p-gone"), app.has("s/my-own")],
    ["2", false, true],
  );
  assert.deepEqual(Object.values(app.backups()).sort(), ["1", "gone"]);
  await app.settled();
});
