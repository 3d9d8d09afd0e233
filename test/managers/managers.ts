// Each package manager, installed from the registry and run with its caches in a scratch directory.
import { execSync } from "node:child_process";
import { delimiter } from "node:path";
import { NPM_ENV } from "../support/packing";
import { installed } from "../support/registry";
import { Sandbox, executable } from "../support/sandbox";

const modules = installed({
  pnpm: "10.34.10",
  yarn1: "npm:yarn@1.22.22",
  yarn4: "npm:@yarnpkg/cli-dist@4.18.1",
  [`@oven/bun-${process.platform}-${process.arch.replace("arm64", "aarch64")}`]: "1.5.0",
});
const registry = execSync("npm config get registry", { encoding: "utf8" }).trim();

function manager(bin, launcher, settings) {
  const home = new Sandbox().write({ [`bin/${bin}`]: executable(`#!/bin/sh\nexec ${launcher} "$@"\n`) });
  const env = {
    ...NPM_ENV,
    PATH: home.path("bin") + delimiter + process.env.PATH,
    npm_config_registry: registry,
    ...settings.env?.(home),
  };
  return { files: {}, ...settings, home, bin, run: (app, ...args) => app.must(bin, args, env) };
}

const yarn4 = (nodeLinker) =>
  manager("yarn", `node ${modules}/yarn4/bin/yarn.js`, {
    env: (home) => ({
      YARN_NODE_LINKER: nodeLinker,
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_GLOBAL_FOLDER: home.path("global"),
      YARN_ENABLE_TELEMETRY: "0",
      YARN_ENABLE_IMMUTABLE_INSTALLS: "0",
      YARN_ENABLE_INLINE_BUILDS: "1",
    }),
    files: { "yarn.lock": "" },
    production: ["workspaces", "focus", "--production"],
    workspace: "workspace:*",
    copies: nodeLinker === "pnp",
  });

export const MANAGERS = {
  npm: manager("npm", `"${execSync("command -v npm", { encoding: "utf8" }).trim()}"`, {
    production: ["install", "--omit=dev"],
    workspace: "*",
  }),
  pnpm: manager("pnpm", `node ${modules}/pnpm/bin/pnpm.cjs`, {
    env: (home) => ({ npm_config_store_dir: home.path("store"), npm_config_confirm_modules_purge: "false" }),
    production: ["install", "--prod"],
    workspace: "workspace:*",
    // `pnpm add` and `pnpm remove` run no script of the project's.
    needsInstall: true,
  }),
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
