import assert from "node:assert/strict";
import { test } from "node:test";
import { MANAGERS } from "../managers/managers";
import { installed } from "../support/registry";
import { codes, project } from "../support/sandbox";

test("a changed copy is a cache hit, until doctor has put it among the inputs", () => {
  const turbo = `${installed({ turbo: "2.11.14" })}/.bin/turbo`;
  const root = project(
    { workspaces: ["web"], packageManager: "npm@11.19.1" },
    {
      ".gitignore": "node_modules\ndist\n.turbo\n",
      "turbo.json": '{\n  // Kept.\n  "tasks": { "build": { "outputs": ["dist/**"] } }\n}\n',
      "web/package.json": {
        name: "web",
        scripts: { build: "mkdir -p dist && cp 'app/(shop)/a' dist/a" },
        postinstall: { "ui/d": "copy app/(shop)" },
      },
    },
  );
  MANAGERS["npm 11"].run(root, "install");
  const web = root.at("web");
  const built = (text) => {
    root.install("ui", { "d/a": text }, {}, null).commit();
    web.ok();
    root.must(turbo, ["run", "build"], { TURBO_TELEMETRY_DISABLED: "1", TURBO_NO_UPDATE_NOTIFIER: "1" });
    return web.read("dist/a");
  };
  assert.deepEqual([built("1"), built("2")], ["1", "1"]);
  assert.ok(codes(web.report("doctor")).includes("turbo-inputs"));
  web.ok("doctor", "--fix");
  assert.deepEqual([built("3"), built("4")], ["3", "4"]);
  assert.match(root.read("turbo.json"), /Kept/);
});
