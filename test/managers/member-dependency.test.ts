import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/sandbox";
import { MANAGERS } from "./managers";

for (const title of ["pnpm 10", "Yarn 1"]) {
  test(`${title}: the remedy installs a member's dependency at the root`, () => {
    const { run, env, bin } = MANAGERS[title];
    const root = project(
      { workspaces: { packages: ["apps/*"], nohoist: ["**"] } },
      {
        ...(bin === "pnpm" && { "pnpm-workspace.yaml": "packages: ['apps/*']\n" }),
        "apps/web/package.json": { name: "web", version: "1.0.0", dependencies: { ui: "file:../../ui" } },
        "ui/package.json": { name: "ui", version: "1.0.0", npmScaffold: { "file-mapping": { x: "f" } } },
        "ui/f": "f",
      },
    );
    run(root, "install");
    root.paste(root.allow("ui").ok().stderr, / add /, env);
    root.ok();
    assert.equal(root.read("x"), "f");
  });
}
