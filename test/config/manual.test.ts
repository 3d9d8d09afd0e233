// The examples in the manual of @freelygive/npm-scaffold, whose config must keep working.
import assert from "node:assert/strict";
import { test } from "node:test";
import { actions, codes, project } from "../support/sandbox";

const NAME = "@your-org/shared-components";
const FILES = {
  "components/button/index.jsx": "button",
  "components/button/component.yml": "yml",
  "components/button/styles.css": "css",
  "components/card/index.jsx": "card",
  "stories/button.stories.tsx": "story",
  "tests/button.stories.tsx": "test",
  "skills/content-management/SKILL.md": "skill",
  "alt/source.js": "alternative",
};
const BY_FILE = {
  "components/button/index.jsx": "components/button/index.jsx",
  "components/button/component.yml": "components/button/component.yml",
  "stories/components/button.stories.tsx": "stories/button.stories.tsx",
  "stories/tests/button.stories.tsx": "tests/button.stories.tsx",
};
const BY_DIRECTORY = { "components/button": "components/button", "components/card": "components/card" };
const INDEX = "src/components/button/index.jsx";

const consumer = (mapping, config = {}) =>
  project({ npmScaffold: { "base-path": "src", ...config } }).offer(NAME, mapping, FILES);

for (const [title, config] of [
  ["the quick start", {}],
  ["every default spelt out", { "default-mode": "symlink", gitignore: true, "file-mapping": {} }],
]) {
  test(`${title} links each file under base-path, and ignores it`, async () => {
    const app = consumer(BY_FILE, config).commit();
    assert.deepEqual(codes(await app.scaffold()), []);
    const from = `-> ../../../node_modules/${NAME}`;
    assert.deepEqual(app.tree(), {
      [INDEX]: `${from}/components/button/index.jsx`,
      "src/components/button/component.yml": `${from}/components/button/component.yml`,
      "src/stories/components/button.stories.tsx": `${from}/stories/button.stories.tsx`,
      "src/stories/tests/button.stories.tsx": `${from}/tests/button.stories.tsx`,
    });
    assert.deepEqual(app.visibleToGit(), []);
    await app.settled();
  });
}

test("a package that is not allowed deploys nothing", async () => {
  const app = consumer(BY_FILE).configure({ "allowed-packages": [] });
  assert.deepEqual((await app.settled()).steps, []);
});

test("without base-path, keys are relative to the project", async () => {
  const app = consumer(BY_DIRECTORY, { "base-path": undefined });
  await app.scaffold();
  assert.deepEqual(app.paths(), ["components/button", "components/card"]);
});

test("a directory is one link, or in copy mode each of its files", async () => {
  const app = consumer(BY_DIRECTORY);
  await app.scaffold();
  assert.deepEqual(app.block(), ["/src/components/button", "/src/components/card"]);
  await app.configure({ "default-mode": "copy" }).scaffold();
  assert.deepEqual(app.tree(), {
    "src/components/button/component.yml": "yml",
    [INDEX]: "button",
    "src/components/button/styles.css": "css",
    "src/components/card/index.jsx": "card",
  });
  assert.deepEqual(
    app.block(),
    app.paths().map((path) => `/${path}`),
  );
});

test("location prefixes: a named one, [base], and an unknown one", async () => {
  const mapping = {
    "components/button/index.jsx": "components/button/index.jsx",
    "[skills]content-management/SKILL.md": "skills/content-management/SKILL.md",
    "[base]foo": "alt/source.js",
    "[elsewhere]bar": "alt/source.js",
  };
  const app = consumer(mapping, { locations: { skills: ".claude/skills" } });
  await app.scaffold();
  assert.deepEqual(app.paths(), [".claude/skills/content-management/SKILL.md", "bar", INDEX, "src/foo"]);
});

test("overrides: a mode, and false", async () => {
  const app = consumer(BY_FILE).override({
    "components/button/index.jsx": { mode: "copy" },
    "stories/tests/button.stories.tsx": false,
  });
  await app.scaffold();
  assert.equal(app.tree()[INDEX], "button");
  assert.ok(app.isLink("src/components/button/component.yml"));
  assert.ok(!app.has("src/stories/tests"));
});

