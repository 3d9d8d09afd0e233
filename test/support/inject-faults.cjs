// Preloaded into a run to make its writes fail as only a full disk, a crash or Windows would.
// FAULTS is a list of { call?, match?, skip?, times?, code }; the code KILL ends the process, and NOTHING skips the call.
const fs = require("node:fs");
const { sep } = require("node:path");

const { faults = [], platform, ownedByOther, watchFails } = JSON.parse(process.env.FAULTS);
const CALLS = [
  "open",
  "write",
  "rename",
  "unlink",
  "mkdir",
  "rmdir",
  "symlink",
  "copyFile",
  "chmod",
  "chown",
  "fsync",
];
const { writeSync } = fs;

const isWrite = (call, [first, second]) =>
  call === "open" ? /^[wa]/.test(second) : call !== "write" || first > 2;

for (const call of CALLS) {
  const real = fs[`${call}Sync`];
  fs[`${call}Sync`] = (...args) => {
    const text = args.filter((each) => typeof each === "string").join(" ");
    const fault = faults.find(
      (each) =>
        (each.call ?? call) === call &&
        isWrite(call, args) &&
        new RegExp(each.match ?? "").test(text.replaceAll(sep, "/")) &&
        (each.skip = (each.skip ?? 0) - 1) < 0 &&
        (each.times = (each.times ?? Infinity) - 1) >= 0,
    );
    if (!fault) return real(...args);
    writeSync(2, "[fault]\n");
    if (call === "write") real(args[0], args[1].subarray(0, args[1].length >> 1));
    if (fault.code === "KILL") process.kill(process.pid, "SIGKILL");
    if (fault.code === "NOTHING") return undefined;
    throw Object.assign(new Error(fault.code), { code: fault.code, path: text });
  };
}
if (platform) Object.defineProperty(process, "platform", { value: platform });

if (watchFails)
  fs.watch = () => {
    throw Object.assign(new Error(watchFails), { code: watchFails });
  };

// Only root could give a file away for real.
const { statSync } = fs;
if (ownedByOther) {
  fs.statSync = (path, options) => {
    const stats = statSync(path, options);
    if (stats && String(path).endsWith(ownedByOther)) stats.uid += 1234;
    return stats;
  };
}
