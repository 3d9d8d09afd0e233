// A checkout that was installed without its build step has no dist/. That must fail, and say why.
module.exports = function built(name) {
  const path = `${__dirname}/../dist/${name}.js`;
  try {
    return require(path);
  } catch (error) {
    if (require("node:fs").existsSync(path)) throw error;
    const message =
      "npm-scaffold was installed without its build, as some package managers do from a git URL.\n" +
      "  Install it from the registry, or from the tarball that `npm pack` makes in a checkout.";
    if (name === "index") throw new Error(message, { cause: error });
    console.error(`error: ${message}`);
    process.exit(1);
  }
};
