// A bar for runs that last more than a second, on a terminal only. The writer can hold up timers, so it draws when told.
import type { Progress } from "../apply/apply";
import { invocation } from "../invocation";
import { STDERR, isTerminal, write } from "./terminal";

const SHOW_AFTER_MS = 1_000;
const FRAME_MS = 80;
const WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

export async function withProgress<Result>(
  shown: boolean,
  work: (progress: Progress) => Promise<Result>,
): Promise<Result> {
  const bar = { nextFrame: Date.now() + SHOW_AFTER_MS, isDrawn: false };
  try {
    return await work((done, total) => {
      if (!shown || Date.now() < bar.nextFrame) return;
      const canDraw = invocation().env.TERM !== "dumb" && isTerminal(STDERR);
      bar.nextFrame = canDraw ? Date.now() + FRAME_MS : Infinity;
      if (!canDraw) return;
      const filled = "█".repeat(Math.round((WIDTH * done) / total)).padEnd(WIDTH, "░");
      write(STDERR, `${CLEAR_LINE}npm-scaffold ${filled} ${done}/${total}`);
      bar.isDrawn = true;
    });
  } finally {
    if (bar.isDrawn) write(STDERR, CLEAR_LINE);
  }
}
