// A run never makes a file worse for lack of a package that the install left out on purpose.
import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const bundling = () =>
  project({ postinstall: { "ui/f": "concat all", "kit/f": "concat all" } })
    .install("ui", { f: "ui\n" })
    .install("kit", { f: "kit\n" }, {}, "devDependencies");

test("a concat is left as it is, with or without a record", async () => {
  for (const lost of ["node_modules/kit", ".npm-scaffold"]) {
    const app = bundling();
    await app.scaffold();
    for (const path of ["node_modules/kit", lost]) app.remove(path);
    assert.deepEqual(codes(await app.install("ui", { f: "newer\n" }).scaffold({ force: true })), [
      "package-omitted",
    ]);
    assert.deepEqual([app.read("all"), app.block()], ["ui\nkit\n", ["/all"]]);
    await app.install("kit", { f: "kit\n" }, {}, "devDependencies").scaffold();
    assert.equal(app.read("all"), "newer\nkit\n");
  }
});

test("one that does not exist is made, with a warning, and follows upgrades", async () => {
  const app = bundling();
  app.remove("node_modules/kit");
  assert.deepEqual(
    [codes(await app.scaffold()), app.read("all")],
    [["incomplete-output", "package-omitted"], "ui\n"],
  );
  await app.install("ui", { f: "newer\n" }).scaffold();
  assert.equal(app.read("all"), "newer\n");
});

for (const mapping of [{ path: "f" }, { path: "f", mode: "copy", gitignore: false }]) {
  test(`a file that the package adds to is left as it is: ${JSON.stringify(mapping)}`, async () => {
    const adding = { npmScaffold: { "file-mapping": { o: { append: "f" } } } };
    const app = project()
      .offer("ui", { o: mapping }, { f: "ui\n" })
      .install("kit", { f: "kit\n" }, adding, "devDependencies")
      .allow("kit");
    await app.scaffold();
    app.remove("node_modules/kit");
    await app.settled();
    assert.equal(app.read("o"), "ui\nkit\n");
    await app.configure({ "allowed-packages": ["ui"] }).scaffold();
    assert.equal(app.read("o"), "ui\n");
  });
}
