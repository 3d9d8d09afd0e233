import { join } from "node:path";
import { CHECKOUT, Sandbox, scratch } from "./sandbox";

function packed(directory) {
  const destination = scratch();
  const name = directory.must("npm", ["pack", "--silent", "--pack-destination", destination]).stdout.trim();
  return join(destination, name);
}

/** The test script packs once for all files. A file that is run by itself packs its own. */
export const toolTarball = () => (process.env.NPM_SCAFFOLD_TARBALL ??= packed(new Sandbox(CHECKOUT)));

/** A dependency specifier for the tarball of a made-up package. */
export const tarballOf = (manifest, files = {}) =>
  `file:${packed(new Sandbox().write({ "package.json": { version: "1.0.0", ...manifest }, ...files }))}`;

export const NPM_ENV = {
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
};

export const npm = (app, ...args) => app.must("npm", args, NPM_ENV);
