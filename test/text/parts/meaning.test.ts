// A merge must mean what the person and the package meant.
import assert from "node:assert/strict";
import { test } from "node:test";
import { format } from "prettier";
import { parse, stringify } from "yaml";
import { codes, link } from "../../support/sandbox";
import { consenting, share } from "./sharing";

/** The package's file has the same format as the person's. */
const offer = (app, path, part, more = {}) =>
  app.offer("ui", { [path]: { path: `part/${path}`, merge: "keys", ...more } }, { [`part/${path}`]: part });

async function merged(path, mine, part, more) {
  const app = offer(consenting(path, mine), path, part, more);
  return [app, codes(await app.scaffold())];
}

async function assertRestores(app, path, mine) {
  await app.settled();
  app.ok("clean");
  assert.equal(app.has(path) ? app.read(path) : undefined, mine);
}

const npmUpdates = (more) => ({ updates: [{ "package-ecosystem": "npm", directory: "/", ...more }] });

for (const [title, mine, part, more] of [
  ["a command line", { args: ["-y", "d@1", "--port", "1"] }, { args: ["-y", "d@2", "--port", "2"] }],
  ["a rule", { rules: { quotes: ["error", "single"] } }, { rules: { quotes: ["warn", "double"] } }],
  ["a server", { mcpServers: { ui: { url: "u" } } }, { mcpServers: { ui: { command: "c", args: ["a"] } } }],
  [
    "a task",
    { tasks: [{ label: "build", command: "mine" }] },
    { tasks: [{ label: "build", command: "c", group: "g" }] },
  ],
  [
    "an update",
    npmUpdates({ schedule: { interval: "weekly" } }),
    npmUpdates({ schedule: { interval: "daily" }, labels: ["x"] }),
  ],
  ["a plugin", { plugins: [["x", { a: 1 }], { y: 1 }] }, { plugins: ["x", { y: 2 }] }],
  ["a script", { script: ["cd b", "make"] }, { script: ["cd a", "make"] }],
  ["a mount", { volumes: ["./d:/data"] }, { volumes: ["v:/data:ro"] }],
  ["a requirement", { dependencies: ["a[x]>=2"] }, { dependencies: ["a<2"] }],
  ["an action", { steps: [{ uses: "a/b@v4" }] }, { steps: [{ uses: "a/b@v5" }] }],
  ["a variable", { environment: ["A=mine"] }, { environment: ["A=theirs"] }],
  [
    "a value that `whole` names",
    { pools: { a: { x: 1 } } },
    { pools: { a: { y: 2 } } },
    { whole: ["/pools/*"] },
  ],
]) {
  test(`${title} that the person had stays whole, and --force takes the package's whole`, async () => {
    const [app, said] = await merged("c.json", mine, part, more);
    assert.deepEqual([[...new Set(said)], app.json("c.json")], [["kept-part"], mine]);
    await app.scaffold({ force: true });
    assert.deepEqual([app.json("c.json"), codes(await app.settled())], [part, []]);
  });
}

test("an element with an identity takes changes from both sides, and new ones go beside their neighbours", async () => {
  const steps = (...names) => names.map((name) => (typeof name === "string" ? { name } : name));
  const [app] = await merged(
    "c.yaml",
    undefined,
    stringify({
      steps: steps({ name: "ci", run: "1" }, "test"),
      set: ["b", "d"],
    }),
  );
  app.write({
    "c.yaml": app
      .read("c.yaml")
      .replace("    run:", "    timeout: 5\n    run:")
      .replace("set:", "  - name: mine\nset:\n  - mine"),
  });
  const next = { steps: steps({ name: "ci", run: "2" }, "build", "test"), set: ["a", "b", "c", "d"] };
  assert.deepEqual(codes(await offer(app, "c.yaml", stringify(next)).scaffold()), []);
  assert.deepEqual(parse(app.read("c.yaml")), {
    steps: steps({ name: "ci", timeout: 5, run: "2" }, "build", "test", "mine"),
    set: ["mine", "a", "b", "c", "d"],
  });
});

test("a list that is all the package's follows its order, until the person gives it another", async () => {
  const list = (...ids) => ({ l: ids.map((id) => ({ id, n: 1 })) });
  const [app] = await merged("c.json", undefined, list("a", "b", "c"));
  await offer(app, "c.json", list("c", "a", "b")).scaffold();
  assert.deepEqual(app.json("c.json"), list("c", "a", "b"));
  await app.write({ "c.json": list("b", "a", "c") }).scaffold();
  await app.settled();
  assert.deepEqual(app.json("c.json"), list("b", "a", "c"));
});

