// Servers on loopback, and Debian's Chromium to look at them.
import assert from "node:assert/strict";
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { extname } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { installed } from "../support/registry";

const { chromium } = require(`${installed({ "playwright-core": "1.66.1" })}/playwright-core`);
const launching = chromium.launch({
  executablePath: execSync("command -v chromium", { encoding: "utf8" }).trim(),
});
after(async () => (await launching).close());

/** Opens a page, and gives `look` the page and a list that fills with its errors and failed requests. */
export async function inBrowser(url, look) {
  const page = await (await launching).newPage();
  const failures = [];
  const isOurs = (request) => !request.url().endsWith("/favicon.ico");
  page.on("pageerror", (error) => failures.push(error.message));
  page.on("requestfailed", (request) => isOurs(request) && failures.push(request.url()));
  page.on(
    "response",
    (response) => response.status() >= 400 && isOurs(response) && failures.push(response.url()),
  );
  try {
    await page.goto(url, { timeout: 120_000 });
    return await look(page, failures);
  } finally {
    await page.close();
  }
}

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
};

export async function servingFiles(directory, work) {
  const server = http.createServer((request, response) => {
    const path = directory + new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    fs.readFile(path, (error, bytes) =>
      response
        .writeHead(error ? 404 : 200, { "content-type": TYPES[extname(path)] ?? "application/octet-stream" })
        .end(bytes),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    return await work(`http://127.0.0.1:${server.address().port}/`);
  } finally {
    server.closeAllConnections();
    server.close();
  }
}

/** Starts a command of the project's on a free port, which it finds in `$PORT`. */
export async function serving(app, command, env, work) {
  const port = await servingFiles("", (url) => new URL(url).port);
  const options = {
    cwd: app.root,
    env: { ...process.env, ...env, PORT: port, HOSTNAME: "127.0.0.1" },
    detached: true,
  };
  const child = spawn("sh", ["-c", command], options);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const closed = once(child, "close");
  const url = `http://127.0.0.1:${port}/`;
  try {
    for (let attempt = 0; !(await fetch(url).catch(() => false)); attempt++) {
      assert.ok(attempt < 300 && child.exitCode === null, output);
      await sleep(200);
    }
    return await work(url);
  } finally {
    if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    await closed;
  }
}
