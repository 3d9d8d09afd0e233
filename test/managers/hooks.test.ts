// The hooks that `init` writes, with each package manager's default settings.
import assert from "node:assert/strict";

import { describe, test } from "node:test";
import { tarballOf, toolTarball } from "../support/packing";
import { ASSETS } from "../support/registry";
import { binPath, project, scratch, succeeded } from "../support/sandbox";
import { MANAGERS } from "./managers";

const tool = { "npm-scaffold": `file:${toolTarball()}` };
const CONFIG = { postinstall: { jquery: "copy lib/" } };

for (const [title, manager] of Object.entries(MANAGERS)) {
  const { run, bin, hidesHooks } = manager;
  const scaffold = (app, ...args) => succeeded(manager.tool(app, ...args));

  describe(title, () => {
    test("init, write the config, install: it deploys, and what it says is seen", () => {
      const app = project(
        { devDependencies: tool, dependencies: { jquery: ASSETS.jquery } },
        { ...manager.files, "lib/jquery.js": "mine" },
      );
      run(app, "install");
      scaffold(app, "init", "--yes");
      const installing = run(app.set(CONFIG), "install").output;
      assert.match(app.read("lib/jquery.js"), /jQuery/);
      assert.match(
        hidesHooks ? scaffold(app).output : installing,
        /1 replaced[^]*Saved the previous|Saved the previous[^]*1 replaced/,
      );
      assert.equal(scaffold(app, "doctor", "--quiet").stderr.includes("warning:"), false);
    });

    test("doctor says that scripts are off just where the package manager runs none", () => {
      const settings = [
        [".npmrc", "ignore-scripts\n"],
        [".npmrc", "ignore-scripts=true\nignore-scripts=false\n"],
        ...({
          pnpm: [["pnpm-workspace.yaml", "ignoreScripts: true\n"]],
          bun: [["bunfig.toml", "[install]\nignoreScripts = true\n"]],
        }[bin] ?? []),
        ...(title === "Yarn 1" ? [[".yarnrc", "--install.ignore-scripts true\n"]] : []),
      ];
      for (const [file, text] of settings) {
        const app = project(
          {
            dependencies: { a: "file:a" },
            scripts: { postinstall: "node -e \"fs.writeFileSync('ran', '')\"" },
            postinstall: { "./f": "copy g" },
          },
          { ...manager.files, f: "", "a/package.json": { name: "a", version: "1.0.0" }, [file]: text },
        );
        run(app, "install");
        assert.equal(
          app.cli("doctor").stderr.includes("[scripts-disabled]"),
          !app.has("ran"),
          `${file}: ${text}`,
        );
      }
    });

    test("at a workspace root, and with an install of one member only", () => {
      const member = (name, asset) => ({
        name,
        version: "1.0.0",
        dependencies: { [asset]: ASSETS[asset] },
        postinstall: { [`${asset}/package.json`]: "copy lib/" },
      });
      const root = project(
        { workspaces: ["packages/*"], devDependencies: tool },
        {
          ...manager.files,
          ...(bin === "pnpm" && { "pnpm-workspace.yaml": "packages: ['packages/*']\n" }),
          "packages/api/package.json": member("api", "jquery"),
          "packages/web/package.json": member("web", "charts.css"),
        },
      );
      run(root, "install");
      scaffold(root, "init", "--yes");
      run(root, "install");
      assert.ok(root.has("packages/api/lib") && root.has("packages/web/lib"));
      scaffold(root, "check");
      const filtered = {
        npm: ["-w", "api", "--include-workspace-root"],
        pnpm: ["--filter", "api"],
        bun: ["--filter", "api", "--filter", "./"],
      }[bin];
      if (!filtered) return;
      for (const path of [
        "node_modules",
        "packages/web/node_modules",
        "packages/api/node_modules",
        "packages/api/lib",
      ])
        root.remove(path);
      run(root, "install", ...filtered);
      assert.ok(root.has("packages/web/lib"));
      assert.equal(manager.tool(root, "--workspaces").status, 0);
      assert.ok(root.has("packages/api/lib"));
    });

    test("in a published package, its consumers get no install script", () => {
      const manifest = {
        name: "lib",
        version: "1.0.0",
        private: undefined,
        files: ["lib"],
        devDependencies: { ...tool, jquery: ASSETS.jquery },
        ...CONFIG,
      };
      const library = project(manifest, manager.files);
      run(library, "install");
      const { stdout } = scaffold(library, "init", "--yes");
      run(library, "install");
      assert.equal(library.has("lib/jquery.js"), !hidesHooks);
      if (hidesHooks) assert.match(stdout, /Yarn 4 has no install hook/);
      const consumer = project({}, manager.files);
      run(
        consumer,
        "add",
        `lib@${tarballOf({ ...library.json(), scripts: { ...library.json().scripts, prepare: undefined } })}`,
      );
      assert.equal(library.json().scripts?.postinstall, undefined);
    });
  });
}

