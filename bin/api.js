// The package's entry point is here, not in dist/, so that a hook finds the tool even where it was not built.
require("./built.js")("index");
module.exports = require("../dist/index.js");
