// Preloaded into a run to make its writes fail as only a full disk, a crash or Windows would.
// FAULTS is a list of { call?, match?, skip?, times?, code }; the code KILL ends the process, and NOTHING skips the call.
const fs = require("node:fs");
const { sep } = require("node:path");

const { faults = [], platform, ownedByOther, unreadable, watchFails } = JSON.parse(process.env.FAULTS);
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

function faultFor(calls, args) {
  const text = args.filter((each) => typeof each === "string").join(" ");
  const fault = faults.find(
    (each) =>
      calls.includes(each.call ?? calls[0]) &&
      isWrite(calls[0], args) &&
      new RegExp(each.match ?? "").test(text.replaceAll(sep, "/")) &&
      (each.skip = (each.skip ?? 0) - 1) < 0 &&
      (each.times = (each.times ?? Infinity) - 1) >= 0,
  );
  if (fault) writeSync(2, "[fault]\n");
  return fault && Object.assign(new Error(fault.code), { code: fault.code, path: text });
}

/** By path: a full disk is still full when a failed copy is tried again. */
const lasting = new Map();

for (const call of CALLS) {
  const real = fs[`${call}Sync`];
  fs[`${call}Sync`] = (...args) => {
    const fault = (call === "open" && lasting.get(args[0])) || faultFor([call], args);
    if (!fault) return real(...args);
    if (call === "write") real(args[0], args[1].subarray(0, args[1].length >> 1));
    if (fault.code === "KILL") process.kill(process.pid, "SIGKILL");
    if (fault.code === "NOTHING") return undefined;
    throw fault;
  };
}

const { copyFile } = fs;
fs.copyFile = (source, path, flags, done) => {
  const fault = faultFor(["copyFile", "open"], [source, path]);
  if (!fault) return copyFile(source, path, flags, done);
  if (fault.code === "KILL") process.kill(process.pid, "SIGKILL");
  if (fault.code === "ENOSPC") lasting.set(path, fault);
  process.nextTick(done, fault);
};

if (platform) Object.defineProperty(process, "platform", { value: platform });

if (watchFails)
  fs.watch = () => {
    throw Object.assign(new Error(watchFails), { code: watchFails });
  };

// Root may read anything.
for (const call of unreadable ? ["openSync", "copyFileSync", "copyFile"] : []) {
  const real = fs[call];
  fs[call] = (path, ...rest) => {
    if (!String(path).endsWith(unreadable)) return real(path, ...rest);
    const error = Object.assign(new Error("EACCES"), { code: "EACCES", path });
    if (call === "copyFile") return process.nextTick(rest.at(-1), error);
    throw error;
  };
}

// Only root could give a file away for real.
const { statSync } = fs;
if (ownedByOther) {
  fs.statSync = (path, options) => {
    const stats = statSync(path, options);
    if (stats && String(path).endsWith(ownedByOther)) stats.uid += 1234;
    return stats;
  };
}
