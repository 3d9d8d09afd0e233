import assert from "node:assert/strict";
import { test } from "node:test";
import { changesBetween, linesOf } from "../../src/text/lines";
import { mergeTexts } from "../../src/text/merge";

const rules = (from, count) =>
  Array.from({ length: count }, (_, n) => `.rule-${from + n} {\n  display: flex;\n}\n`);

test("past the budget, the changes still turn one text into the other", () => {
  const before = linesOf(rules(0, 9000).join(""));
  const after = before.toReversed();
  const result = [...before];
  for (const { start, end, lines } of changesBetween(before, after).toReversed())
    result.splice(start, end - start, ...lines);
  assert.deepEqual(result, after);
});

test("past the budget, an edit still merges into the stretch that the upgrade left alone", () => {
  const [first, middle, last] = [rules(0, 5000), rules(5000, 200), rules(6000, 5000)];
  const upgraded = (text) => [...first.toReversed(), text, ...last.toReversed()].join("");
  const edited = middle.join("").replace(".rule-5100 ", ".mine ");
  const base = [...first, ...middle, ...last].join("");
  const { text, conflicts } = mergeTexts(
    base,
    [...first, edited, ...last].join(""),
    upgraded(middle.join("")),
  );
  assert.equal(conflicts.length, 0);
  assert.equal(text, upgraded(edited));
});