test("overrides: a link in copy mode, and one file of a copied directory skipped", async () => {
  const app = consumer(BY_DIRECTORY, { "default-mode": "copy" }).override({
    "components/button/styles.css": false,
    "components/card": { mode: "symlink" },
  });
  await app.scaffold();
  assert.deepEqual(app.paths(), ["src/components/button/component.yml", INDEX, "src/components/card"]);
});

test("overrides: overwrite false leaves an existing file, even with force", async () => {
  const app = consumer(BY_FILE)
    .override({ "components/button/index.jsx": { overwrite: false } })
    .write({ [INDEX]: "mine" });
  assert.deepEqual(codes(await app.scaffold({ force: true })), []);
  assert.equal(app.read(INDEX), "mine");
  assert.ok(!app.block().includes(`/${INDEX}`));
});

test("overrides: path redirects to another file of the package", async () => {
  const app = consumer(BY_FILE).override({ "components/button/index.jsx": { path: "alt/source.js" } });
  await app.scaffold();
  assert.equal(app.read(INDEX), "alternative");
});

test("flags: --mode, --no-gitignore, --dry-run, --verbose, --force", () => {
  const app = consumer(BY_FILE).write({ [INDEX]: "mine" });
  const before = app.snapshot();
  assert.match(app.ok("--dry-run").stdout, /create +src\/stories\/tests\/button.stories.tsx/);
  assert.deepEqual(app.snapshot(), before);
  assert.match(app.ok("--mode", "copy", "--no-gitignore").stderr, /Kept src\/components\/button\/index.jsx/);
  assert.equal(app.tree()["src/components/button/component.yml"], "yml");
  assert.ok(!app.has(".gitignore"));
  assert.match(app.ok("-f", "-v").stdout, /replace +src\/components\/button\/index.jsx/);
  assert.equal(app.read(INDEX), "button");
  assert.deepEqual(Object.values(app.backups()), ["mine"]);
});

test("the block follows the mappings, and leaves the rest of .gitignore", async () => {
  const mapping = { ...BY_DIRECTORY, "stories/components/button.stories.tsx": "stories/button.stories.tsx" };
  const app = consumer(mapping, { "default-mode": "copy" }).write({ ".gitignore": "dist\n" });
  await app.scaffold();
  assert.equal(
    app.read(".gitignore"),
    `dist
# >>> npm-scaffold (managed section, do not edit) >>>
/src/components/button/component.yml
/src/components/button/index.jsx
/src/components/button/styles.css
/src/components/card/index.jsx
/src/stories/components/button.stories.tsx
# <<< npm-scaffold <<<
`,
  );
  const report = await app.offer(NAME, BY_DIRECTORY, FILES).scaffold();
  assert.deepEqual(actions(report), { "src/stories/components/button.stories.tsx": "remove" });
  assert.deepEqual(
    app.block(),
    app.paths().map((path) => `/${path}`),
  );
});

test("gitignore false writes no block", async () => {
  const app = consumer(BY_FILE, { gitignore: false });
  await app.scaffold();
  assert.ok(app.has(INDEX) && !app.has(".gitignore"));
});

test("two packages for one path conflict, until an override disables it", async () => {
  const app = consumer(BY_FILE).offer("other", { "components/button/index.jsx": "a" }, { a: "other" });
  const [conflict, ...others] = await app.refusal();
  assert.deepEqual([conflict.code, others], ["conflict", []]);
  assert.match(conflict.message, /@your-org\/shared-components.*other/);
  await app.override({ "components/button/index.jsx": false }).scaffold();
  assert.ok(!app.has(INDEX) && app.has("src/components/button/component.yml"));
});

test("the multi-project example", async () => {
  const name = "@freelygive/casa-brugal-components";
  const mapping = { ...BY_DIRECTORY, "stories/components/button.stories.tsx": "stories/button.stories.tsx" };
  const app = project({ npmScaffold: { "base-path": "src", locations: { skills: ".claude/skills" } } });
  app.offer(name, mapping, FILES).commit().hook("postinstall");
  assert.deepEqual(app.tree(), {
    "src/components/button": `-> ../../node_modules/${name}/components/button`,
    "src/components/card": `-> ../../node_modules/${name}/components/card`,
    "src/stories/components/button.stories.tsx": `-> ../../../node_modules/${name}/stories/button.stories.tsx`,
  });
  assert.deepEqual(app.visibleToGit(), []);
});
