// Projects as earlier releases left them. Every later release must pass this with the fixtures as they are.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CHECKOUT, Sandbox, actions, codes, link } from "../support/sandbox";

/** A fixture holds each file's text, and each link as `-> text`. */
function stored(version) {
  const files = Object.entries(new Sandbox(CHECKOUT).json(`test-fixtures/stored/${version}.json`));
  return new Sandbox().write(
    Object.fromEntries(
      files.map(([path, text]) => [path, text.startsWith("-> ") ? link(text.slice(3)) : text]),
    ),
  );
}

test("a project of 0.1.0 opens whole: record, block, backups, notices and patches", async () => {
  const app = stored("0.1.0").commit();
  const [tree, backups] = [app.tree(), app.backups()];
  const { stderr } = app.ok();
  assert.match(stderr, /Kept your edit of src\/d\/edited/);
  assert.equal(app.read(/Saved the previous lib\/a as (\S+)/.exec(stderr)[1]), "displaced\n");
  const { "npm-scaffold.lock": lockfile, ...after } = app.tree();
  assert.deepEqual([after, app.backups()], [tree, backups]);
  assert.match(lockfile, /"src\/committed"/);
  assert.deepEqual(
    [app.has(".npm-scaffold/record.json"), app.visibleToGit()],
    [false, ["npm-scaffold.lock"]],
  );

  for (const name of ["d/plain", "d/patched", "d/edited", "committed"])
    app.append(`node_modules/ui/${name}`, "newer\n");
  app.remove("node_modules/ui/d/sub");
  const report = await app.scaffold();
  assert.deepEqual(actions(report), {
    "lib/a": "update",
    "src/committed": "update",
    "src/d/edited": "keep",
    "src/d/patched": "update",
    "src/d/plain": "update",
    "src/d/sub/dropped": "remove",
  });
  assert.deepEqual(codes(report), ["kept-edit"]);
  assert.match(app.read("src/d/patched"), /^mine\n[^]*newer\n$/);
});
