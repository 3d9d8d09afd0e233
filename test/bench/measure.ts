// Whole shell commands, as a package manager runs a hook, taken in turn so that a noisy moment falls on every side alike.
import { spawnSync } from "node:child_process";
import { delimiter } from "node:path";

// A certificate bundle doubles Node's start-up, and would flatter every ratio.
const ENV = {
  ...process.env,
  NODE_EXTRA_CA_CERTS: undefined,
  NODE_OPTIONS: undefined,
  npm_lifecycle_event: "postinstall",
};

export function run({ script, app, status: expected = 0 }, extra = {}) {
  const env = { ...ENV, PATH: app.path("node_modules/.bin") + delimiter + ENV.PATH, ...extra };
  const start = process.hrtime.bigint();
  const { status, stdout, stderr } = spawnSync("sh", ["-c", script], {
    cwd: app.root,
    env,
    encoding: "utf8",
  });
  const milliseconds = Number(process.hrtime.bigint() - start) / 1e6;
  if (status !== expected) throw new Error(`${script} exited with ${status}: ${stderr}`);
  return { milliseconds, stdout, stderr };
}

const median = (values) => values.toSorted((left, right) => left - right)[values.length >> 1];

/** The median milliseconds of each side, after one round to warm up. A side's `reset` runs before it, off the clock. */
export function medians(sides, rounds) {
  const entries = Object.entries(sides).map(([name, side]) => ({ name, side, times: [] }));
  for (let round = -1; round < rounds; round++) {
    for (const { side, times } of round % 2 ? entries.toReversed() : entries) {
      side.reset?.();
      const { milliseconds } = run(side);
      if (round >= 0) times.push(milliseconds);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]));
}

/** The highest peak resident size of a few runs, in MB. */
export function peakMemory(side, rounds = 3) {
  const peaks = Array.from({ length: rounds }, () => {
    side.reset?.();
    const { stderr } = run(side, {
      NODE_OPTIONS: `--require ${JSON.stringify(require.resolve("./peak.cjs"))}`,
    });
    return (Number(/peak (\d+)/.exec(stderr)[1]) * 1024) / 1e6;
  });
  return Math.max(...peaks);
}

export function report(title, value, unit, target, details = {}) {
  const verdict = target === undefined ? "" : `at most ${target}: ${value <= target ? "met" : "MISSED"}`;
  if (value > target) process.exitCode = 1;
  const figure = `${value.toFixed(/^(x|s$)/.test(unit) ? 2 : 0)} ${unit}`;
  const others = Object.entries(details).map(
    ([name, each]) => `${name} ${each.toFixed(0)} ${unit === "MB" ? unit : "ms"}`,
  );
  console.log(`${title.padEnd(34)}${figure.padEnd(20)}${verdict.padEnd(22)}${others.join(", ")}`);
}
