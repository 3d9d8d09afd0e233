import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import picomatch from "picomatch";
import { matcherFor } from "../../src/disk/patterns";

const pathOf = (...names) =>
  fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 3 }).map((all) => all.join("/"));

test("a pattern of names and stars matches what picomatch would match", () => {
  const property = fc.property(
    pathOf("*", "a", "a*", "*.js", ".a*", "a*.*", "a*a", "@s", "**", ".", ".."),
    pathOf("a", "aa", "a.js", ".js", ".a", "@s", ".."),
    (pattern, path) => assert.equal(matcherFor(pattern)(path), picomatch(pattern, { dot: true })(path)),
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
  assert.equal(matcherFor("*")(""), false);
});
