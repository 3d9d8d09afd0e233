// The Windows build of Node under Wine. Wine can make neither symlinks nor junctions, so links are copies here.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { nodeOf } from "../support/registry";
import { CHECKOUT, Sandbox, binPath, codes, project, succeeded } from "../support/sandbox";

const NODE = nodeOf(22, { forWindows: true });
const home = new Sandbox();
const ENV = {
  WINEPREFIX: home.path("prefix"),
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mscoree,mshtml=",
  LC_ALL: "C.UTF-8",
};

/** Under Wine, Node can write its output only to a file. */
function wine(app, args, env = {}) {
  const redirected = `wine "$@" </dev/null >"${home.path("out")}" 2>"${home.path("err")}"`;
  const { status } = app.exec("sh", ["-c", redirected, "sh", ...args], { ...ENV, ...env });
  return { status, stdout: home.read("out"), output: home.read("out") + home.read("err") };
}

const onDrive = (path) => `Z:${path.replaceAll("/", "\\")}`;
const cli = (app, ...args) => wine(app, [NODE, onDrive(binPath("npm-scaffold")), ...args]);
const report = (app, ...args) => JSON.parse(cli(app, "--json", ...args).stdout);

succeeded(wine(home, ["winecfg", "-v", "win10"]));
after(() => home.exec("wineserver", ["--kill"], ENV));

const FILES = { "d/a.js": "a", "d/sub/é b.js": "b", "d/large": "x".repeat(200_000), f: "f" };
const mixed = (files = FILES) =>
  project(
    {
      npmScaffold: { "base-path": "src\\app", "default-mode": "copy" },
      postinstall: {
        "ui/d/**/*.js": ["concat lib\\all.js", "copy flat/"],
        "ui/d/**": "copy tree/",
        "ui/{f,d/a.js}": "copy b/",
      },
    },
    { ".gitignore": "dist\r\n" },
  ).offer("ui", { d: "d" }, files);

test("copies, concats, globs, the record and the block are as on Linux, through an upgrade", async () => {
  const [windows, linux] = [mixed(), mixed()];
  for (const files of [FILES, { "d/a.js": "newer", "d/new/c.js": "c", f: "f" }]) {
    succeeded(cli(windows.offer("ui", { d: "d" }, files)));
    await linux.offer("ui", { d: "d" }, files).scaffold();
    assert.deepEqual([windows.tree(), windows.read(".gitignore")], [linux.tree(), linux.read(".gitignore")]);
    // The first run with nothing to do leaves a receipt.
    succeeded(cli(windows));
    const before = windows.snapshot();
    for (const args of [[], ["check"]])
      assert.match(succeeded(cli(windows, ...args)).output, /^[^\n]*up to date\n$/);
    assert.deepEqual(windows.snapshot(), before);
    assert.doesNotMatch(windows.read(".npm-scaffold/record"), /Z:/i);
  }
  succeeded(cli(windows, "clean"));
  assert.deepEqual([windows.tree(), windows.read(".gitignore")], [{}, "dist\r\n"]);
});

test("an edit is kept, backed up by force, patched and ejected", () => {
  const app = project({ npmScaffold: { "default-mode": "copy" } }).offer("ui", { d: "d" }, FILES);
  succeeded(cli(app));
  assert.deepEqual(codes(report(app.write({ "d/a.js": "mine" }))), ["kept-edit"]);
  assert.deepEqual([codes(report(app, "--force")), Object.values(app.backups())], [["backed-up"], ["mine"]]);
  succeeded(cli(app.write({ "d/a.js": "patched" }), "patch", "d\\a.js"));
  succeeded(cli(home, "eject", "--cwd", onDrive(app.root), onDrive(app.path("d/sub"))));
  assert.deepEqual(Object.keys(app.json().npmScaffold["file-mapping"]), ["d/a.js", "d/sub"]);
});

test("links become copies, with one note", () => {
  const app = project().offer("ui", { d: "d", f: "f" }, FILES);
  assert.deepEqual([codes(report(app)), codes(report(app))], [["links-unavailable"], []]);
  assert.deepEqual([app.tree(), app.block()], [FILES, ["/d", "/f"]]);
});

test("case folding, reserved names and drive paths", () => {
  const refusal = (mapping) => codes(report(project().offer("ui", mapping, FILES)));
  assert.deepEqual(refusal({ "A.js": "f", "a.js": "d/a.js" }), ["case-conflict"]);
  assert.deepEqual(refusal({ "nul.txt": "f" }), ["reserved-name"]);
  assert.deepEqual(refusal({ "C:\\x": "f" }), ["invalid-path"]);

  const app = project({ npmScaffold: { "default-mode": "copy" } }).offer("ui", { "Name.js": "f" }, FILES);
  succeeded(cli(app));
  assert.deepEqual(
    [codes(report(app.offer("ui", { "name.js": "f" }, FILES))), app.tree()],
    [[], { "name.js": "f" }],
  );
});

test("the hook that init writes for a dev dependency works in cmd", () => {
  const app = project({ devDependencies: { "npm-scaffold": "*" } }).offer("ui", { f: "f" }, FILES);
  app.ok("init");
  app.write({ "hook.cmd": `@${app.json().scripts.postinstall}\r\n` });
  const status = () =>
    wine(app, ["cmd", "/c", "hook.cmd"], { WINEPATH: onDrive(NODE.replace("/node.exe", "")) }).status;
  assert.deepEqual([status(), app.has("f")], [0, false]);
  for (const path of ["package.json", "bin", "dist"]) {
    fs.cpSync(`${CHECKOUT}/${path}`, app.path(`node_modules/npm-scaffold/${path}`), { recursive: true });
  }
  assert.deepEqual([status(), app.read("f")], [0, "f"]);
  app.set({ npmScaffold: 1 });
  assert.equal(status(), 1);
});
