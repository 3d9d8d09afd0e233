#!/usr/bin/env node
const built = require("./built.js");

if (process.argv.slice(2).some((word) => word !== "--all-maps")) built("cli").npmScaffold();
else if (!built("quick").printSavedOutput("npm-scaffold")) built("plain").npmScaffold();