test("a new element takes the place of the one that it succeeds, and gives way where the last wins", async () => {
  const [app] = await merged("c.json", { extends: ["mine"] }, { l: ["a1", "b1", "c"], extends: ["x"] });
  app.write({ "c.json": { ...app.json("c.json"), l: ["a1", "mine", "b1", "c"] } });
  await offer(app, "c.json", { l: ["a2", "b2", "new", "c"], extends: ["x"] }).scaffold();
  assert.deepEqual(app.json("c.json"), { l: ["a2", "mine", "b2", "new", "c"], extends: ["x", "mine"] });
});

test("a server is never left as half of the person's and half of the package's", async () => {
  const servers = (a) => ({ mcpServers: { a } });
  for (const [mine, next, said] of [
    [undefined, servers({ command: "a", env: { X: "1" } }), "kept-part"],
    [{ command: "mine" }, servers({ url: "u" }), "kept-part"],
    [{ command: "a", env: { KEY: "mine" } }, { mcpServers: {} }, "released-edit"],
  ]) {
    const [app] = await merged("c.json", { mcpServers: {} }, servers({ command: "a" }));
    const before = app.write({ "c.json": servers(mine) }).read("c.json");
    assert.deepEqual(
      [codes(await offer(app, "c.json", next).scaffold()), app.read("c.json")],
      [[said], before],
    );
    await app.settled();
  }
});

test("a list that takes the place of a default is told of, once", async () => {
  const [app, said] = await merged(
    "tsconfig.json",
    { compilerOptions: {} },
    { include: ["a.d.ts"], o: { include: ["a"] } },
  );
  assert.deepEqual([said, codes(await app.settled())], [["new-list"], []]);
});

test("elements may come to share an identity, and cease to", async () => {
  const [a, b, c, d] = [{ name: "x", n: 1 }, { name: "x", n: 2 }, { name: "x", n: 3 }, { name: "y" }];
  const app = consenting("c.json");
  for (const l of [
    [a, b, d],
    [d, c],
    [c, a, d],
    [b],
    [d, a, b],
    [
      { id: 1, name: "y" },
      { ...d, n: 1 },
    ],
    [d],
  ]) {
    assert.deepEqual([codes(await offer(app, "c.json", { l }).scaffold()), app.json("c.json")], [[], { l }]);
  }
  await assertRestores(app, "c.json", undefined);
});

test("`whole` can be set and taken back later, and warns where it has no effect", async () => {
  const [app] = await merged("c.json", undefined, { a: { x: 1, l: [{ id: 1, v: 1 }] } });
  for (const [x, more] of [
    [2, { whole: "/a" }],
    [3, {}],
  ]) {
    const part = { a: { x, l: [{ id: 1, v: x }] } };
    assert.deepEqual(
      [codes(await offer(app, "c.json", part, more).scaffold()), app.json("c.json")],
      [[], part],
    );
  }
  assert.deepEqual(codes(await app.override({ "c.json": { whole: "/b" } }).scaffold()), [
    "unmatched-pattern",
  ]);
  assert.deepEqual(
    codes(
      await consenting("x")
        .offer("ui", { f: "f" }, { f: "" })
        .override({ f: { whole: "/a" } })
        .scaffold(),
    ),
    ["unused-consent", "whole-without-keys"],
  );
});

const SPELT = `time: "10:30"\nanswer: 'no'\nplain: no\nmode: 0644\npython: 3.10\nbucket: !Ref B\nboth: !Join [",", [a, b]]\nscript: |\n  one\n\n    two\nfolded: >-\n  a\n  b\n"on": [a, "b"]\n`;

