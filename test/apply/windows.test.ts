// What Windows does to a run, by injecting its errors. test/platforms runs the real Windows build of Node.
import assert from "node:assert/strict";
import { test } from "node:test";
import { runWithFaults } from "../support/faults";
import { codes, project } from "../support/sandbox";

const linking = (text = "1") => project().offer("ui", { d: "d", f: "f" }, { "d/a": text, f: text });

for (const [title, fault, isDirectoryLinked] of [
  ["only junctions", { call: "symlink", match: " (dir|file)$", code: "EPERM" }, true],
  ["no links at all", { call: "symlink", code: "EPERM" }, false],
  ["a call that reports success and makes nothing", { call: "symlink", code: "NOTHING" }, false],
]) {
  test(`with ${title}: one note, the same block, and a quiet next run`, async () => {
    const [app, elsewhere] = [linking(), linking()];
    const run = () => runWithFaults(app, { faults: [fault], platform: "win32" }, ["--json"]);
    assert.deepEqual(codes(JSON.parse(run().stdout)), ["links-unavailable"]);
    assert.deepEqual([app.isLink("d"), app.isLink("f"), app.read("d/a")], [isDirectoryLinked, false, "1"]);
    await elsewhere.scaffold();
    assert.equal(app.read(".gitignore"), elsewhere.read(".gitignore"));
    const before = app.snapshot();
    assert.deepEqual([codes(JSON.parse(run().stdout)), app.snapshot()], [[], before]);

    app.offer("ui", { d: "d", f: "f", g: "f" }, { "d/a": "2", f: "2" });
    assert.deepEqual([codes(JSON.parse(run().stdout)), app.read("d/a"), app.read("g")], [[], "2", "2"]);
    await app.scaffold({ force: true });
    assert.ok(app.isLink("d") && app.isLink("f"));
  });
}

for (const code of ["EPERM", "EBUSY"]) {
  test(`a rename that meets ${code} is retried briefly`, () => {
    const renaming = (times) =>
      runWithFaults(linking(), { faults: [{ call: "rename", match: "/f$", code, times }] });
    assert.deepEqual([renaming(3).status, renaming(3).struck], [0, 3]);
    const { status, stderr } = renaming(100);
    assert.equal(status, 1);
    assert.match(stderr, new RegExp(`Cannot write f: .*${code}`));
  });
}

test("a name that Windows cannot hold is refused there", () => {
  for (const name of ["aux.js", "d/CON", "com1/x", "a:b", "what?", "dot.", "space "]) {
    const app = project().offer("ui", { [`o/${name}`]: "f", "o/console.js": "f" }, { f: "" });
    const { stdout } = runWithFaults(app, { platform: "win32" }, ["--json"]);
    assert.deepEqual([codes(JSON.parse(stdout)), app.paths()], [["reserved-name"], []]);
  }
});
