import assert from "node:assert/strict";
import { test } from "node:test";
import { binPath, codes, link, project } from "../support/sandbox";

const SHARED = "../../.claude/skills";
const offer = (name, text = name) => [
  { [`${name}/SKILL.md`]: text },
  { npmScaffold: { "file-mapping": { [`[skills]${name}`]: name } } },
];
const member = (allowed, mode = "copy") => ({
  npmScaffold: { "allowed-packages": allowed, "default-mode": mode, locations: { skills: SHARED } },
});

function workspace(a, b, manifest = { workspaces: ["packages/*"] }) {
  const files = {
    "packages/a/package.json": a,
    "packages/b/package.json": b,
    "packages/idle/package.json": {},
  };
  const root = project(manifest, files);
  for (const name of ["one", "two", "both"]) root.install(name, ...offer(name));
  return [root.commit(), root.at("packages/a"), root.at("packages/b")];
}

test("a member finds a hoisted package, with or without the prefix", () => {
  const [, a] = workspace({ postinstall: { "one/one": "link l/", "node_modules/two/two": "copy l/" } }, {});
  a.hook("postinstall");
  assert.deepEqual(a.tree(), { "l/one": "-> ../../../node_modules/one/one", "l/two/SKILL.md": "two" });
});

for (const [title, manifest, files] of [
  ["a list", { workspaces: ["packages/*"] }, {}],
  ["an object", { workspaces: { packages: ["./packages/a/", "packages/b"] } }, {}],
  ["pnpm's file", {}, { "pnpm-workspace.yaml": "packages:\n  - 'packages/**'\n  - '!**/fixture'\n" }],
]) {
  test(`--workspaces runs each member that has a config, from ${title}`, () => {
    const [root] = workspace({ postinstall: { "one/one": "copy l/" } }, member(["two"]), manifest);
    root.write({ ...files, "packages/b/fixture/package.json": member(["one"]) });
    assert.equal(
      root.ok("--workspaces").output,
      "npm-scaffold packages/a: 1 created, .gitignore updated\nnpm-scaffold packages/b: 1 created, .gitignore updated\n",
    );
    assert.deepEqual(
      root.report("--workspaces").members.map(({ changed }) => changed),
      [false, false],
    );
  });
}

test("a member that fails does not stop the others, and a source package is not run as a project", () => {
  const [root, , b] = workspace(
    { postinstall: { nope: "copy l/" } },
    { postinstall: { "one/one": "copy l/" } },
  );
  root
    .at("packages/ui")
    .write({ "package.json": { name: "ui", npmScaffold: { "file-mapping": { f: "f" } } }, f: "" });
  const { status, stdout } = root.cli("--workspaces");
  assert.deepEqual(
    [status, stdout.match(/packages\/\w+/g), b.has("l/one")],
    [1, ["packages/a", "packages/b"], true],
  );
  assert.deepEqual(codes(project().report("--workspaces")), ["no-workspaces"]);
});

for (const mode of ["copy", "symlink"]) {
  test(`${mode}: members that share a location keep each other's files and lines`, async () => {
    const [root, a, b] = workspace(member(["one", "both"], mode), member(["two", "both"], mode));
    const skills = () => ["both", "one", "two"].filter((name) => root.has(`.claude/skills/${name}`));
    const runs = [a, b, a, b].map((each) => each.start([binPath("npm-scaffold")]).done);
    for (const { status, output } of await Promise.all(runs)) assert.equal(status, 0, output);
    assert.deepEqual([skills(), root.visibleToGit()], [["both", "one", "two"], []]);
    const before = root.snapshot();
    assert.equal(root.ok("--workspaces").stderr, "");
    assert.deepEqual(root.snapshot(), before);

    root.install("both", ...offer("both", "newer"));
    assert.equal(root.ok("--workspaces").stderr, "");
    assert.equal(root.read(".claude/skills/both/SKILL.md"), "newer");
    await a.configure({ "allowed-packages": [] }).scaffold();
    assert.deepEqual([skills(), root.visibleToGit()], [["both", "two"], []]);
    b.ok("clean");
    assert.deepEqual([skills(), root.has(".gitignore"), root.has(".npm-scaffold")], [[], false, false]);
  });

  test(`${mode}: members that want different content there do not overwrite each other`, async () => {
    const [root, a, b] = workspace(member(["both"], mode), member(["both"], mode));
    b.install("both", ...offer("both", "other"));
    await a.scaffold();
    assert.deepEqual(codes(await b.scaffold()), ["kept-shared"]);
    assert.equal(root.read(".claude/skills/both/SKILL.md"), "both");
  });
}

test("status, check, diff, doctor and clean take --workspaces", () => {
  const [root, a] = workspace({ postinstall: { "one/one": "copy l/" } }, member(["two"]));
  assert.match(root.ok("check").stderr, /2 of its members/);
  root.paste(root.ok().stderr);
  root.ok("check", "--workspaces");
  a.write({ "l/one/SKILL.md": "mine" });
  assert.match(root.ok("status", "--workspaces").stdout, /packages\/a:[^]*edited[^]*packages\/b:/);
  assert.match(root.ok("diff", "--workspaces").stdout, /^\+\+\+ b\/packages\/a\/l\/one\/SKILL\.md$/m);
  assert.deepEqual(
    root.report("check", "--workspaces").members.map(({ ok }) => ok),
    [false, true],
  );
  assert.deepEqual(root.report("doctor", "--workspaces").members.map(codes), [
    ["missing-hook"],
    ["missing-hook"],
  ]);
  root.ok("init");
  assert.deepEqual(
    [root.cli("check").status, root.cli("doctor").status, root.cli("status", "--workspaces", "l").status],
    [1, 0, 2],
  );
  root.ok("clean", "--workspaces");
  assert.ok(!root.has(".claude"));
});

test("members that are links, nested under Yarn, or in YAML under pnpm are run", () => {
  const config = { postinstall: { "one/one": "copy l/" } };
  const [root] = workspace(config, config, { workspaces: ["packages/*", "!packages/a"] });
  root.write({
    "yarn.lock": "",
    "elsewhere/package.json": config,
    "packages/linked": link("../elsewhere"),
    "packages/outer/package.json": { workspaces: ["inner"] },
    "packages/outer/inner/package.json": config,
    "packages/yaml/package.yaml": "postinstall:\n  one/one: copy l/\n",
    "packages/json5/package.json5": "{ npmScaffold: {} }",
  });
  const found = () =>
    root
      .report("--workspaces", "--dry-run")
      .members.map((each) => [each.member.slice(9), each.changed ?? codes(each)]);
  assert.deepEqual(found(), [
    ["b", true],
    ["linked", true],
    ["outer/inner", true],
  ]);
  root.write({ "pnpm-workspace.yaml": { packages: root.json().workspaces } }).remove("yarn.lock");
  assert.deepEqual(found(), [
    ["b", true],
    ["json5", ["unreadable-manifest"]],
    ["linked", true],
    ["yaml", true],
  ]);
});