for (const [title, path, mine, part, expected] of [
  ["YAML values keep their spelling", "c.yaml", "mine: 1\n", SPELT, `mine: 1\n${SPELT}`],
  [
    "an empty value takes keys",
    "c.yaml",
    "on:\n  pull_request: # why\n  push:\n",
    "on:\n  pull_request:\n    more: [main]\n",
    "on:\n  pull_request: # why\n    more: [main]\n  push:\n",
  ],
  [
    "a file with no final newline gains none",
    "c.yaml",
    "mine: 1",
    "a: 1\nb: |\n  x\n",
    'mine: 1\na: 1\nb: "x\\n"',
  ],
  [
    "keys at two depths leave no final newline",
    "c.yaml",
    "o:\n  mine: 1",
    "o:\n  a: 1\nb: 2\n",
    "o:\n  mine: 1\n  a: 1\nb: 2",
  ],
  ["a text that the file ends in stays last", "c.yaml", "mine: |\n  x", "a: 1\n", "a: 1\nmine: |\n  x"],
  [
    "a text that keeps its empty lines keeps them",
    "c.yaml",
    "mine: |+\n  x\n\n",
    "a: 1\n",
    "a: 1\nmine: |+\n  x\n\n",
  ],
  [
    "a part's aliases are followed",
    "c.yaml",
    undefined,
    "a: &a\n  x: 1\nb:\n  <<: *a\n",
    "a:\n  x: 1\nb:\n  x: 1\n",
  ],
  [
    "JSON keeps its digits, and stays minified",
    "c.json",
    '{"a":1}',
    '{ "b": [1.50, { "c": 12345678901234567891 }] }',
    '{"a":1,"b":[1.50,{"c":12345678901234567891}]}',
  ],
  [
    "TOML gets its keys above the tables",
    "c.toml",
    '# mine\nmodel = "m"\n\n[a]\nx = 1\n',
    "top = 0x1F\n[a]\ny = 'z'\n[s.ui]\nenv = { K = \"v\" }\n",
    `# mine\nmodel = "m"\ntop = 0x1F\n\n[a]\nx = 1\ny = 'z'\n\n[s.ui]\nenv = { K = "v" }\n`,
  ],
  [
    "TOML's dotted keys, implied tables and lists of tables",
    "c.toml",
    "d.x = 1\n[i.j]\n[[t]]\nname = 'mine'\n",
    "d.y = 2\n[i]\nk = 1\n[[t]]\nname = 'ours'\nv = 1979-05-27\n",
    "d.x = 1\nd.y = 2\n[i.j]\n\n[i]\nk = 1\n[[t]]\nname = 'mine'\n\n[[t]]\nname = 'ours'\nv = 1979-05-27\n",
  ],
]) {
  test(title, async () => {
    const [app, said] = await merged(path, mine, part);
    assert.deepEqual([said, app.read(path)], [[], expected]);
    await assertRestores(app, path, mine);
  });
}

test("JSON goes into YAML so that versions 1.1 and 1.2 read the same", async () => {
  const app = share(consenting("c.yaml"), "c.yaml", {
    a: ["no", "10:30", "0644", "1_0", "2001-01-01", "~", "ok"],
    n: 1e21,
  });
  await app.scaffold();
  for (const version of ["1.1", "1.2"])
    assert.deepEqual(parse(app.read("c.yaml"), { version }), app.json("node_modules/ui/part"));
  assert.deepEqual(codes(await share(consenting("c.toml"), "c.toml", { a: null }).refusal()), [
    "cannot-spell",
  ]);
});

test("a template's braces, which YAML reads as a key, are refused in a part", async () => {
  assert.deepEqual(codes(await offer(consenting("c.yaml"), "c.yaml", "a: {{ b }}\n").refusal()), [
    "unsupported-format",
  ]);
});

test("what the person inherits is theirs, and a refusal gives lines that end it", async () => {
  const mine = "base: &base\n  image: mine\njob:\n  <<: *base\n";
  const [app, said] = await merged("c.yaml", mine, "job:\n  image: theirs\n  more: 1\n");
  assert.deepEqual([said, app.read("c.yaml")], [["kept-part"], `${mine}  more: 1\n`]);
  const refused = offer(consenting("c.yaml", mine), "c.yaml", "base:\n  more: 1\n");
  assert.match(refused.cli().stderr, /an alias .*\n {2}base:\n {4}more: 1\n/);
  await refused.write({ "c.yaml": mine.replace("job", "  more: 1\njob") }).settled();
});

test("a key gives way to another in the file's own spacing, and a comment in a value is not written over", async () => {
  const [app] = await merged("c.json", '{ "o": { "mine": 0 } }', { o: { x: 1 }, args: ["a"] });
  app.write({ "c.json": '{ "o": { "x": 1 }, "args": ["a" /* why */] }' });
  assert.deepEqual(codes(await offer(app, "c.json", { o: { y: 1 }, args: ["b"] }).scaffold()), ["kept-part"]);
  assert.equal(app.read("c.json"), '{ "o": { "y": 1 }, "args": ["a" /* why */] }');
});

const withoutMarkers = (text) => text.replace(/^.*npm-scaffold:(begin|end).*\n|^\n/gm, "");

