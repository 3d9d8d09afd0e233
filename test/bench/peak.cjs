// Linux counts the parent's memory at the fork into maxRSS, but not into VmHWM.
const fs = require("node:fs");

process.on("exit", () => {
  const status = process.platform === "linux" ? fs.readFileSync("/proc/self/status", "utf8") : "";
  fs.writeSync(2, `peak ${/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS}\n`);
});
