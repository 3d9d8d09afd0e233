// Files and parts, and two mappings of one thing, are judged alike.
import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";
import { consenting, share } from "../text/parts/sharing";

for (const isReversed of [false, true]) {
  const inOrder = (mapping) =>
    Object.fromEntries(isReversed ? Object.entries(mapping).reverse() : Object.entries(mapping));
  const order = isReversed ? "reversed" : "as written";

  test(`a seed inside a copied directory is a seed, with the keys ${order}`, async () => {
    const mapping = inOrder({
      cfg: { path: "cfg", mode: "copy" },
      "cfg/local.json": { path: "cfg/local.json", mode: "copy", overwrite: false },
    });
    const app = project().offer("ui", mapping, { "cfg/a": "1", "cfg/local.json": "1" });
    await app.scaffold();
    await app.offer("ui", mapping, { "cfg/a": "2", "cfg/local.json": "2" }).scaffold();
    assert.deepEqual([app.tree(), app.block()], [{ "cfg/a": "2", "cfg/local.json": "1" }, ["/cfg/a"]]);
  });

  test(`a file inside a shared file is a conflict, with the keys ${order}`, async () => {
    const mapping = inOrder({ "notes.md": { path: "f", merge: "section" }, "notes.md/b": "f" });
    assert.deepEqual(codes(await consenting("notes.md").offer("ui", mapping, { f: "f" }).refusal()), [
      "conflict",
    ]);
  });

  test(`the fix for one path under two names works, with the packages ${order}`, async () => {
    const app = project({ npmScaffold: { locations: { pub: "public" } } });
    for (const [name, key] of Object.entries(inOrder({ u1: "[pub]a", u2: "public/a" })))
      app.offer(name, { [key]: "f" }, { f: name });
    const fix = JSON.parse(`{${/file-mapping: (.*)/.exec((await app.refusal())[0].remedy)[1]}}`);
    assert.deepEqual(codes(await app.override(fix).scaffold()), []);
    assert.equal(app.read("public/a"), Object.values(fix)[0].from);
  });
}

test("the backup of a reformatted section in a hidden hook is told of by the next run", () => {
  const app = share(consenting("AGENTS.md"), "AGENTS.md", "* one");
  app.ok();
  share(app.write({ "AGENTS.md": app.read("AGENTS.md").replace("* one", "- one") }), "AGENTS.md", "* two");
  app.hook("dependencies");
  assert.match(app.read(/is in (\S+\.bak)/.exec(app.ok().stderr)[1]), /- one/);
});
