import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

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
