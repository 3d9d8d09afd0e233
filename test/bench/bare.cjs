// The limit: a script that only copies, on Node's thread pool. It checks nothing and records nothing.
const fs = require("node:fs");
const { dirname } = require("node:path");

const files = [];
function visit(from, to) {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const pair = [`${from}/${entry.name}`, `${to}/${entry.name}`];
    if (entry.isDirectory()) visit(...pair);
    else files.push(pair);
  }
}

for (const [kind, from, to] of JSON.parse(fs.readFileSync("copies.json", "utf8"))) {
  fs.mkdirSync(dirname(to), { recursive: true });
  if (kind === "directory") visit(from, to);
  else if (kind === "link") fs.symlinkSync(fs.realpathSync(from), to);
  else files.push([from, to]);
}

function copyNext(error) {
  if (error) throw error;
  if (files.length > 0) fs.copyFile(...files.pop(), copyNext);
}
for (let count = 0; count < 16; count++) copyNext();