for (const [path, mine, section, expected] of [
  ["c.toml", "a = 1\n# why\n[t]\nb = 2\n", "top = 3", "a = 1\ntop = 3\n# why\n[t]\nb = 2\n"],
  ["c.toml", "[t]\nb = 2\n", "[u]\nc = 3", "[t]\nb = 2\n[u]\nc = 3\n"],
  ["c.toml", "[t]\nb = 2\n", "[t]\nc = 3"],
  ["c.yaml", "a: 1\n", "b: 2", "a: 1\nb: 2\n"],
  ["c.yaml", "a: 1\n", "a: 2"],
  [
    ".editorconfig",
    "[*]\nindent_size = 4\n",
    "root = true\n[*]\nindent_size = 2",
    "root = true\n[*]\nindent_size = 2\n[*]\nindent_size = 4\n",
  ],
  ["setup.cfg", "[a]\nx = 1\n", "[a]\ny = 1"],
  [
    "a.css",
    '@import "a.css"\n  print;\na {}\n',
    '@import "b.css";',
    '@import "a.css"\n  print;\n@import "b.css";\na {}\n',
  ],
  ["a.css", "a {} /* open\n", "b {}", "b {}\na {} /* open\n"],
  ["a.css", "a {}\n", "b { /* open"],
  [".env", "A=mine\n", "A=theirs", "A=theirs\nA=mine\n"],
  [".gitignore", "!keep.log\n", "*.log", "*.log\n!keep.log\n"],
  ["c.yaml", "a: |+\n  x\n", "b: 2", "b: 2\na: |+\n  x\n"],
  ["c.yaml", "a: |\n  x", "b: 2", "b: 2\na: |\n  x"],
  ["a.css", "@namespace url(x);\n", '@import "b.css";\nb {}'],
  ["run.sh", "#!/bin/sh\nexec mine\n", "lint", "#!/bin/sh\nlint\nexec mine\n"],
  ["a.md", "```\nopen\n", "text"],
  ["a.md", "mine\n", "---\na: 1\n---\ntext"],
  ["run.sh", undefined, "#!/bin/sh\ntrue"],
  ["a.php", "<?php\n", "<?php\necho 1;"],
  ["Dockerfile", "FROM a\n", "# syntax=docker/dockerfile:1"],
]) {
  test(`the section ${JSON.stringify(section)} in ${path} is ${expected ? "placed where it means the same" : "refused"}`, async () => {
    const app = share(consenting(path, mine), path, section);
    if (!expected) {
      const refused = await app.refusal();
      assert.deepEqual(codes(refused), ["cannot-merge"]);
      return void (await app.pasteOverride(refused[0].remedy).settled());
    }
    assert.deepEqual([codes(await app.scaffold()), withoutMarkers(app.read(path))], [[], expected]);
    await assertRestores(app, path, mine);
  });
}

test("a section moves when its new version would mean something else where it stands", async () => {
  const app = share(consenting("c.toml", "[t]\nb = 2\n"), "c.toml", "[u]");
  await app.scaffold();
  await share(app, "c.toml", "top = 1\n[u]").scaffold();
  assert.equal(withoutMarkers(app.read("c.toml")), "top = 1\n[u]\n[t]\nb = 2\n");
});

test("a section stands beside the block, and nobody is told to commit .env", async () => {
  const app = consenting(".gitignore", ".env\n")
    .configure({ "allowed-merges": [".gitignore", ".env"] })
    .commit();
  share(share(app, ".gitignore", "*.log"), ".env", "A=1", "kit").offer(
    "files",
    { "a.log": "f", b: "f" },
    { f: "" },
  );
  assert.deepEqual([codes(await app.scaffold()), app.block()], [[], ["/b"]]);
  await app.settled();
  app.commit().ok("check", "--committed");
});

test("where CLAUDE.md links to AGENTS.md and a package has a section for each, AGENTS.md gets its own", async () => {
  const app = consenting("AGENTS.md", "mine\n").write({ "CLAUDE.md": link("AGENTS.md") });
  app.offer(
    "ui",
    { "CLAUDE.md": { path: "c", merge: "section" }, "AGENTS.md": { path: "a", merge: "section" } },
    { a: "agents", c: "claude" },
  );
  assert.deepEqual(
    [codes(await app.scaffold()), withoutMarkers(app.read("AGENTS.md"))],
    [["linked-shared-file"], "mine\nagents\n"],
  );
});

test("Prettier's way with numbers is no edit of a section", async () => {
  const app = share(consenting("a.css"), "a.css", "a{opacity:.5;top:1.50px;left:1.0px}");
  await app.scaffold();
  app.write({ "a.css": await format(app.read("a.css"), { parser: "css" }) });
  assert.deepEqual(codes(await app.settled()), []);
});