// A `file:` dependency makes pnpm 11 run the hooks on every install, so here the tool is no dependency at all.
for (const title of ["pnpm 11", "pnpm 12"]) {
  test(`${title} with registry dependencies only: doctor finds the skipped hook, and cures it`, () => {
    const { run } = MANAGERS[title];
    const scripts = { postinstall: `node ${binPath("npm-scaffold")}` };
    const app = project({ dependencies: { jquery: ASSETS.jquery }, scripts });
    run(app, "install");
    run(app.set(CONFIG), "install");
    assert.deepEqual(
      [app.has("lib"), app.report("doctor").problems.map(({ code }) => code)],
      [false, ["skipped-hook"]],
    );
    app.ok("doctor", "--fix");
    run(app, "install");
    assert.ok(app.has("lib/jquery.js"));
  });
}

test("npm pack prints only the tarball's name, though the prepare hook runs", () => {
  const { run, tool: scaffold } = MANAGERS["npm 11"];
  const app = project({
    version: "1.0.0",
    private: undefined,
    devDependencies: { ...tool, jquery: ASSETS.jquery },
    ...CONFIG,
  });
  run(app, "install");
  scaffold(app, "init");
  assert.equal(run(app, "pack", "--silent", "--pack-destination", scratch()).stdout, "app-1.0.0.tgz\n");
});

test("Bun's symlink backend", () => {
  const { run } = MANAGERS.Bun;
  const app = project({
    dependencies: { jquery: ASSETS.jquery },
    postinstall: { "jquery/dist": ["copy copied", "link linked"] },
  });
  run(app, "install", "--backend", "symlink");
  assert.ok(app.isLink("node_modules/jquery/dist/jquery.js"));
  app.ok();
  for (const directory of ["copied", "linked"]) assert.match(app.read(`${directory}/jquery.js`), /jQuery/);
});

test("validate agrees with what npm 11 and 12 install", () => {
  const offering = (path, files) => ({
    name: "ui",
    version: "1.0.0",
    files,
    npmScaffold: { "file-mapping": { x: path } },
  });
  for (const [path, files, more] of [
    ["starter/.gitignore", ["starter/.gitignore"], {}],
    ["styles/a.css", ["*.css"], {}],
    ["dist/a.css", undefined, { ".gitignore": "dist\n" }],
    ["dist/a.css", ["dist"], { ".gitignore": "dist\n" }],
  ]) {
    const root = project(
      { workspaces: ["ui"] },
      { ...more, "ui/package.json": offering(path, files), [`ui/${path}`]: "x" },
    );
    const arrives = ["npm 11", "npm 12"].every((title) => {
      const consumer = project();
      const name = MANAGERS[title].run(root, "pack", "-w", "ui", "--silent").stdout.trim();
      MANAGERS[title].run(consumer, "install", root.path(name));
      return consumer.has(`node_modules/ui/${path}`);
    });
    assert.deepEqual(
      [root.at("ui").cli("validate").status, arrives],
      files?.[0] === "dist" ? [0, true] : [1, false],
      path,
    );
  }
});
