// Random histories of a project. The model knows only what a person wrote, and what a fresh deployment gives.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { ScaffoldError } from "../../src/index";
import { actions, project } from "../support/sandbox";

const MAPPED = ["x", "x/a", "x/s", "y", "y/x", "[l]z"];
const PLACES = [
  "x",
  "x/a",
  "x/b",
  "x/s",
  "x/s/c",
  "x/mine",
  "x/s/mine",
  "y",
  "y/a",
  "y/x/a",
  "l/z",
  "l/z/a",
  "o/a",
];
const mode = fc.constantFrom("symlink", "copy");
const place = fc.constantFrom(...PLACES);

const upgrade = fc.record({
  type: fc.constant("upgrade"),
  name: fc.constantFrom("ui", "ui", "kit"),
  files: fc.subarray(["d/b", "d/s/c", "d/s/t/u", "d/.e"]),
  mapping: fc.dictionary(fc.constantFrom(...MAPPED), fc.constantFrom("d", "d", "f"), {
    maxKeys: 2,
    minKeys: 1,
  }),
  revision: fc.nat(2),
});
const event = fc.oneof(
  upgrade,
  fc.record({ type: fc.constant("mode"), mode }),
  fc.record({
    type: fc.constant("override"),
    mapping: fc.dictionary(
      fc.constantFrom(...MAPPED, "x/**", "*/a"),
      fc.oneof(fc.constant(false), fc.record({ mode })),
      {
        maxKeys: 2,
      },
    ),
  }),
  fc.record({
    type: fc.constant("map"),
    entry: fc.constantFrom(
      undefined,
      ["d", "copy o"],
      ["d", "link o"],
      ["d/*", "concat o"],
      ["d/**", "link o/"],
    ),
  }),
  fc.record({ type: fc.constant("hook") }),
  fc.record({ type: fc.constant("write"), place }),
  fc.record({ type: fc.constant("edit"), pick: fc.nat() }),
  fc.record({ type: fc.constant("delete"), place }),
  {
    weight: 4,
    arbitrary: fc.record({ type: fc.constant("run"), force: fc.constantFrom(false, false, false, true) }),
  },
);

const ancestors = (path) =>
  path
    .split("/")
    .map((_, index, names) => names.slice(0, index).join("/"))
    .slice(1);
const overlap = (left, right) => `${left}/`.startsWith(`${right}/`) || `${right}/`.startsWith(`${left}/`);
const filesOf = (app) => Object.entries(app.tree()).filter(([path]) => !path.endsWith("/"));

/** What reading each path gives, so that a linked directory and a directory of links compare equal. */
function readable(app, directory = "") {
  return fs.readdirSync(app.path(directory)).flatMap((name) => {
    const path = directory ? `${directory}/${name}` : name;
    if (/^(node_modules|\.npm-scaffold|\.git|\.gitignore|package\.json)$/.test(path)) return [];
    const stats = fs.existsSync(app.path(path)) ? fs.statSync(app.path(path)) : undefined;
    return stats?.isDirectory() ? readable(app, path) : [[path, stats ? app.read(path) : "dangling"]];
  });
}

class Model {
  app = project({ npmScaffold: { locations: { l: "l" } } }).commit();
  written = new Set();
  hasWritten = false;
  serial = 0;

  /** A person does not work inside node_modules, so a path behind a link is out of reach. */
  reaches = (path) =>
    ancestors(path).every((each) => !this.app.has(each) || this.app.stat(each).isDirectory());

  upgrade({ name, files, mapping, revision }) {
    const contents = ["f", "d/a", ...files].map((path) => [
      path,
      `${name} ${path} ${path === "d/b" ? 0 : revision}`,
    ]);
    this.app.offer(name, mapping, Object.fromEntries(contents));
  }

  mode = ({ mode }) => this.app.configure({ "default-mode": mode });
  override = ({ mapping }) => this.app.override(mapping);
  map = ({ entry }) => this.app.set({ postinstall: entry && { [`ui/${entry[0]}`]: entry[1] } });

  delete({ place }) {
    if (!this.reaches(place)) return;
    for (const [path, text] of filesOf(this.app)) if (overlap(path, place)) this.written.delete(text);
    this.app.remove(place);
  }

  write({ place }) {
    if (!this.reaches(place)) return;
    this.delete({ place });
    const text = `by a person ${this.serial++}`;
    this.app.write({ [place]: text });
    this.written.add(text);
    this.hasWritten = true;
  }

  edit({ pick }) {
    const files = filesOf(this.app);
    if (files.length > 0) this.write({ place: files[pick % files.length][0] });
  }

  /** The bin may go by its receipt, and must leave no more to do than a run that planned. */
  async hook() {
    const { status, stderr } = this.app.cli();
    if (status !== 0) return this.app.refusal();
    const { problems } = await this.app.settled();
    assert.ok(problems.length === 0 || stderr !== "");
  }

  async run({ force }) {
    const { app } = this;
    const [before, sources] = [app.snapshot(), app.snapshot("node_modules")];
    const predicted = await app.scaffold({ force, dryRun: true }).catch((error) => error);
    assert.deepEqual(app.snapshot(), before);
    if (predicted instanceof ScaffoldError) {
      assert.ok(
        predicted.problems.every(({ code }) => /conflict|unmatched-override/.test(code)),
        predicted.message,
      );
      await app.refusal({ force });
      return 0;
    }
    const report = await app.scaffold({ force });
    assert.deepEqual([actions(report), report.gitignore], [actions(predicted), predicted.gitignore]);
    assert.deepEqual(app.snapshot("node_modules"), sources);

    const inPlace = filesOf(app).filter(([, text]) => this.written.has(text));
    const surviving = [...inPlace.map(([, text]) => text), ...Object.values(app.backups())];
    for (const text of this.written) assert.ok(surviving.includes(text), `lost: ${text}`);
    assert.deepEqual(app.visibleToGit().sort(), inPlace.map(([path]) => path).sort());

    const fresh = project().write({ "package.json": app.json() });
    fs.cpSync(app.path("node_modules"), fresh.path("node_modules"), { recursive: true });
    await fresh.scaffold();
    const kept = report.steps.filter(({ action }) => action === "keep").map(({ path }) => path);
    const isOurs = ([path]) =>
      ![...kept, ...inPlace.map(([each]) => each)].some((each) => overlap(path, each));
    assert.deepEqual(readable(app).filter(isOurs), readable(fresh).filter(isOurs));
    for (const path of kept)
      assert.ok(
        inPlace.some(([each]) => overlap(path, each)),
        `kept for nothing: ${path}`,
      );
    if (force) assert.deepEqual(kept, []);
    if (!this.hasWritten) assert.deepEqual([app.tree(), app.block()], [fresh.tree(), fresh.block()]);
    await app.settled({ force });
    return 1;
  }
}

test("after any history, nothing is lost and the rest is as a fresh deployment", async () => {
  let runs = 0;
  const history = fc.array(event, { minLength: 4, maxLength: 30, size: "max" });
  const property = fc.asyncProperty(upgrade, history, async (first, events) => {
    const model = new Model();
    model.upgrade({ ...first, name: "ui" });
    for (const each of [...events, { type: "run", force: false }]) {
      if (each.type === "run") runs += await model.run(each);
      else await model[each.type](each);
    }
  });
  const { MODEL_SEED = 4, MODEL_RUNS = 60 } = process.env;
  await fc.assert(property, { seed: Number(MODEL_SEED), numRuns: Number(MODEL_RUNS) });
  assert.ok(runs > 3 * Number(MODEL_RUNS), `only ${runs} runs went through`);
});
