// A star in a command map's output is filled or refused. It never names a directory.
import assert from "node:assert/strict";
import { test } from "node:test";
import { codes, project } from "../support/sandbox";

const FILES = { "rules/a.md": "a", "rules/x/b.md": "b", "rules/x/y/c.md": "c" };
const mapping = (postinstall) => project({ postinstall }).install("ui", FILES);

for (const [input, output, paths] of [
  ["ui/rules/**/*.md", "out/**/*.mdc", ["out/a.mdc", "out/x/b.mdc", "out/x/y/c.mdc"]],
  ["ui/rules/**/*.md", "**/*.mdc", ["a.mdc", "x/b.mdc", "x/y/c.mdc"]],
  ["ui/rules/**/*.md", "out/**/", ["out/a.md", "out/x/b.md", "out/x/y/c.md"]],
  ["ui/rules/**/*.md", "out/**/en/", ["out/en/a.md", "out/x/en/b.md", "out/x/y/en/c.md"]],
  ["ui/rules/**/*.md", "out/**/index.md", ["out/index.md", "out/x/index.md", "out/x/y/index.md"]],
  ["ui/rules/*/*.md", "out/**/en/*.mdc", ["out/x/en/b.mdc"]],
  ["ui/rules/**", "out/**/*", ["out/a.md", "out/x/b.md", "out/x/y/c.md"]],
  ["ui/rules/**", "out/**/*.txt", ["out/a.md.txt", "out/x/b.md.txt", "out/x/y/c.md.txt"]],
  ["ui/rules", "out/**/", ["out/a.md", "out/x/b.md", "out/x/y/c.md"]],
  ["ui/rules/a.md", "out/**/b.md", ["out/b.md"]],
  ["u*/rules/x/*.md", "out/**/*.mdc", ["out/ui/rules/x/b.mdc"]],
]) {
  test(`${input} to ${output}`, async () => {
    const app = mapping({ [input]: `copy ${output}` });
    await app.scaffold();
    assert.deepEqual(app.paths(), paths);
    await app.settled();
  });
}

test("concat joins the files of each directory", async () => {
  const app = mapping({ "ui/rules/x/**/*.md": "concat out/**/all.md" });
  await app.write({ "node_modules/ui/rules/x/d.md": "d" }).scaffold();
  assert.deepEqual(app.tree(), { "out/all.md": "bd", "out/y/all.md": "c" });
});

test("the project's own files can be renamed where they are", async () => {
  const app = project({ postinstall: { "rules/**/*.md": "copy rules/**/*.mdc" } }, FILES).commit();
  await app.scaffold();
  await app.settled();
  assert.equal(app.read("rules/x/y/c.mdc"), "c");
  assert.deepEqual(app.write({ "rules/x/new.md": "" }).visibleToGit(), ["rules/x/new.md"]);
});

test("a star that nothing fills is refused", async () => {
  for (const output of ["out/*/", "out/*/*.mdc", "out/*/a", "a**/b", "*/**", "**/x/**", "**/**/*.md"]) {
    const refusal = await mapping({ "ui/rules/*/*.md": `copy ${output}` }).refusal();
    assert.deepEqual(codes(refusal), ["star-in-directory"], output);
  }
  assert.deepEqual(codes(await mapping({ "ui/rules": "copy out/**/*.mdc" }).refusal()), ["unmatched-star"]);
});
