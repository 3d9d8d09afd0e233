import assert from "node:assert/strict";
import { test } from "node:test";
import {
  OTHERWISE_UNWANTED,
  OTHERWISE_WANTED,
  UNWANTED,
  WANTED,
  decide as decideFrom,
} from "../../src/plan/decide";
import { ABSENT } from "../../src/state/record";
import { CHECKOUT, Sandbox } from "../support/sandbox";

const FLAGS = { replace: { force: true }, inherit: { inherited: true }, never: { neverOverwrite: true } };
const decide = (wanted, last, disk, policy) =>
  // Only a path with no entry can be inherited, and an unwanted one only if it is a link.
  decideFrom({ wanted, last, disk, ...(policy === "inherit" && (last || !wanted) ? {} : FLAGS[policy]) });

const file = (id, executable = false) => ({ kind: "file", id, executable });
const STATES = {
  "-": undefined,
  nothing: ABSENT,
  new: file("new"),
  old: file("old"),
  edit: file("edit"),
  "new+x": file("new", true),
  link: { kind: "link", id: "new", executable: false },
  folder: { kind: "directory", id: "", executable: false },
};
const POLICIES = ["protect", "replace", "inherit", "never"];

// wanted, last written, on disk; then the action under each policy.
const TABLE = `
  new    -      nothing  create  create  create  create
  new    old    nothing  create  create  create  create
  new    -      new      record  record  record  none
  new    old    new      record  record  record  none
  new    new    new      none    none    none    none
  new    old    old      update  update  update  none
  new    old    edit     keep    replace keep    none
  new    new    edit     keep    replace keep    none
  new    -      edit     keep    replace replace none
  new    -      link     keep    replace update  none
  new    link   link     update  update  update  none
  new    -      folder   keep    replace replace none
  new+x  new    new      update  update  update  none
  new    new+x  new+x    update  update  update  none
  new    new    new+x    none    none    none    none
  -      old    nothing  forget  forget  forget  forget
  -      old    old      remove  remove  remove  remove
  -      old    edit     forget  forget  forget  forget
  -      -      edit     none    none    none    none
`;

for (const row of TABLE.trim().split("\n")) {
  const [wanted, last, disk, ...expected] = row.trim().split(/ +/);
  test(`wanted ${wanted}, last ${last}, on disk ${disk}`, () => {
    const found = POLICIES.map((policy) => decide(STATES[wanted], STATES[last], STATES[disk], policy).action);
    assert.deepEqual(found, expected);
  });
}

test("in no pairing does a person's file go without a backup", () => {
  const known = [undefined, STATES.new, STATES.old, STATES.link];
  for (const wanted of known) {
    for (const last of known) {
      for (const policy of POLICIES) {
        for (const disk of [STATES.edit, STATES.folder]) {
          assert.match(decide(wanted, last, disk, policy).action, /^(keep|replace|forget|none)$/);
        }
      }
    }
  }
});

test("the manual prints the same table", () => {
  const printed = new Sandbox(CHECKOUT)
    .read("docs/guarantees.md")
    .split("\n")
    .map((line) => /^\| (.+?) +\| `(\w+)`(, with a warning)? +\|$/.exec(line))
    .flatMap((cells) => (cells ? [[cells[1], cells[2], Boolean(cells[3])]] : []));
  const rows = [...WANTED, OTHERWISE_WANTED, ...UNWANTED, OTHERWISE_UNWANTED];
  assert.deepEqual(
    printed,
    rows.map(({ when, action, warning }) => [when, action, Boolean(warning)]),
  );
});
