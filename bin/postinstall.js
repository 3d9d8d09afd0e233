#!/usr/bin/env node
const built = require("./built.js");

if (process.argv.length > 2) built("cli").postinstall();
else if (!built("quick").printSavedOutput("postinstall")) built("plain").postinstall();
