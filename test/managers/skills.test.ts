import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { npm, tarballOf, toolTarball } from "../support/packing";
import { project } from "../support/sandbox";
import { MANAGERS } from "./managers";

const SKILL = "---\nname: review\ndescription: Reviews.\n---\n";
const devDependencies = { "npm-scaffold": `file:${toolTarball()}` };

test("refs are links in development, and real files in the tarball", () => {
  const refs = [{ source: "docs", destination: "skills/review/references" }];
  const app = project(
    {
      name: "ui",
      version: "1.0.0",
      private: false,
      files: ["skills"],
      devDependencies,
      npmSkills: { publish: { refs } },
    },
    { "skills/review/SKILL.md": SKILL, "docs/guide.md": "guide" },
  );
  npm(app, "install");
  assert.match(app.cli("validate").stderr, /no prepack script/);
  app.ok("init", "--yes");
  app.ok("validate");
  npm(app, "install");
  assert.ok(app.isLink(refs[0].destination));
  npm(app, "pack");
  assert.equal(
    app.must("tar", ["-xOf", "ui-1.0.0.tgz", "package/skills/review/references/guide.md"]).stdout,
    "guide",
  );
  assert.ok(app.isLink(refs[0].destination));
});

test("beside pnpm's own links, each skill is there once", () => {
  const { run } = MANAGERS["pnpm 12"];
  const dependencies = { ui: tarballOf({ name: "ui" }, { "skills/review/SKILL.md": SKILL }) };
  const app = project({
    dependencies,
    devDependencies,
    scripts: { postinstall: "npm-scaffold" },
    npmScaffold: { "allowed-packages": ["ui"], skills: true },
  });
  const skills = () => app.paths().filter((path) => /^\.agents\/skills\/\w/.test(path));
  app.write({ "pnpm-workspace.yaml": "optimisticRepeatInstall: false\n" });
  run(app, "install");
  assert.deepEqual(skills(), [".agents/skills/review"]);
  run(app, "permissions", "approve", "--all");
  assert.doesNotMatch(run(app, "install").output + run(app, "install").output, /warning/);
  assert.equal(skills().length, 1);
  assert.match(app.read(".agents/skills/.gitignore"), /# pnpm/);
  assert.equal(app.read(`${skills()[0]}/SKILL.md`), SKILL);
  app.ok("check");

  // In a fresh clone pnpm is first, and takes the skill's own name.
  const clone = app
    .override({ "[skills]review": { mode: "copy" } })
    .commit()
    .clone();
  clone.remove("node_modules");
  fs.mkdirSync(clone.path(".agents"), { recursive: true });
  assert.deepEqual(run(clone, "install").output.match(/warning: \w+ \w+ \w+ \w+/g), [
    "warning: You have an override",
  ]);
  clone.write({
    "pnpm-workspace.yaml": clone.read("pnpm-workspace.yaml").replace("skills: true", "skills: false"),
  });
  assert.doesNotMatch(run(clone, "install").output, /warning/);
  assert.equal(clone.isLink(".agents/skills/review"), false);
});
