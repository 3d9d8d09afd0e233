// An index picks the few patterns and names that are worth trying. It must never hide a match.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { findMatches } from "../../src/disk/glob";
import { Listings } from "../../src/disk/listings";
import { matcherFor } from "../../src/disk/patterns";
import { patternIndex } from "../../src/disk/trigrams";
import { project } from "../support/sandbox";

const NAMES = ["abc", "abcd.js", "xabc.css", "ab", "a[b]c.js", "sub/abc.js", "sub/deep/bcd.css"];
const piece = fc.constantFrom(
  "*",
  "*",
  "?",
  "**/",
  "abc",
  "bcd",
  "a",
  ".js",
  ".css",
  "{js,css}",
  "{sub/abc,abcd}",
  "[ab]",
  "a[b]c",
  "sub/",
);
const patterns = fc.array(
  fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join("").replace(/\/$/, "")),
  { minLength: 12, maxLength: 30 },
);

test("many inputs in one directory match what each would alone", () => {
  const { root } = project({}, Object.fromEntries(NAMES.map((name) => [name, ""])));
  const property = fc.property(patterns, (all) => {
    const shared = new Listings();
    for (const pattern of all)
      assert.deepEqual(
        findMatches(root, pattern, shared),
        findMatches(root, pattern, new Listings()),
        pattern,
      );
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("every override that matches a path is tried", () => {
  const property = fc.property(patterns, (all) => {
    const candidates = patternIndex(all);
    for (const [position, pattern] of all.entries()) {
      for (const name of NAMES.filter(matcherFor(pattern)))
        assert.ok(candidates(name).includes(position), `${pattern} ${name}`);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
