// `npm run bench [typical|large|tenfold|scaling|gigabyte…]`. docs/performance.md describes the method.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import { ASSETS, installed, withPackages } from "../support/registry";
import { project } from "../support/sandbox";
import { medians, peakMemory, report, run } from "./measure";
import { GROWING, tooManyTargets } from "./scaling";
import { first, reinstalled, withBin, withHook } from "./sides";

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

const CPX = `${installed({ cpx2: "8.0.0" })}/.bin/cpx`;

function workload(postinstall) {
  const names = Object.keys(PACKAGES).filter((name) =>
    Object.keys(postinstall).some((key) => key.startsWith(`${name}/`)),
  );
  return withPackages(project({ postinstall }), names, PACKAGES);
}

const requireEqual = (left, right) => execFileSync("diff", ["-r", "--no-dereference", left, right]);
const filesOf = ({ app }) => [...app.walk("public")].filter(({ stats }) => !stats.isDirectory());
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** A run that has to plan, as it does after any change. */
const withoutReceipt = (side) => ({ ...side, reset: () => side.app.remove(".npm-scaffold/receipt") });

function compare(title, map, rounds, targets) {
  const inputs = Object.keys(map);
  // cpx2 takes one glob, so it gets the same files in one call, in a tree of its own shape.
  const globs = inputs.map((input) => (/[*.]/.test(input) ? input : `${input}/**`));
  const sides = {
    ours: withHook(workload(map)),
    postinstall: withBin(workload(map), "postinstall", require.resolve("postinstall/bin/postinstall.js")),
    cpx2: withBin(workload(map), "cpx", CPX, `cpx "node_modules/{${globs}}" public --update`),
  };
  const { ours, postinstall } = sides;
  const created = medians(mapValues(sides, first), rounds);
  requireEqual(ours.app.path("public"), postinstall.app.path("public"));
  const files = filesOf(ours);
  if (filesOf(sides.cpx2).length !== files.length) throw new Error("cpx2 copied other files.");
  console.log(
    `\n${title}: ${files.length} files, ${(files.reduce((sum, { stats }) => sum + stats.size, 0) / 1e6).toFixed(0)} MB`,
  );

  const show = (name, times, peer, target) => {
    report(name, times.ours / times[peer], `x ${peer}`, target, times);
    report("", times.ours / times.cpx2, "x cpx2", 1);
  };
  show("first run", created, "postinstall", targets.first);
  const node = { app: ours.app, script: "node -e 0" };
  show("nothing changed", medians({ ...sides, node }, rounds * 2 + 1), ...targets.again);
  show(
    "nothing changed, no receipt",
    medians({ ...sides, ours: withoutReceipt(ours) }, rounds),
    "postinstall",
  );
  const sources = [
    ...new Set(inputs.map((input) => `node_modules/${/^(@[^/]+\/)?[^/]+\/[^/]+/.exec(input)[0]}`)),
  ];
  const afterInstall = (side) => reinstalled(side, sources);
  show("after npm ci", medians(mapValues(sides, afterInstall), rounds), "postinstall");
  return { ours, postinstall, afterInstall };
}

const CASES = {
  typical() {
    compare("typical", TYPICAL, 31, { first: 0.85, again: ["node", 1.35] });
  },

  large() {
    const { ours, postinstall, afterInstall } = compare("large", LARGE, 5, {
      first: 0.65,
      again: ["postinstall", 0.2],
    });
    const kinds = {
      "first run": first(ours),
      "after npm ci": afterInstall(ours),
      "no receipt": withoutReceipt(ours),
      "nothing changed": ours,
    };
    const peaks = mapValues(kinds, peakMemory);
    report("peak memory", Math.max(...Object.values(peaks)), "MB", 100, {
      ...peaks,
      postinstall: peakMemory(first(postinstall)),
    });
  },

  tenfold() {
    const large = withHook(workload(LARGE));
    const app = project({ postinstall: { "generated/files": "copy public" } }).install("generated");
    run(large);
    for (let copy = 0; copy < 10; copy++) {
      fs.cpSync(large.app.path("public"), app.path(`node_modules/generated/files/${copy}`), {
        recursive: true,
      });
    }
    const sides = { tenfold: withHook(app), large };
    console.log("\nten times large");
    const show = (title, times) => report(title, times.tenfold / times.large, "x large", 12, times);
    show("first run", medians(mapValues(sides, first), 3));
    show("nothing changed", medians(sides, 5));
    requireEqual(app.path("public"), app.path("node_modules/generated/files"));
  },

  scaling() {
    console.log("\nten times as many, with nothing to do and no receipt");
    for (const [title, make] of Object.entries(GROWING)) {
      const sides = { once: make(1), tenfold: make(10) };
      const times = medians(mapValues(sides, withoutReceipt), 3);
      for (const side of Object.values(sides)) {
        const { stdout, stderr } = run(side);
        if (stderr !== "" || !/^([^:]*: \d+ up to date\n)+$/.test(stdout))
          throw new Error(`${title}: ${stdout}${stderr}`);
      }
      report(title, times.tenfold / times.once, "x", 12, times);
    }
    const refusing = tooManyTargets();
    if (!run(refusing).stderr.includes("500000 targets")) throw new Error("It failed for another reason.");
    report("refusing 500,000 targets", medians({ refusing }, 3).refusing / 1000, "s", 2);
  },

  gigabyte() {
    const app = project({ postinstall: { huge: ["copy public/copy", "concat public/concat"] } });
    const chunk = randomBytes(2 ** 24);
    for (let count = 0; count < 64; count++) app.append("huge", chunk);
    console.log("\ncopy and concat of a 1 GB file");
    report("peak memory", peakMemory(first(withHook(app)), 1), "MB", 150);
    for (const name of ["copy", "concat"])
      execFileSync("cmp", [app.path("huge"), app.path(`public/${name}`)]);
  },
};

installed(PACKAGES);
console.log(
  `Node ${process.versions.node}, ${os.type()}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`,
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) CASES[name]();
