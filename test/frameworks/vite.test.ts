import assert from "node:assert/strict";
import { test } from "node:test";
import { MANAGERS } from "../managers/managers";
import { succeeded } from "../support/sandbox";
import { serving, servingFiles } from "./browser";
import { BOTH_MANAGERS, COLOUR, NO_COLOUR, buttonAt, componentProject, findingsIn } from "./components";

const viteProject = (manager) =>
  componentProject(
    manager,
    {
      type: "module",
      scripts: { build: "vite build" },
      dependencies: { vite: "8.4.4", "@vitejs/plugin-react": "6.3.1", "@tailwindcss/vite": "4.3.5" },
    },
    {
      "vite.config.js":
        'import react from "@vitejs/plugin-react";\nimport tailwind from "@tailwindcss/vite";\nexport default { plugins: [react(), tailwind()], resolve: { tsconfigPaths: true } };\n',
      "index.html": '<div id="root"></div><script type="module" src="/src/main.tsx"></script>',
      "src/main.tsx":
        'import { createRoot } from "react-dom/client";\nimport { Card } from "./components/card";\nimport "./index.css";\ncreateRoot(document.getElementById("root")).render(<Card />);\n',
    },
  );

const inDev = (app) => serving(app, "node_modules/.bin/vite --host 127.0.0.1 --port $PORT", {}, buttonAt);

function inBuild(app, manager) {
  manager.run(app, "run", "build");
  return servingFiles(app.path("dist"), buttonAt);
}

for (const [title, manager] of BOTH_MANAGERS) {
  test(`${title}: after init --yes and an install, the component has its colour, in dev and in the build`, async () => {
    const app = viteProject(manager);
    succeeded(manager.tool(app, "init", "--yes"));
    manager.run(app, "install");
    assert.deepEqual(
      [(await inDev(app)).colour, (await inBuild(app, manager)).colour, findingsIn(app)],
      [COLOUR, COLOUR, []],
    );
  });
}

test("each finding is a failure in Vite or Tailwind, and its remedy cures it", async () => {
  const manager = MANAGERS["npm 11"];
  const app = viteProject(manager);
  const fixOnly = (code) => {
    app
      .configure({ doctor: { ignore: findingsIn(app).filter((each) => each !== code) } })
      .ok("doctor", "--fix");
    app.configure({ doctor: undefined }).ok();
    assert.ok(!findingsIn(app).includes(code));
  };
  app.ok("init");
  assert.match(app.ok().stderr, /npm-scaffold doctor/);
  assert.deepEqual(findingsIn(app), ["linked-source", "tailwind-not-scanned"]);

  assert.equal((await inBuild(app, manager)).colour, NO_COLOUR);
  fixOnly("tailwind-not-scanned");
  assert.equal((await inBuild(app, manager)).colour, COLOUR);

  app.ok("eject", "src/components/button.tsx");
  app.write({
    "src/components/button.tsx": app.read("src/components/button.tsx").replace("from the package", "mine"),
  });
  assert.deepEqual(
    [findingsIn(app), (await inBuild(app, manager)).text],
    [["linked-sibling", "linked-source"], "from the package"],
  );
  fixOnly("linked-sibling");
  assert.equal((await inDev(app)).text, "mine");

  app.remove("src/components/button.tsx");
  assert.deepEqual([findingsIn(app), manager.attempt(app, "run", "build").status], [["missing-import"], 1]);
  app
    .write({ "src/index.css": '@import "tailwindcss";\n@source "./components";\n' })
    .override({ components: { mode: "copy" } })
    .ok();
  assert.deepEqual(
    [findingsIn(app), (await inBuild(app, manager)).colour],
    [["tailwind-not-scanned"], NO_COLOUR],
  );
  fixOnly("tailwind-not-scanned");
  assert.equal((await inBuild(app, manager)).colour, COLOUR);
});

test("under pnpm, an undeclared import fails the build, and a link leads into the store", () => {
  const manager = MANAGERS["pnpm 12"];
  const app = viteProject(manager);
  manager.run(app, "remove", "classnames");
  app.ok();
  assert.ok(findingsIn(app).includes("linked-into-store"));
  const store = () => manager.home.snapshot("store").join();
  const [before, text] = [store(), app.read("src/components/card.tsx")];
  app.append("src/components/card.tsx", "");
  app.must("touch", ["src/components/card.tsx"]);
  assert.notEqual(store(), before);

  const { stderr } = app.cli("doctor", "--fix");
  app.ok();
  const cured = store();
  app.must("touch", ["src/components/card.tsx"]);
  assert.deepEqual([store(), app.read("src/components/card.tsx")], [cured, text]);
  assert.deepEqual(
    [findingsIn(app), manager.attempt(app, "run", "build").status],
    [["undeclared-import"], 1],
  );
  app.must("sh", ["-c", /`(pnpm add .*)`/.exec(stderr)[1]], manager.env);
  manager.run(app, "run", "build");
});

test("a linked component cannot import through the project's tsconfig paths, and a copy can", () => {
  const manager = MANAGERS["npm 11"];
  const app = viteProject(manager).write({
    "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
    "src/lib/utils.ts": "",
  });
  app.append("node_modules/ui/components/card.tsx", 'import "@/lib/utils";\n');
  app.ok();
  assert.ok(findingsIn(app).includes("linked-source"));
  assert.match(manager.attempt(app, "run", "build").output, /resolve.*@\/lib\/utils/);
  app.ok("doctor", "--fix");
  app.ok();
  manager.run(app, "run", "build");
});
