#!/usr/bin/env node
if (process.argv.length > 2) require("../dist/cli.js").npmScaffold();
else if (!require("../dist/quick.js").printSavedOutput("npm-scaffold"))
  require("../dist/plain.js").npmScaffold();
