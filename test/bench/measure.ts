// Whole processes, taken in turn so that a noisy moment falls on every side alike.
import { spawnSync } from "node:child_process";

// A certificate bundle doubles Node's start-up, and would flatter every ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

export function run({ command: [program, ...args], cwd }) {
  const start = process.hrtime.bigint();
  const { status, stderr } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
  const milliseconds = Number(process.hrtime.bigint() - start) / 1e6;
  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} failed: ${stderr}`);
  return { milliseconds, stderr };
}

const median = (values) => values.toSorted((left, right) => left - right)[values.length >> 1];

/** The median milliseconds of each side. A side's `reset` runs before it, off the clock. */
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
export function peakMemory({ command: [node, ...args], cwd, reset }, rounds = 3) {
  const command = [node, "--require", require.resolve("./peak.cjs"), ...args];
  const peaks = Array.from({ length: rounds }, () => {
    reset?.();
    return (Number(/peak (\d+)/.exec(run({ command, cwd }).stderr)[1]) * 1024) / 1e6;
  });
  return Math.max(...peaks);
}
