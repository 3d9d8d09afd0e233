import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, link, numbered, project } from "../support/sandbox";

const member = (...allowed) => ({
  npmScaffold: { "allowed-packages": allowed, "default-mode": "copy", locations: { top: "../../top" } },
});
const offer = (root, name) =>
  root.install(name, { f: name }, { npmScaffold: { "file-mapping": { [`[top]${name}`]: "f" } } });

function workspace(b = member("both")) {
  const root = project(
    { workspaces: ["packages/*"] },
    { "packages/a/package.json": member("one", "both"), "packages/b/package.json": b },
  );
  for (const name of ["one", "both"]) offer(root, name);
  root.commit().ok("--workspaces");
  return [root.commit(), root.at("packages/a"), root.at("packages/b")];
}

test("eject refuses a path that another member deploys too, and names it", () => {
  const [root, a, b] = workspace();
  const [{ code, message }] = a.report("eject", "../../top/both").problems;
  assert.deepEqual([code, /\.\.\/b /.test(message)], ["shared-path", true]);
  b.override({ "[top]both": false }).ok();
  a.ok("eject", "../../top/both");
  assert.deepEqual(root.visibleToGit(), ["top/both"]);
});

test("the claims, files and block of a member that is gone lapse", async () => {
  const [root, , b] = workspace();
  root.git("rm", "-r", "--quiet", "packages/a");
  assert.deepEqual(codes(await b.scaffold()), []);
  assert.deepEqual(
    [root.at("top").paths(), root.read(".gitignore").includes("packages/a")],
    [["both"], false],
  );
  b.ok("clean");
  assert.ok(!root.has("top") && !root.has(".gitignore") && !root.has(".npm-scaffold"));
});

test("with no other member to do it, --workspaces clears up; a sparse checkout does not", () => {
  const [root] = workspace({});
  const sparse = root.clone();
  sparse.git("sparse-checkout", "set", "packages/b");
  sparse.ok();
  assert.equal(sparse.git("status", "--porcelain"), "");
  root.git("rm", "-r", "--quiet", "packages/a");
  root.ok("--workspaces");
  assert.ok(!root.has("top") && !root.has(".gitignore"));
});

test("broken JSON in one member fails only that member", () => {
  const [root, a] = workspace();
  a.write({ "package.json": "{" });
  const { members } = root.report("--workspaces");
  assert.deepEqual(members.map(codes), [["invalid-json"], []]);
});

test("a remedy that is printed at the root works there", () => {
  const [root, a] = workspace();
  root.paste(root.write({ "top/one": "mine" }).ok("--workspaces").stderr, /eject/);
  assert.deepEqual(a.json().npmScaffold["file-mapping"], { "[top]one": false });
});

test("a teammate who pulls the removal of the last member clears up too", () => {
  const [root] = workspace({});
  const other = root.clone();
  other.ok("--workspaces");
  root.git("rm", "-r", "--quiet", "packages/a");
  root.ok("--workspaces");
  root.commit();
  other.git("pull", "--quiet");
  other.ok("--workspaces");
  assert.ok(!other.has("top"));
});

test("one member's run shows git the edit of a shared file", () => {
  const [root, a] = workspace();
  root.write({ "top/both": "mine" });
  a.ok();
  assert.deepEqual(root.visibleToGit(), ["top/both"]);
});

test("members that share a directory can change it from a link to copies and back", () => {
  const config = (mode) => ({
    "allowed-packages": ["ui"],
    "default-mode": mode,
    locations: { top: "../../top" },
  });
  const root = project({ workspaces: ["packages/*"] });
  root.install("ui", { "d/f": "f" }, { npmScaffold: { "file-mapping": { "[top]d": "d" } } }).commit();
  const using = (a, b) => {
    root.write({
      "packages/a/package.json": { npmScaffold: config(a) },
      "packages/b/package.json": { npmScaffold: config(b) },
    });
    const found = root.report("--workspaces").members.flatMap(codes);
    assert.deepEqual(
      [root.visibleToGit(), root.read("node_modules/ui/d/f"), root.read("top/d/f")],
      [[], "f", "f"],
    );
    return [found, root.isLink("top/d")];
  };
  assert.deepEqual(using("symlink", "symlink"), [[], true]);
  assert.deepEqual(using("copy", "symlink"), [["kept-shared"], true]);
  assert.deepEqual(using("copy", "copy"), [[], false]);
  assert.deepEqual(using("symlink", "symlink"), [[], true]);
  root.ok("check", "--workspaces");
});

/** Two members with their own installs of one package, and a clone in which only the first is installed and has run. */
function filteredClone(mapping, files) {
  const root = project({ workspaces: ["packages/*"] });
  const npmScaffold = {
    "allowed-packages": ["ui"],
    locations: { top: "../../top" },
    "allowed-merges": ["../../top/*.json"],
  };
  const install = (repository, name, given = files) =>
    repository.at(`packages/${name}`).install("ui", given, { npmScaffold: { "file-mapping": mapping } });
  for (const name of ["a", "b"]) {
    root.write({ [`packages/${name}/package.json`]: { npmScaffold } });
    install(root, name);
  }
  root.commit().ok("--workspaces");
  const clone = root.commit().clone();
  install(clone, "a").ok();
  return { clone, a: clone.at("packages/a"), install: (...args) => install(clone, ...args) };
}

test("one member's run shows git a person's work, though the other has never run there", () => {
  for (const count of [2, 55]) {
    for (const work of ["top/d/1", "top/d/new"]) {
      const { clone, a } = filteredClone({ "[top]d": { path: "d", mode: "copy" } }, numbered("d", count));
      clone.write({ [work]: "mine" });
      a.ok();
      assert.deepEqual(clone.visibleToGit(), [work]);
      assert.equal(a.report().changed, false);
    }
  }
});

test("what is committed stays for a member that is not installed, or has never run there", () => {
  const mapping = {
    "[top]f": { path: "f", mode: "copy", gitignore: false },
    "[top]s.json": { path: "s.json", merge: "keys" },
  };
  for (const isInstalled of [false, true]) {
    const { clone, a, install } = filteredClone(mapping, { f: "1", "s.json": { k: 1 } });
    if (isInstalled) install("b");
    install("a", { f: "2", "s.json": { k: 2 } });
    assert.deepEqual(codes(a.report()), ["kept-shared", "kept-shared"]);
    a.ok("clean");
    assert.equal(clone.git("status", "--porcelain", "top"), "");
  }
});

test("members that reach one source by their own links settle, around a person's file too", () => {
  const { clone, a } = filteredClone({ "[top]d": "d" }, { "d/f": "f" });
  clone.write({ "packages/b/node_modules/ui": link("../../a/node_modules/ui") });
  clone.ok("--workspaces", "--mode", "copy");
  clone.write({ "top/d/mine": "mine" }).ok("--workspaces");
  clone.ok("check", "--workspaces");
  assert.deepEqual([a.isLink("../../top/d/f"), clone.visibleToGit()], [true, ["top/d/mine"]]);
});
