// The packed tool, installed by real npm in a real repository.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { NPM_ENV, npm, tarballOf, toolTarball } from "../support/packing";
import { ASSETS } from "../support/registry";
import { CHECKOUT, Sandbox, actions, project } from "../support/sandbox";

const tool = () => `file:${toolTarball()}`;
const HOOKS = { postinstall: "npm-scaffold", dependencies: "npm-scaffold" };
const installedBin = (app, ...args) =>
  app.must(process.execPath, ["node_modules/.bin/npm-scaffold", ...args]);
const component = (version, mapping, files, manifest = {}) =>
  tarballOf({ name: "@acme/ui", version, npmScaffold: { "file-mapping": mapping }, ...manifest }, files);

test("npm install deploys, as predicted; a second changes nothing; an upgrade follows", () => {
  const mapping = { button: "button", theme: { path: "theme", mode: "copy" } };
  const app = project(
    {
      scripts: HOOKS,
      dependencies: {
        "npm-scaffold": tool(),
        "@acme/ui": component("1.0.0", mapping, {
          "button/index.js": "1",
          "theme/a.css": "1",
          "theme/old.css": "1",
        }),
        jquery: ASSETS.jquery,
        katex: ASSETS.katex,
      },
      npmScaffold: { "allowed-packages": ["@acme/ui"], "base-path": "src" },
      postinstall: {
        jquery: "link public/",
        "katex/dist/fonts": "copy public/",
        "katex/dist/contrib": "link public/",
      },
    },
    { ".gitignore": "node_modules\n" },
  );
  npm(app, "install", "--ignore-scripts");
  const untouched = app.commit().snapshot();
  const predicted = JSON.parse(installedBin(app, "--dry-run", "--json").stdout);
  assert.deepEqual(app.snapshot(), untouched);

  assert.match(npm(app, "install").stdout, /npm-scaffold: 65 created/);
  assert.deepEqual(
    [app.paths().sort(), app.block()],
    [Object.keys(actions(predicted)), predicted.gitignore[0].lines],
  );
  assert.equal(app.linkText("src/button"), "../node_modules/@acme/ui/button");
  assert.equal(app.read("public/jquery.js"), app.read("node_modules/jquery/dist/jquery.js"));
  assert.deepEqual(app.at("public/fonts").tree("hex"), app.at("node_modules/katex/dist/fonts").tree("hex"));
  assert.equal(app.git("status", "--porcelain"), " M .gitignore\n");

  const state = () => [
    ...["src", "public", ".npm-scaffold"].map((each) => app.snapshot(each)),
    app.stat(".gitignore").mtimeMs,
  ];
  const before = state();
  assert.match(npm(app, "install").stdout, /npm-scaffold: 65 up to date/);
  npm(app, "ci");
  assert.deepEqual(state().toSpliced(2, 1), before.toSpliced(2, 1));

  npm(
    app,
    "install",
    component("2.0.0", mapping, { "button/index.js": "2", "theme/a.css": "2", "theme/new.css": "2" }),
  );
  assert.deepEqual(
    [app.read("src/button/index.js"), app.at("src/theme").tree()],
    ["2", { "a.css": "2", "new.css": "2" }],
  );
  npm(app, "uninstall", "@acme/ui");
  assert.deepEqual([app.has("src"), app.visibleToGit()], [false, ["package-lock.json"]]);
});

test("a backup made in the hook whose output npm hides is told of, once", () => {
  const dependencies = { "npm-scaffold": tool(), jquery: ASSETS.jquery };
  const app = project(
    { scripts: HOOKS, dependencies, postinstall: { jquery: "copy ./" } },
    { "jquery.js": "mine" },
  );
  const [, backup] = /Saved the previous jquery.js as (\S+)/.exec(npm(app, "install").stderr);
  assert.equal(app.read(backup), "mine");
  assert.doesNotMatch(npm(app, "install").stderr, /Saved/);
});

test("skills, additions, templates and a patch follow an upgrade", () => {
  const lines = (last) => `1\n2\n3\n4\n5\n6\n7\n${last}\n`;
  const version = (n) =>
    component(
      `${n}.0.0`,
      {
        "robots.txt": "robots.txt",
        "__name__.js": { path: "t", template: true },
        "a.css": { path: "a.css", mode: "copy" },
      },
      {
        "robots.txt": `base ${n}\n`,
        t: `__name$P__ ${n}`,
        "a.css": lines(n),
        [`skills/s${n}/SKILL.md`]: "skill",
      },
    );
  const rule = (n) =>
    tarballOf(
      { name: "rule", version: `${n}.0.0`, ctxr: { type: "rule", target: "file" } },
      { [`r${n}.md`]: "" },
    );
  const app = project(
    {
      scripts: HOOKS,
      dependencies: { "npm-scaffold": tool(), "@acme/ui": version(1), rule: rule(1) },
      npmScaffold: {
        "allowed-packages": ["@acme/ui", "rule"],
        skills: true,
        variables: { name: "shop" },
        "file-mapping": { "robots.txt": { append: "own.txt" } },
      },
      npmSkills: { consume: { output: "extracted" } },
    },
    { "own.txt": "own\n" },
  );
  npm(app, "install");
  installedBin(app.write({ "a.css": `mine\n${lines(1)}` }), "patch", "a.css");
  npm(app, "install", version(2), rule(2));
  const { "scaffold-patches/a.css.patch": patch, ...tree } = app.tree();
  assert.match(patch, /^\+mine$/m);
  assert.deepEqual(tree, {
    ".agents/skills/s2": "-> ../../node_modules/@acme/ui/skills/s2",
    ".claude/rules/r2.md": "-> ../../node_modules/rule/r2.md",
    "a.css": `mine\n${lines(2)}`,
    "extracted/acme-ui-s2/SKILL.md": "skill",
    "own.txt": "own\n",
    "robots.txt": "base 2\nown\n",
    "shop.js": "Shop 2",
  });
  installedBin(app, "check");
});

