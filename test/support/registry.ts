// Real packages, installed once at fixed versions and kept outside the checkout.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const ASSETS = {
  jquery: "3.8.0",
  bootstrap: "5.3.9",
  katex: "0.16.47",
  tinymce: "7.9.3",
  "charts.css": "1.2.0",
};

/** Returns the node_modules directory that holds them. */
export function installed(dependencies, flags = ["--ignore-scripts"]) {
  const key = createHash("sha256")
    .update(JSON.stringify([dependencies, flags]))
    .digest("hex")
    .slice(0, 12);
  const directory = join(tmpdir(), `npm-scaffold-packages-${key}`);
  if (!fs.existsSync(directory)) {
    const staging = fs.mkdtempSync(`${directory}-`);
    fs.writeFileSync(join(staging, "package.json"), JSON.stringify({ private: true, dependencies }));
    execFileSync(
      "npm",
      ["install", "--no-audit", "--no-fund", "--legacy-peer-deps", "--loglevel=error", ...flags],
      {
        cwd: staging,
      },
    );
    try {
      fs.renameSync(staging, directory);
    } catch (error) {
      // Another test file was first.
      if (error.code !== "ENOTEMPTY") throw error;
      fs.rmSync(staging, { recursive: true });
    }
  }
  return join(directory, "node_modules");
}

export function withPackages(app, names, from = ASSETS) {
  const modules = installed(from);
  for (const name of names) {
    fs.cpSync(join(modules, name), app.path(`node_modules/${name}`), { recursive: true });
    app.set({ dependencies: { ...app.json().dependencies, [name]: from[name] } });
  }
  return app;
}
