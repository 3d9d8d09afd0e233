// Several workspace members merge into one file.
import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../../support/sandbox";
import { section } from "./sharing";

const MAPPING = {
  "[top]AGENTS.md": { path: "text", merge: "section" },
  "[top]s.json": { path: "keys.json", merge: "keys" },
};
const CONFIG = {
  "allowed-packages": ["ui"],
  locations: { top: "../.." },
  "allowed-merges": ["../../AGENTS.md", "../../s.json"],
};
const keysOf = (version) => ({
  k: version,
  [`only${version}`]: { on: true },
  args: ["-y", `ui@${version}`, "--last"],
});

const upgrade = (member, version) =>
  member.install(
    "ui",
    { text: `v${version}`, "keys.json": keysOf(version) },
    { npmScaffold: { "file-mapping": MAPPING } },
  );
const run = (root) => root.report("--workspaces").members.map(codes);
const leave = (member) => member.set({ npmScaffold: { locations: CONFIG.locations } });

function assertHolds(root, version) {
  assert.deepEqual(
    [root.read("AGENTS.md"), root.json("s.json")],
    [`# Mine\n\n${section("ui", `v${version}`)}`, keysOf(version)],
  );
}

function workspace() {
  const root = project({ workspaces: ["m/*"] }, { "AGENTS.md": "# Mine\n" });
  const members = ["a", "b"].map((name) =>
    upgrade(project({ name, npmScaffold: CONFIG }, {}, root.path(`m/${name}`)), 1),
  );
  assert.deepEqual(run(root.commit()), [[], []]);
  return [root.commit(), ...members];
}

test("an upgrade of all of them goes through in one run, and the next has nothing to do", () => {
  const [root, ...members] = workspace();
  for (const member of members) upgrade(member, 2);
  assert.deepEqual(run(root), [[], []]);
  assertHolds(root, 2);
  root.commit().ok("--workspaces");
  assert.equal(root.git("status", "--porcelain"), "");
});

test("a part stays until the last of them leaves, in either order", () => {
  for (const order of [
    [0, 1],
    [1, 0],
  ]) {
    const [root, ...members] = workspace();
    leave(members[order[0]]);
    assert.deepEqual(run(root), [[], []]);
    assertHolds(root, 1);
    leave(members[order[1]]);
    run(root);
    assert.equal(root.read("AGENTS.md"), "# Mine\n");
    assert.ok(!root.has("s.json"));
  }
});

test("when the first is deleted, the other goes on with its parts", () => {
  const [root, a, b] = workspace();
  a.remove("");
  upgrade(b, 2);
  assert.deepEqual(run(root), [[]]);
  assertHolds(root, 2);
});

test("none of them puts back a key that the person deleted, not even a new member", () => {
  const [root] = workspace();
  root.write({ "s.json": { ...keysOf(1), k: undefined } });
  upgrade(project({ name: "c", npmScaffold: CONFIG }, {}, root.path("m/c")), 1);
  assert.deepEqual(run(root), [["kept-part"], ["kept-part"], ["kept-part"]]);
  assert.ok(!("k" in root.json("s.json")));
});

test("one that wants other content is told who has the part, until they agree", () => {
  for (const ahead of [0, 1]) {
    const [root, ...members] = workspace();
    upgrade(members[ahead], 2);
    for (let count = 0; count < 2; count++) {
      assert.deepEqual(
        run(root).map((found) => found.length),
        ahead === 0 ? [3, 0] : [0, 3],
      );
      assert.deepEqual([root.json("s.json").k, root.read("AGENTS.md").includes("v1")], [1, true]);
    }
    assert.deepEqual(codes(members[ahead].report()), Array(3).fill("kept-shared"));
    upgrade(members[1 - ahead], 2);
    assert.deepEqual(run(root), [[], []]);
    assertHolds(root, 2);
  }
});

test("eject refuses a file where another has the same parts, until that one skips it", () => {
  const [root, a, b] = workspace();
  assert.deepEqual(codes(a.report("eject", "../../AGENTS.md")), ["shared-path"]);
  b.override({ "[top]AGENTS.md": false }).ok();
  a.ok("eject", "../../AGENTS.md");
  root.ok("--workspaces");
  assertHolds(root, 1);
});
