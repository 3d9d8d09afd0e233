#!/usr/bin/env node
require(process.argv.length > 2 ? "../dist/cli.js" : "../dist/plain.js").npmScaffold();