test("under the name postinstall: the bin, require, import and the types", () => {
  const call = (name) => `.process({ jquery: "copy ${name}/" })`;
  const app = project(
    {
      scripts: { postinstall: "postinstall" },
      dependencies: { postinstall: tool(), jquery: ASSETS.jquery },
      postinstall: { jquery: "copy hook/" },
    },
    {
      "a.cjs": `require("postinstall")${call("required")}`,
      "b.mjs": `import all, { command } from "postinstall"; await all${call("default")}; await command("copy", "jquery", "named/")`,
      "c.mts":
        'import { type Report, scaffold } from "postinstall"; export const report: Report = await scaffold({ mode: "copy" });',
      "d.cts": 'import { scaffold } from "postinstall";\n// @ts-expect-error\nscaffold({ mode: "move" });',
    },
  );
  npm(app, "install");
  for (const file of ["a.cjs", "b.mjs"]) app.must(process.execPath, [file]);
  for (const name of ["hook", "required", "default", "named"]) assert.ok(app.has(`${name}/jquery.js`), name);
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "c.mts", "d.cts"];
  app.must(process.execPath, [require.resolve("typescript/bin/tsc"), ...flags]);
  assert.match(app.read("node_modules/postinstall/dist/THIRD-PARTY-NOTICES.txt"), /^cac /m);
  assert.equal(
    app.must(process.execPath, ["-p", "require('postinstall/schema.json').title"]).stdout,
    "npmScaffold\n",
  );
});

test("as a dependency's own hook", () => {
  const theme = tarballOf({
    name: "theme",
    scripts: { postinstall: "postinstall" },
    dependencies: { jquery: ASSETS.jquery },
    postinstall: { jquery: "link lib/" },
  });
  const app = project({ dependencies: { theme, postinstall: tool() } });
  npm(app, "install");
  assert.deepEqual(
    [app.linkText("node_modules/theme/lib/jquery.js"), app.paths()],
    ["../../jquery/dist/jquery.js", []],
  );
});

test("installed from a git URL, it builds itself and runs", () => {
  const repository = new Sandbox();
  const source = new Sandbox(CHECKOUT);
  for (const name of [
    "package.json",
    "package-lock.json",
    "tsconfig.json",
    "LICENSE",
    ".scripts",
    "bin",
    "src",
  ]) {
    fs.cpSync(source.path(name), repository.path(name), { recursive: true });
  }
  const dependencies = { "npm-scaffold": `git+file://${repository.commit().root}`, jquery: ASSETS.jquery };
  const app = project({ scripts: HOOKS, dependencies, postinstall: { jquery: "copy lib/" } });
  npm(app, "install");
  assert.deepEqual(app.paths(), ["lib/jquery.js"]);
});

test("npm ci --omit=dev, with a source or the tool itself as a dev dependency", () => {
  const postinstall = { jquery: "copy lib/" };
  const devDependencies = { jquery: ASSETS.jquery };
  const app = project({
    scripts: HOOKS,
    dependencies: { "npm-scaffold": tool() },
    devDependencies,
    postinstall,
  });
  npm(app, "install");
  assert.match(npm(app, "ci", "--omit=dev").stderr, /note: Skipped jquery/);
  assert.deepEqual(app.paths(), ["lib/jquery.js"]);
  const misspelt = app
    .set({ postinstall: { jqeury: "copy lib/" } })
    .exec("npm", ["ci", "--omit=dev"], NPM_ENV);
  assert.equal(misspelt.status, 1);

  const asDev = project({ devDependencies: { ...devDependencies, "npm-scaffold": tool() }, postinstall });
  npm(asDev, "install");
  installedBin(asDev, "init", "--yes");
  npm(asDev, "ci", "--omit=dev");
  assert.deepEqual(asDev.paths(), []);
  npm(asDev, "ci");
  assert.deepEqual(asDev.paths(), ["lib/jquery.js"]);
});

test("with no dist, the hook and the API fail, and say why", () => {
  const app = project({ devDependencies: { "npm-scaffold": tool() } });
  npm(app, "install");
  installedBin(app, "init");
  app.remove("node_modules/npm-scaffold/dist");
  for (const { status, stderr } of [
    app.exec("npm", ["run", "postinstall"]),
    app.exec("node", ["-r", "npm-scaffold", "-e", "0"]),
  ]) {
    assert.deepEqual([status, /without its build/.test(stderr)], [1, true]);
  }
});
