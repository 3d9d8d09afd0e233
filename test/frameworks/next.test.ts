import assert from "node:assert/strict";
import { test } from "node:test";
import { MANAGERS } from "../managers/managers";
import { Sandbox, succeeded } from "../support/sandbox";
import { serving } from "./browser";
import { BOTH_MANAGERS, COLOUR, buttonAt, componentProject, findingsIn } from "./components";

process.env.NEXT_TELEMETRY_DISABLED = "1";

const nextProject = (manager) =>
  componentProject(
    manager,
    {
      scripts: { build: "next build" },
      dependencies: {
        next: "16.5.2",
        "@tailwindcss/postcss": "4.3.5",
        typescript: "6.0.3",
        "@types/react": "19",
        "@types/node": "20",
      },
    },
    {
      "next.config.mjs": 'export default { output: "standalone" };\n',
      "postcss.config.mjs": 'export default { plugins: { "@tailwindcss/postcss": {} } };\n',
      "src/app/layout.tsx":
        'import "../index.css";\nexport default ({ children }: { children: React.ReactNode }) => <html><body>{children}</body></html>;\n',
      "src/app/page.tsx": 'import { Card } from "../components/card";\nexport default () => <Card />;\n',
    },
  );

/** Deploys the standalone build as Next's manual does, away from the project. */
function deployed(app, work) {
  const server = new Sandbox();
  app.must("sh", [
    "-c",
    `cp -r .next/standalone/. public "${server.root}" && cp -r .next/static "${server.root}/.next"`,
  ]);
  return serving(server, "node server.js", {}, work);
}

const logoStatus = async (url) => (await fetch(`${url}logo.svg`)).status;

for (const [title, manager] of BOTH_MANAGERS) {
  test(`${title}: after init --yes and an install, the component has its colour, in dev and in the build`, async () => {
    const app = nextProject(manager);
    succeeded(manager.tool(app, "init", "--yes"));
    manager.run(app, "install");
    assert.deepEqual(findingsIn(app), []);
    manager.run(app, "run", "build");
    assert.deepEqual(
      await deployed(app, async (url) => [(await buttonAt(url)).colour, await logoStatus(url)]),
      [COLOUR, 200],
    );
    assert.equal(
      (await serving(app, "node_modules/.bin/next dev --hostname 127.0.0.1", {}, buttonAt)).colour,
      COLOUR,
    );
  });
}

test("a linked component fails the build, and a linked asset is lost from a standalone one", async () => {
  const manager = MANAGERS["npm 11"];
  const app = nextProject(manager);
  app.ok("init");
  app.ok();
  assert.deepEqual(findingsIn(app), ["linked-asset", "linked-source", "tailwind-not-scanned"]);
  assert.match(manager.attempt(app, "run", "build").output, /Unknown module type/);
  app.override({ components: { mode: "copy" } }).ok();
  manager.run(app, "run", "build");
  assert.notEqual(await deployed(app, logoStatus), 200);
});
