import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { tarballOf, toolTarball } from "../support/packing";
import { ASSETS } from "../support/registry";
import { project, succeeded } from "../support/sandbox";
import { MANAGERS } from "./managers";

const tool = { "npm-scaffold": `file:${toolTarball()}` };
const IGNORED = { ".gitignore": "node_modules\n.yarn\n.pnp.*\n*lock*\n" };
const offering = (name, mapping, more = {}) => ({
  name,
  version: "1.0.0",
  npmScaffold: { "file-mapping": mapping },
  ...more,
});

const [first, second] = [1, 2].map((n) =>
  tarballOf(
    offering(
      "ui",
      { linked: "d", copied: { path: "d", mode: "copy" } },
      { version: `${n}.0.0`, exports: {} },
    ),
    { "d/a": `${n}`, [`d/only-${n}`]: "" },
  ),
);
const parent = tarballOf({
  name: "parent",
  dependencies: { "eslint-vitest-rule-tester": "3.2.0", "charts.css": ASSETS["charts.css"] },
  postinstall: { "charts.css/dist/charts.css": "link css/" },
});

for (const [title, manager] of Object.entries(MANAGERS)) {
  const { run } = manager;
  const change = (app, ...args) => {
    run(app, ...args);
    if (manager.needsInstall) run(app, "install");
  };
  const scaffold = (app, ...args) => succeeded(manager.tool(app, ...args));

  describe(title, () => {
    test("init, install, upgrade, remove", () => {
      const app = project(
        { devDependencies: tool, dependencies: { ui: first } },
        { ...IGNORED, ...manager.files },
      );
      run(app, "install");
      scaffold(app, "init", "--yes", "ui");
      app.commit().remove("node_modules");
      app.remove(".yarn");
      run(app, "install");
      assert.deepEqual(
        [app.read("linked/a"), app.read("copied/a"), app.isLink("linked")],
        ["1", "1", !manager.copies],
      );
      assert.deepEqual([app.block(), app.visibleToGit()], [["/copied/a", "/copied/only-1", "/linked"], []]);

      const link = app.stat("linked").ino;
      change(app, "add", `ui@${second}`);
      assert.deepEqual([app.read("linked/a"), app.at("copied").tree()], ["2", { a: "2", "only-2": "" }]);
      assert.equal(app.stat("linked").ino, link);
      scaffold(app, "check");

      change(app, "remove", "ui");
      assert.deepEqual([app.has("linked"), app.has("copied"), app.block()], [false, false, []]);
    });

    test("an alias, a file: directory, parent>child and a production install", () => {
      const manifest = {
        scripts: { postinstall: "npm-scaffold" },
        dependencies: { ...tool, parent, dollar: `npm:jquery@${ASSETS.jquery}`, local: "file:./local" },
        devDependencies: { ui: first },
        npmScaffold: {
          "allowed-packages": ["parent", "parent>eslint-vitest-rule-tester", "local", "ui"],
          skills: true,
        },
        postinstall: { dollar: "link js/" },
      };
      const files = {
        ...manager.files,
        "local/package.json": offering("local", { "from-local": "f" }),
        "local/f": "f",
      };
      const [app, production] = [project(manifest, files), project(manifest, files)];
      run(app, "install");
      for (const lockfile of app.paths().filter((path) => /^(yarn|pnpm|bun)[.-]lock/.test(path))) {
        production.write({ [lockfile]: app.read(lockfile) });
      }
      assert.match(run(production, ...manager.production).output + scaffold(production).output, /Skipped ui/);
      for (const each of [app, production]) {
        assert.match(each.read("js/jquery.js"), /jQuery/);
        assert.match(each.read("css/charts.css"), /Charts\.css/);
        assert.match(each.read(".agents/skills/eslint-vitest-rule-tester/SKILL.md"), /^name: /m);
        assert.deepEqual([each.read("from-local"), each.has("copied")], ["f", each === app]);
      }
    });

    test("workspaces: a member's own hook, and --workspaces at the root", () => {
      const member = (name, more) => ({
        name,
        version: "1.0.0",
        dependencies: { ...tool, shared: manager.workspace, jquery: ASSETS.jquery },
        npmScaffold: { "allowed-packages": ["shared"], locations: { skills: "../../.claude/skills" } },
        postinstall: { jquery: "link js/" },
        ...more,
      });
      const root = project(
        { workspaces: ["packages/*"], dependencies: tool },
        {
          ...IGNORED,
          ...manager.files,
          ...(manager.bin === "pnpm" ? { "pnpm-workspace.yaml": "packages: ['packages/*']\n" } : {}),
          "packages/a/package.json": member("a", { scripts: { postinstall: "npm-scaffold" } }),
          "packages/b/package.json": member("b"),
          "packages/shared/package.json": offering("shared", { "[skills]s": "s" }),
          "packages/shared/s/SKILL.md": "skill",
        },
      ).commit();
      run(root, "install");
      assert.deepEqual([root.has("packages/a/js/jquery.js"), root.has("packages/b/js")], [true, false]);
      assert.doesNotMatch(scaffold(root, "--workspaces").output, /^warning: /m);
      assert.match(root.read("packages/b/js/jquery.js"), /jQuery/);
      assert.deepEqual([root.read(".claude/skills/s/SKILL.md"), root.visibleToGit()], ["skill", []]);
      assert.deepEqual(scaffold(root, "--workspaces").stdout.match(/\d [a-z ]+$/gm), [
        "2 up to date",
        "2 up to date",
      ]);
    });
  });
}

test("pnpm's store is never changed, through modes, edits and force", () => {
  const { run, home } = MANAGERS["pnpm 10"];
  const app = project({ dependencies: { ...tool, ui: first }, npmScaffold: { "allowed-packages": ["ui"] } });
  run(app, "install");
  const before = home.snapshot("store");
  run(app, "exec", "npm-scaffold");
  assert.equal(app.linkText("linked"), "node_modules/ui/d");
  run(app, "exec", "npm-scaffold", "--mode", "copy");
  app.append("linked/a", " edited");
  run(app, "exec", "npm-scaffold", "--force");
  run(app, "exec", "npm-scaffold", "clean");
  assert.deepEqual(home.snapshot("store"), before);
});

test("under Plug'n'Play, a run that Yarn did not start removes nothing", async () => {
  const { run, files } = MANAGERS["Yarn 4 with Plug'n'Play"];
  const config = { scripts: { postinstall: "npm-scaffold" }, npmScaffold: { "allowed-packages": ["ui"] } };
  const app = project({ dependencies: { ...tool, ui: first }, ...config }, files);
  run(app, "install");
  assert.match(run(app, "npm-scaffold").output, /links are copies/);
  assert.doesNotMatch(run(app, "npm-scaffold").output, /note:/);
  app.write({ "node_modules/.vite/cache": "" });
  assert.equal((await app.refusal())[0].code, "pnp-inactive");
});
