// Projects as earlier releases left them. Every later release must pass this with the fixtures as they are.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CHECKOUT, Sandbox, actions, codes, link } from "../support/sandbox";

/** A fixture holds each file's text, each link as `-> text`, and other bytes as `base64 text`. */
function stored(version) {
  const files = Object.entries(new Sandbox(CHECKOUT).json(`test-fixtures/stored/${version}.json`));
  return new Sandbox().write(
    Object.fromEntries(
      files.map(([path, text]) => [
        path,
        text.startsWith("-> ")
          ? link(text.slice(3))
          : text.startsWith("base64 ")
            ? Buffer.from(text.slice(7), "base64")
            : text,
      ]),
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

test("a workspace of 0.2.0 opens whole: lockfiles, parts, markers, patches, bases and members", async () => {
  const app = stored("0.2.0").commit();
  const [tree, backups] = [app.tree(), app.backups()];
  const { stderr } = app.ok("--workspaces");
  assert.match(stderr, /Kept your edit of d\/edited/);
  assert.equal(app.read(/Saved the previous lib\/a as (\S+)/.exec(stderr)[1]), "displaced\n");
  const withoutLockfile = (files) => ({ ...files, "npm-scaffold.lock": undefined });
  assert.deepEqual([withoutLockfile(app.tree()), app.backups()], [withoutLockfile(tree), backups]);
  assert.equal(app.git("diff", "--name-only", "--", ".gitignore", "package.json"), "");

  const ui = app.at("node_modules/ui");
  for (const name of ["d/plain", "d/patched", "d/edited", "committed", "agents.md"])
    ui.append(name, "newer\n");
  for (const name of ["mcp.json", "hooks.yaml"])
    ui.write({ [name]: ui.read(name).replace(/\bone\b|1/g, "new") });
  ui.remove("d/sub");
  app.ok("--workspaces");
  app.ok("update");
  for (const path of ["d/patched", "d/edited"]) assert.match(app.read(path), /^mine\n[^]*newer\n$/);
  for (const path of ["d/plain", "committed", "shared/plain", "AGENTS.md", "shared/notes.md"])
    assert.match(app.read(path), /newer/, path);
  assert.deepEqual(app.json(".mcp.json"), {
    ...ui.json("mcp.json"),
    recommendations: ["mine", "ui.new", "ui.two"],
  });
  assert.deepEqual([app.read("ci/hooks.yaml"), app.has("d/sub")], [ui.read("hooks.yaml"), false]);

  app.ok("clean", "--workspaces");
  assert.deepEqual(
    [app.read("AGENTS.md"), app.read(".mcp.json"), app.read(".gitignore"), app.has("ci"), app.has("shared")],
    ["# Mine", '{\n  "recommendations": ["mine"],\n  "mcpServers": {}\n}\n', "dist\n", false, false],
  );
});
