// `npm run bench [typical|large|tenfold|gigabyte…]`. docs/performance.md describes the method.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import { ASSETS, installed, withPackages } from "../support/registry";
import { binPath, project } from "../support/sandbox";
import { medians, peakMemory, run } from "./measure";

const PACKAGES = {
  ...ASSETS,
  "@fortawesome/fontawesome-free": "6.7.2",
  "@mdi/svg": "7.4.47",
  "monaco-editor": "0.52.2",
  "pdfjs-dist": "4.10.38",
};
const TYPICAL = {
  "jquery/dist/jquery.min.*": "copy public/js/",
  "@fortawesome/fontawesome-free/webfonts": "copy public/webfonts",
  "katex/dist/**": "copy public/katex/",
  "tinymce/skins": "copy public/skins",
  "bootstrap/dist/css/bootstrap.min.css": "link public/css/",
  "bootstrap/dist/js/bootstrap.min.js": "link public/js/",
};
const LARGE = {
  "@mdi/svg/svg": "copy public/mdi",
  "@fortawesome/fontawesome-free/svgs": "copy public/fa",
  "monaco-editor/min": "copy public/monaco",
  "pdfjs-dist/cmaps": "copy public/cmaps",
};

const OURS = [process.execPath, binPath("npm-scaffold")];
const THEIRS = [process.execPath, require.resolve("postinstall/bin/postinstall.js")];
const BARE = { command: [process.execPath, "-e", "0"] };

function workload(postinstall) {
  const names = Object.keys(PACKAGES).filter((name) =>
    Object.keys(postinstall).some((key) => key.startsWith(`${name}/`)),
  );
  return withPackages(project({ postinstall }), names, PACKAGES);
}

const again = (app, command) => ({ command, cwd: app.root });

// Old trees are moved aside, not deleted: ext4 is slow to create files just after many were removed.
let retired = 0;
const first = (app, command) => ({
  ...again(app, command),
  reset() {
    for (const path of ["public", ".npm-scaffold", ".gitignore"].filter((each) => app.has(each))) {
      fs.renameSync(app.path(path), app.path(`../retired-${retired++}`));
    }
    execFileSync("sync");
  },
});

const requireEqual = (left, right) => execFileSync("diff", ["-r", "--no-dereference", left, right]);

function report(title, value, unit, target, details) {
  const verdict = target === undefined ? "" : `at most ${target}: ${value <= target ? "met" : "MISSED"}`;
  if (value > target) process.exitCode = 1;
  const figure = `${value.toFixed(unit === "MB" ? 0 : 2)} ${unit}`;
  const others = Object.entries(details).map(
    ([name, each]) => `${name} ${each.toFixed(0)} ${unit === "MB" ? unit : "ms"}`,
  );
  console.log(`${title.padEnd(34)}${figure.padEnd(20)}${verdict.padEnd(22)}${others.join(", ")}`);
}

function compare(title, map, rounds) {
  const [ours, theirs, plain] = [workload(map), workload(map), workload(map)];
  const copy = first(plain, ["cp", "-r", theirs.path("../reference"), "public"]);
  run(again(theirs, THEIRS));
  fs.renameSync(theirs.path("public"), theirs.path("../reference"));
  const created = medians(
    { ours: first(ours, OURS), postinstall: first(theirs, THEIRS), "cp -r": copy },
    rounds,
  );
  requireEqual(ours.path("public"), theirs.path("public"));
  const files = [...ours.walk("public")].filter(({ stats }) => !stats.isDirectory());
  console.log(
    `\n${title}: ${files.length} files, ${(files.reduce((sum, { stats }) => sum + stats.size, 0) / 1e6).toFixed(0)} MB`,
  );
  report("first run", created.ours / created.postinstall, "x postinstall", 0.8, created);
  const repeated = medians(
    { ours: again(ours, OURS), postinstall: again(theirs, THEIRS), node: BARE },
    rounds * 2 + 1,
  );
  return { ours, theirs, repeated };
}

const CASES = {
  typical() {
    const { ours, repeated } = compare("typical", TYPICAL, 31);
    report("nothing changed", repeated.ours / repeated.node, "x bare Node", 1.6, repeated);
    const reset = () => ours.remove(".npm-scaffold/receipt");
    const planned = medians({ ours: { ...again(ours, OURS), reset }, node: BARE }, 63);
    report("nothing changed, no receipt", planned.ours / planned.node, "x bare Node", undefined, planned);
  },

  large() {
    const { ours, theirs, repeated } = compare("large", LARGE, 9);
    report("nothing changed", repeated.ours / repeated.postinstall, "x postinstall", 0.22, repeated);
    const peaks = {
      "first run": peakMemory(first(ours, OURS)),
      "nothing changed": peakMemory(again(ours, OURS)),
    };
    const postinstall = peakMemory(first(theirs, THEIRS));
    report("peak memory", Math.max(...Object.values(peaks)), "MB", 100, { ...peaks, postinstall });
  },

  tenfold() {
    const [large, tenfold] = [workload(LARGE), project({ postinstall: { generated: "copy public" } })];
    run(again(large, OURS));
    for (let copy = 0; copy < 10; copy++)
      fs.cpSync(large.path("public"), tenfold.path(`generated/${copy}`), { recursive: true });
    tenfold.install("generated").set({ postinstall: { "generated/files": "copy public" } });
    fs.renameSync(tenfold.path("generated"), tenfold.path("node_modules/generated/files"));
    console.log("\nten times large");
    for (const [title, side] of [
      ["first run", first],
      ["nothing changed", again],
    ]) {
      const times = medians(
        { tenfold: side(tenfold, OURS), large: side(large, OURS) },
        side === first ? 3 : 9,
      );
      report(title, times.tenfold / times.large, "x large", 12, times);
    }
    requireEqual(tenfold.path("public"), tenfold.path("node_modules/generated/files"));
  },

  gigabyte() {
    const app = project({ postinstall: { huge: ["copy public/copy", "concat public/concat"] } });
    const chunk = randomBytes(2 ** 24);
    for (let count = 0; count < 64; count++) app.append("huge", chunk);
    console.log("\ncopy and concat of a 1 GB file");
    report("peak memory", peakMemory(first(app, OURS), 1), "MB", 150, {});
    for (const name of ["copy", "concat"])
      execFileSync("cmp", [app.path("huge"), app.path(`public/${name}`)]);
  },
};

installed(PACKAGES);
console.log(
  `Node ${process.versions.node}, ${os.type()}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`,
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) CASES[name]();
