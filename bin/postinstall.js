#!/usr/bin/env node
if (process.argv.length > 2) require("../dist/cli.js").postinstall();
else if (!require("../dist/quick.js").printSavedOutput("postinstall"))
  require("../dist/plain.js").postinstall();
