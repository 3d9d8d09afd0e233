// Each package manager, installed from the registry. It has its default settings, and its caches in a scratch directory.
import { execSync } from "node:child_process";
import { delimiter } from "node:path";
import { NPM_ENV } from "../support/packing";
import { installed, nodeOf } from "../support/registry";
import { Sandbox, executable, succeeded } from "../support/sandbox";

const PLATFORM = `${process.platform}-${process.arch}`;
const modules = installed({
  npm12: "npm:npm@12.2.3",
  pnpm: "10.34.10",
  pnpm11: "npm:pnpm@11.29.1",
  [`@pnpm/exe.${PLATFORM}`]: "12.29.0",
  yarn1: "npm:yarn@1.22.22",
  yarn4: "npm:@yarnpkg/cli-dist@4.18.1",
  [`@oven/bun-${PLATFORM.replace("arm64", "aarch64")}`]: "1.5.0",
});
/** npm 12 and pnpm 11 do not run on Node 20. */
const newerNode = nodeOf(24);
const registry = execSync("npm config get registry", { encoding: "utf8" }).trim();

function manager(bin, launcher, settings) {
  const home = new Sandbox().write({ [`bin/${bin}`]: executable(`#!/bin/sh\nexec ${launcher} "$@"\n`) });
  const env = {
    ...NPM_ENV,
    PATH: home.path("bin") + delimiter + process.env.PATH,
    npm_config_registry: registry,
    ...settings.env?.(home),
  };
  const attempt = (app, ...args) => app.exec(bin, args, env);
  const run = (app, ...args) => succeeded(attempt(app, ...args));
  const runner = bin === "npm" ? ["exec", "--"] : bin === "pnpm" ? ["exec"] : ["run"];
  const tool = (app, ...args) => attempt(app, ...runner, "npm-scaffold", ...args);
  return { files: {}, ...settings, home, bin, env, attempt, run, tool };
}

const npm = (launcher) => manager("npm", launcher, { production: ["install", "--omit=dev"], workspace: "*" });

const pnpm = (launcher) =>
  manager("pnpm", launcher, {
    env: (home) => ({ XDG_DATA_HOME: home.path("store"), XDG_STATE_HOME: home.path("state") }),
    production: ["install", "--prod"],
    workspace: "workspace:*",
    // `pnpm remove` runs no script of the project's, and before version 11, neither does `pnpm add`.
    needsInstall: true,
  });

const yarn4 = (nodeLinker) =>
  manager("yarn", `node ${modules}/yarn4/bin/yarn.js`, {
    env: (home) => ({
      YARN_NODE_LINKER: nodeLinker,
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_GLOBAL_FOLDER: home.path("global"),
      YARN_ENABLE_TELEMETRY: "0",
    }),
    files: { "yarn.lock": "" },
    production: ["workspaces", "focus", "--production"],
    workspace: "workspace:*",
    copies: nodeLinker === "pnp",
    hidesHooks: true,
  });

export const MANAGERS = {
  "npm 11": npm(`"${execSync("command -v npm", { encoding: "utf8" }).trim()}"`),
  "npm 12": npm(`${newerNode} ${modules}/npm12/bin/npm-cli.js`),
  "pnpm 10": pnpm(`node ${modules}/pnpm/bin/pnpm.cjs`),
  "pnpm 11": pnpm(`${newerNode} ${modules}/pnpm11/bin/pnpm.mjs`),
  "pnpm 12": pnpm(`${modules}/@pnpm/exe.${PLATFORM}/pnpm`),
  "Yarn 1": manager("yarn", `node ${modules}/yarn1/bin/yarn.js`, {
    env: (home) => ({ YARN_REGISTRY: registry, YARN_CACHE_FOLDER: home.path("cache") }),
    production: ["install", "--production"],
    workspace: "*",
    // `yarn remove` and `yarn upgrade` run no script of the project's.
    needsInstall: true,
  }),
  "Yarn 4 with node_modules": yarn4("node-modules"),
  "Yarn 4 with Plug'n'Play": yarn4("pnp"),
  Bun: manager("bun", `${modules}/@oven/*/bin/bun`, {
    env: (home) => ({ BUN_INSTALL_CACHE_DIR: home.path("cache") }),
    production: ["install", "--production"],
    workspace: "workspace:*",
  }),
};
