import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  OTHERWISE_UNWANTED,
  OTHERWISE_WANTED,
  UNWANTED,
  WANTED,
  decide as decideFrom,
} from "../../src/plan/decide";
import { ABSENT } from "../../src/disk/state";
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

/** Every fact but the three states, with the values that it can have. */
const flag = [undefined, true];
const OTHER_FACTS = {
  force: flag,
  neverOverwrite: flag,
  seed: flag,
  namedByProject: flag,
  plugin: [undefined, "due", "skipped"],
  inherited: flag,
  holdsNoEdit: flag,
  ownersChanged: flag,
  leadsToSource: flag,
  otherMember: [undefined, "other"],
  inTheWay: flag,
  unreadOwner: [undefined, "map", "process"],
  holdsUnread: flag,
  distrusted: flag,
  tracked: [undefined, false, true, "unknown"],
  locked: flag,
  writtenEarlier: flag,
  linkAsText: flag,
  emptySubmodule: flag,
  dangles: flag,
  missingPart: [undefined, "kit"],
  isKey: flag,
  keyIsBlocked: flag,
  notNamed: flag,
  patchProblem: [undefined, {}],
  merged: [undefined, Buffer.from("")],
  edit: [undefined, {}],
  obstacle: [
    undefined,
    { disk: STATES.edit, inTheWay: true },
    { disk: STATES.old, last: STATES.old, inTheWay: true },
  ],
};

test("whatever the facts, a person's work never goes without a backup", () => {
  const known = fc.constantFrom(undefined, STATES.new, STATES["new+x"], STATES.old, STATES.link);
  // Most facts are absent at any one time, or the first rows would take nearly every case.
  const seldom = (values) =>
    fc.oneof(
      { weight: 3, arbitrary: fc.constant(undefined) },
      { weight: 1, arbitrary: fc.constantFrom(...values.slice(1)) },
    );
  const facts = fc.record({
    wanted: known,
    last: known,
    disk: fc.constantFrom(...Object.values(STATES).filter(Boolean)),
    ...Object.fromEntries(Object.entries(OTHER_FACTS).map(([name, values]) => [name, seldom(values)])),
  });
  const reached = new Set();
  const property = fc.property(facts, (given) => {
    const row = decideFrom(
      new Proxy(given, {
        get: (all, name) => (name in all ? all[name] : assert.fail(`${String(name)} is not varied`)),
      }),
    );
    reached.add(row);
    const { wanted, last, disk, holdsNoEdit, inherited, leadsToSource } = given;
    const isKnown = [wanted, last].some((state) => state?.kind === disk.kind && state.id === disk.id);
    const holdsWork =
      disk !== ABSENT &&
      !isKnown &&
      !holdsNoEdit &&
      !leadsToSource &&
      !(disk.kind === "link" && (inherited || given.writtenEarlier));
    // `replace` and `run` save a backup first.
    if (holdsWork) assert.doesNotMatch(row.action, /^(create|update|remove)$/);
    const isAllowed =
      given.force || given.namedByProject || given.merged || inherited || given.writtenEarlier;
    if (holdsWork && !isAllowed) assert.doesNotMatch(row.action, /^(replace|run)$/);
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
  const unreached = [...WANTED, OTHERWISE_WANTED, ...UNWANTED, OTHERWISE_UNWANTED].filter(
    (row) => !reached.has(row),
  );
  assert.deepEqual(
    unreached.map(({ when }) => when),
    [],
  );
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
