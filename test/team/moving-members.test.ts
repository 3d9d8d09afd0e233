// Members that share paths, and that are bumped, moved and removed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { TEXT, changed } from "../commands/editing";
import { codes, project } from "../support/sandbox";

const take = (path, more) => ({ from: "ui", path, mode: "copy", ...more });
const MAPPING = {
  own: take("f"),
  "[top]hidden": take("f"),
  "[top]committed": take("f", { gitignore: false }),
  "[top]s.json": take("keys.json", { merge: "keys" }),
};
const install = (member, version) =>
  member.install("ui", {
    f: changed({ 15: `v${version}` }, TEXT),
    "keys.json": { k: version, list: ["a", version] },
  });

function workspace(...names) {
  const root = project({ workspaces: ["m/*", "m/deep/*"] }, { "top/s.json": { mine: true } });
  const config = { locations: { top: "../../top" }, "file-mapping": MAPPING };
  const members = names.map((name) =>
    install(project({ name, npmScaffold: config }, {}, root.path(`m/${name}`)), 1),
  );
  root.commit().ok("--workspaces");
  return [root.commit(), ...members];
}

function cloneOf(root, ...names) {
  const clone = root.clone();
  for (const name of names) install(clone.at(`m/${name}`), 1);
  clone.ok("--workspaces");
  return clone;
}

test("a member that moves deeper keeps what it owned, in every clone", () => {
  const [root] = workspace("a");
  const other = cloneOf(root, "a");
  root.at("m/deep").git("mv", "../a", "a");
  root.at("m/deep/a").configure({ locations: { top: "../../../top" } });
  assert.equal(root.ok("--workspaces").stderr, "");
  root.commit();
  other.git("pull", "--quiet");
  for (const each of [root, other]) {
    install(each.at("m/deep/a"), 2);
    assert.equal(each.ok("--workspaces").stderr, "");
    assert.deepEqual(
      [each.json("top/s.json"), each.has("m/a/own")],
      [{ mine: true, k: 2, list: ["a", 2] }, false],
    );
    for (const path of ["top/hidden", "top/committed"]) assert.match(each.read(path), /v2/);
  }
});

for (const commitsFirst of [false, true]) {
  test(`a member that is removed leaves only edits behind, ${commitsFirst ? "after" : "before"} the commit`, () => {
    const [root] = workspace("a");
    const other = cloneOf(root, "a").write({ "m/a/own": "mine" });
    root.git("rm", "-r", "--quiet", "m/a");
    root.remove("m/a/node_modules");
    if (commitsFirst) root.git("commit", "--message", "Remove");
    root.ok("--workspaces");
    assert.deepEqual(
      [root.paths(), root.json("top/s.json"), root.has(".npm-scaffold")],
      [["top/s.json"], { mine: true }, false],
    );
    root.commit();
    other.git("pull", "--quiet");
    assert.match(other.ok("--workspaces").stderr, /own is no longer deployed/);
    assert.deepEqual([other.paths(), other.visibleToGit()], [["m/a/own", "top/s.json"], ["m/a/own"]]);
  });
}

for (const order of ["ab", "ba"]) {
  test(`one run settles when members are bumped in the order ${order}`, () => {
    const [root] = workspace("a", "b");
    for (const name of order) {
      install(root.at(`m/${name}`), 2);
      root.ok("--workspaces");
    }
    root.ok("check", "--workspaces");
    assert.deepEqual(root.json("top/s.json").list, ["a", 2]);
  });
}

for (const command of ["patch", "eject"]) {
  test(`the advice to ${command} a file of two members names them, and holds in every clone`, () => {
    const [root, a] = workspace("a", "b");
    const mine = changed({ 5: "mine", 15: "v1" });
    const { stderr } = root.write({ "top/hidden": mine }).ok("--workspaces");
    assert.match(stderr, /\.\.\/b deploys it too/);
    assert.deepEqual(codes(a.report(command, "../../top/hidden")), ["shared-path"]);
    root.paste(stderr, new RegExp(` ${command} `));
    root.ok("--workspaces");
    const clone = cloneOf(root.commit(), "a", "b");
    for (const each of [root, clone]) each.ok("check", "--workspaces", "--committed");
    assert.equal(clone.read("top/hidden"), mine);
  });
}

test("a file that one member commits is in no other's block", () => {
  const [root, , b] = workspace("a", "b");
  b.override({ ...MAPPING, "[top]hidden": take("f", { gitignore: false }) });
  root.ok("--workspaces");
  assert.deepEqual(root.visibleToGit(), ["m/b/npm-scaffold.lock", "top/hidden"]);
});

test("a member outside a sparse checkout keeps its claims", () => {
  const clone = cloneOf(workspace("a", "b")[0], "a");
  clone.remove("m/b/node_modules");
  clone.git("sparse-checkout", "set", "m/a", "top");
  clone.at("m/a").override({});
  clone.ok("--workspaces");
  assert.deepEqual([clone.has("m/b/package.json"), clone.git("status", "--porcelain", "top")], [false, ""]);
});

test("a member that is deleted without git is cleared up before the commit", () => {
  const [root, a] = workspace("a");
  a.remove("");
  root.ok("--workspaces");
  assert.deepEqual([root.has("top/committed"), root.json("top/s.json")], [false, { mine: true }]);
});
