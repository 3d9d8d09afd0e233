import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { readBlock, withBlock } from "../../src/text/ignore-block";
import { codes, project } from "../support/sandbox";

const [START, END] = ["# >>> npm-scaffold (managed section, do not edit) >>>", "# <<< npm-scaffold <<<"];
const ignoring = (content) => project({}, { ".gitignore": content }).offer("ui", { x: "f" }, { f: "f" });
const bytesOf = (app) => fs.readFileSync(app.path(".gitignore"));

for (const [title, content] of Object.entries({
  CRLF: "dist\r\ntmp\r\n",
  "a BOM": "\uFEFFdist\n",
  "only a BOM": "\uFEFF",
  "no final newline": "dist",
  "Latin-1": Buffer.from("caf\xe9\n", "latin1"),
})) {
  test(`a file with ${title} gets one block, and comes back byte for byte`, async () => {
    const app = ignoring(content).commit();
    const original = bytesOf(app);
    await app.scaffold();
    await app.settled();
    assert.deepEqual(bytesOf(app).subarray(0, original.length), original);
    assert.equal(app.read(".gitignore").includes("/x\r\n"), title === "CRLF");
    assert.deepEqual(app.visibleToGit(), []);
    await app.override({ x: false }).scaffold();
    assert.deepEqual(bytesOf(app), original);
  });
}

test("UTF-16, which git cannot read, is named and left alone", async () => {
  const content = Buffer.from("\uFEFFdist\r\n", "utf16le");
  const app = ignoring(content);
  const { problems } = await app.scaffold();
  assert.deepEqual(codes(problems), ["gitignore-unusable"]);
  assert.match(problems[0].message, /UTF-16/);
  assert.deepEqual([bytesOf(app), app.has("x")], [content, true]);
});

test("broken markers are an error that names the line", async () => {
  for (const [content, line] of [
    [`a\n${START}\n/x\n`, 2],
    [`a\nb\n${END}\n`, 3],
    [`${START}\n${START}\n${END}\n`, 2],
  ]) {
    const [{ code, file, message }] = await ignoring(content).refusal();
    assert.deepEqual([code, file], ["broken-block", ".gitignore"]);
    assert.match(message, new RegExp(`^Line ${line} `));
  }
});

test("two blocks left by a merge become one, in the place of the first", async () => {
  const app = ignoring(`a\n${START}\n/old\n${END}\nb\n${START}\n/x\n${END}\nc\n`);
  await app.scaffold();
  assert.equal(app.read(".gitignore"), `a\n${START}\n/x\n${END}\nb\nc\n`);
});

test("odd names are deployed and ignored, and hide nothing else", async () => {
  const names = [
    "a b",
    "end ",
    "#hash",
    "!bang",
    "[x]",
    "st*r",
    "wh?t",
    "café",
    "cafe\u0301s",
    "back\\slash",
  ];
  const app = project({ postinstall: { "ui/d/*": "copy ./" } })
    .install("ui", Object.fromEntries(names.map((name) => [`d/${name}`, name])))
    .commit()
    .write({ x: "", star: "", what: "", end: "" });
  await app.scaffold();
  for (const name of names) assert.equal(app.read(name), name);
  assert.deepEqual(app.visibleToGit(), ["end", "star", "what", "x"]);
  await app.settled();
});

test("a partial run drops no line that it cannot account for", () => {
  const app = ignoring(`${START}\n/lib/from-prepare\n${END}\n`).set({
    prepare: { "ui/f": "copy lib/from-prepare" },
  });
  app.hook("postinstall");
  assert.deepEqual(app.block(), ["/lib/from-prepare", "/x"]);
});

test("putting a block in and taking it out restores any file", () => {
  const text = fc
    .array(fc.constantFrom("a", "#", " ", "/", "\n", "\r\n", "\xe9"))
    .map((parts) => parts.join(""));
  const lines = fc.array(fc.stringMatching(/^\/[a-zé]{1,5}$/), { minLength: 1 });
  const property = fc.property(text, lines, (content, wanted) => {
    const written = withBlock(content, wanted, undefined, "f");
    assert.deepEqual(readBlock(written, undefined, "f"), wanted);
    assert.equal(withBlock(written, wanted, undefined, "f"), written);
    assert.equal(withBlock(written, [], undefined, "f"), content);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
