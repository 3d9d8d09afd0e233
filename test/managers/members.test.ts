// The members of a workspace are those that its package manager finds.
import assert from "node:assert/strict";
import { test } from "node:test";
import { listMembers } from "../../src/project/members";
import { link, project } from "../support/sandbox";
import { MANAGERS } from "./managers";

const DIRECTORIES = [
  "p/a",
  "p/b",
  "p/.dot",
  "p/a/deep",
  "p/outer",
  "p/outer/inner",
  "p/a/node_modules/x",
  "p/bower_components/y",
  "q",
  "elsewhere",
];
const nameOf = (directory) => `m-${directory.replace(/\W/g, "-")}`;
const OTHER_FIELDS = {
  "p/outer": { workspaces: ["inner"], private: true },
  "p/b": { workspaces: { nohoist: [] }, private: true },
};

const PATTERNS = [
  ["p/*"],
  ["/p/*"],
  ["./p/*/", "q"],
  ["p/**"],
  ["p/*", "!p/a"],
  ["!p/a", "p/*"],
  ["p/*", "!p/{a,b}", "p/b"],
  ["p/**", "!**/a/**"],
  ["p/{a,b}", "p/.dot"],
];

/** Each gives some text that has the name of every member. */
const LISTS = {
  npm: ["pkg", "get", "name", "--workspaces"],
  pnpm: ["list", "--recursive", "--depth=-1", "--json"],
  "Yarn 1": ["workspaces", "info"],
  yarn: ["workspaces", "list", "--json"],
  bun: ["install", "--lockfile-only"],
};
const LOCKFILES = {
  npm: { "package-lock.json": { lockfileVersion: 3 } },
  "Yarn 1": { "yarn.lock": "# yarn lockfile v1\n" },
};

for (const [title, { bin, files, attempt }] of Object.entries(MANAGERS).filter(
  ([title]) => !title.includes("Plug"),
)) {
  test(`${title} finds the same members`, () => {
    const differences = PATTERNS.flatMap((patterns) => {
      const root = project(
        { workspaces: bin === "pnpm" ? ["elsewhere"] : patterns },
        {
          ...files,
          ...(LOCKFILES[title] ?? LOCKFILES[bin]),
          ...(bin === "pnpm" && {
            "pnpm-workspace.yaml": { packages: patterns },
            "node_modules/.modules.yaml": `packageManager: ${title.replace(" ", "@")}.0.0\n`,
          }),
          ...Object.fromEntries(
            DIRECTORIES.map((each) => [
              `${each}/package.json`,
              { name: nameOf(each), version: "1.0.0", ...OTHER_FIELDS[each] },
            ]),
          ),
          "p/unversioned/package.json": { name: nameOf("p/unversioned") },
          "p/yaml/package.yaml": `name: ${nameOf("p/yaml")}\nversion: 1.0.0\n`,
          "target/package.json": { name: nameOf("p/linked"), version: "1.0.0" },
          "p/linked": link("../target"),
        },
      );
      const { stdout, status } = attempt(root, ...(LISTS[title] ?? LISTS[bin]));
      // Where the manager refuses the workspace, no hook runs.
      if (status !== 0 && patterns !== PATTERNS[0]) return [];
      const text = root.has("bun.lock") ? root.read("bun.lock") : stdout;
      const theirs = [...new Set(text.match(/(?<![\w-])m-[\w-]+/g))].sort().join(" ");
      const ours = listMembers(root.root).map(nameOf).sort().join(" ");
      return ours === theirs ? [] : `${patterns}: ${theirs} | ours: ${ours}`.replaceAll("m-p-", "");
    });
    assert.deepEqual(differences, []);
  });
}
