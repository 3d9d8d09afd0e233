// Each entry point becomes one CommonJS file, which is what Node starts fastest. `dependencies` stay outside
// the bundles and load on first use; the ESM-only libraries go inside, with their licences.
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import ts from "typescript";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/problems", { recursive: true });

/** A library that `libraries.ts` loads on first use gets a file of its own, so that no run parses it in vain. */
const lazyLibraries = [...readFileSync("src/libraries.ts", "utf8").matchAll(/require\("(?!node:)([^"]+)"\)/g)]
  .map(([, name]) => name)
  .filter((name) => !(name in dependencies));
const fileOf = (name) => `lib/${name.replace(/^@/, "").replace(/\W+/g, "-")}`;
const apart = {
  name: "apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === "require-call" && lazyLibraries.includes(path)
        ? { path: `./${fileOf(path)}.js`, external: true }
        : undefined,
    ),
};

const bundle = (entryPoints, options) =>
  build({
    entryPoints,
    outdir: "dist",
    bundle: true,
    platform: "node",
    target: "node20.19",
    format: "cjs",
    external: Object.keys(dependencies),
    metafile: true,
    plugins: [apart],
    ...options,
  });

const results = await Promise.all([
  bundle(
    Object.fromEntries(
      lazyLibraries.map((name) => [fileOf(name), createRequire(import.meta.url).resolve(name)]),
    ),
    { minifyWhitespace: true, lineLimit: 160 },
  ),
  bundle(
    { quick: "src/cli/quick.ts", plain: "src/cli/plain.ts", cli: "src/cli/main.ts" },
    { minifyWhitespace: true, lineLimit: 160 },
  ),
  // Without the `__esModule` mark, a transpiled `import postinstall from "postinstall"` gets the whole API too.
  bundle(
    { index: "src/index.ts" },
    { footer: { js: "module.exports = Object.assign({}, module.exports);" } },
  ),
]);

for (const name of ["index", "types", "problems/error"]) {
  const { outputText, diagnostics } = ts.transpileDeclaration(readFileSync(`src/${name}.ts`, "utf8"), {
    reportDiagnostics: true,
  });
  if (diagnostics.length > 0) throw new Error(`src/${name}.ts: ${diagnostics[0].messageText}`);
  writeFileSync(`dist/${name}.d.ts`, outputText);
}
copyFileSync("src/schema.json", "dist/schema.json");

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const bundled = new Set(inputs.flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
const notices = [...bundled].sort().map((directory) => {
  const { name, version, license, author } = JSON.parse(readFileSync(`${directory}/package.json`, "utf8"));
  const file = readdirSync(directory).find((each) => /^licen[cs]e/i.test(each));
  if (!file && license !== "MIT") throw new Error(`${name} is bundled, and has no licence text to ship.`);
  // change-case declares MIT but ships no licence file, so it gets the standard text.
  const text = file
    ? readFileSync(`${directory}/${file}`, "utf8")
    : readFileSync("LICENSE", "utf8").replace(/^Copyright .*/m, `Copyright (c) ${author.name ?? author}`);
  return `${name} ${version} (${license})\n\n${text.trim()}\n`;
});
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices.join(`\n${"-".repeat(72)}\n\n`));
