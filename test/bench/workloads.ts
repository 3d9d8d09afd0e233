// Real packages, and the same job as each tool is told it.
import fs from "node:fs";
import { basename } from "node:path";
import { ASSETS, installed, withPackages } from "../support/registry";
import { project } from "../support/sandbox";
import { withBin, withHook } from "./sides";

const PACKAGES = {
  ...ASSETS,
  "@fortawesome/fontawesome-free": "6.7.2",
  "@mdi/svg": "7.4.47",
  "monaco-editor": "0.52.2",
  "pdfjs-dist": "4.10.38",
};

export const TYPICAL = {
  "jquery/dist/jquery.min.*": "copy public/js/",
  "@fortawesome/fontawesome-free/webfonts": "copy public/webfonts",
  "katex/dist/**": "copy public/katex/",
  "tinymce/skins": "copy public/skins",
  "bootstrap/dist/css/bootstrap.min.css": "link public/css/",
  "bootstrap/dist/js/bootstrap.min.js": "link public/js/",
};

export const LARGE = {
  "@mdi/svg/svg": "copy public/mdi",
  "@fortawesome/fontawesome-free/svgs": "copy public/fa",
  "monaco-editor/min": "copy public/monaco",
  "pdfjs-dist/cmaps": "copy public/cmaps",
};

const entriesOf = (map) =>
  Object.entries(map).map(([input, value]) => {
    const [command, output] = value.split(" ");
    return { input: input.replace("/**", ""), isLink: command === "link", output };
  });

function withSources(map, manifest = {}) {
  const isUsed = (name) => Object.keys(map).some((key) => key.startsWith(`${name}/`));
  return withPackages(project(manifest), Object.keys(PACKAGES).filter(isUsed), PACKAGES);
}

/** The two forms of our config, for a project that `make` gives. */
export function ourSides(map, make = (manifest) => withSources(map, manifest)) {
  const add = withHook(make({}));
  for (const { input, isLink, output } of entriesOf(map))
    add.app.ok("add", input, output, ...(isLink ? ["--link"] : []));
  return { add, map: withHook(make({ postinstall: map })) };
}

export function peerSides(map) {
  // cpx2 takes one glob, so it gets the same files in one call, in a tree of its own shape.
  const globs = Object.keys(map).map((input) => (/[*.]/.test(input) ? input : `${input}/**`));
  const cpx = `${installed({ cpx2: "8.0.0" })}/.bin/cpx`;
  return {
    postinstall: withBin(
      withSources(map, { postinstall: map }),
      "postinstall",
      require.resolve("postinstall/bin/postinstall.js"),
    ),
    cpx2: withBin(withSources(map), "cpx", cpx, `cpx "node_modules/{${globs}}" public --update`),
  };
}

export function bareSide(map) {
  const app = withSources(map);
  const copies = entriesOf(map).flatMap(({ input, isLink, output }) => {
    const sources = app
      .must("sh", ["-c", `ls -d node_modules/${input}`])
      .stdout.trim()
      .split("\n");
    return sources.map((from) =>
      app.stat(from).isDirectory()
        ? ["directory", from, output]
        : [isLink ? "link" : "file", from, output + basename(from)],
    );
  });
  app.write({ "copies.json": copies, "bare.cjs": fs.readFileSync(require.resolve("./bare.cjs")) });
  return { app, script: "node bare.cjs" };
}
