// What `doctor` finds.
import { toolCommand } from "./commands";

type Wording = [message: string, remedy: string];

const overrides = (keys: readonly string[], value: string): string =>
  `${keys.map((key) => `${JSON.stringify(key)}: ${value}`).join(", ")} in the project's npmScaffold.file-mapping`;

const useCopies = (keys: readonly string[]): string =>
  `Deploy copies, with ${overrides(keys, '{ "mode": "copy" }')}.`;

export const NO_HOOK_REMEDY =
  'Start the scripts that need the files with the tool, as in "build": "npm-scaffold && …".';

export const findings = {
  "tailwind-not-scanned": (paths: string, lines: string[], sheet?: string) => [
    `Tailwind does not scan ${paths}, so their classes are missing from your CSS.`,
    `Add this to ${sheet ?? "the style sheet that imports Tailwind, with paths relative to it"}, after the imports: ${lines.join(" ")}`,
  ],
  "linked-source": (paths: string, keys: string[], bundler: string) => [
    `${paths}: ${bundler} follows the link into node_modules, and does not compile what it finds there as your own code.`,
    useCopies(keys),
  ],
  "linked-asset": (paths: string, keys: string[]) => [
    `${paths}: the link will lead nowhere once the standalone build is deployed.`,
    useCopies(keys),
  ],
  "linked-into-store": (paths: string, keys: string[]) => [
    `${paths}: an edit or a linter's fix would go through the link into the package manager's store, and reach other projects.`,
    useCopies(keys),
  ],
  "linked-sibling": (paths: string, keys: string[], sibling: string) => [
    `${paths}: a linked file imports from its package, so it does not get your version of ${sibling}.`,
    useCopies(keys),
  ],
  "ignored-workflow": (paths: string, keys: string[]) => [
    `${paths}: git ignores the workflow, so GitHub never runs it.`,
    `Commit it, with ${overrides(keys, '{ "mode": "copy", "gitignore": false }')}.`,
  ],
  "turbo-inputs": (paths: string, globs: string[]) => [
    `Turborepo does not hash ${paths}, so it may serve an old build after they change.`,
    `Add to the task's inputs: ${globs.map((each) => JSON.stringify(each)).join(", ")}`,
  ],
  "undeclared-import": (paths: string, name: string, install: string) => [
    `${name} is imported by ${paths}, but the project does not declare it.`,
    `Add it: ${install}`,
  ],
  "missing-import": (path: string, specifier: string) => [
    `${path} imports "${specifier}", which is not deployed beside it.`,
    'Stop skipping that file, or map it with { "from": …, "path": … } in npmScaffold.file-mapping.',
  ],
  "missing-hook": (names: string[]) => [
    `An install may leave deployed files out of date: the ${names.join(" and ")} script${names.length > 1 ? "s do" : " does"} not run the tool as needed.`,
    `Write the hooks with ${toolCommand("init")}.`,
  ],
  "published-hook": () => [
    "This package can be published, and its postinstall script would run for everyone who installs it.",
    `Move the hook with ${toolCommand("init")}, or set "private": true.`,
  ],
  "skipped-hook": (line: string) => [
    "pnpm 11 and later run no hook when the dependencies are in place, so a changed config deploys nothing.",
    `Add this line to that file: ${line}`,
  ],
  "scripts-disabled": () => ["Install scripts are turned off, so no hook runs.", NO_HOOK_REMEDY],
  "no-hook-possible": (manager: string) => [
    manager === "deno"
      ? "Deno runs no script of the project's on an install."
      : "Yarn 4 has no install hook that a published package keeps to itself.",
    NO_HOOK_REMEDY,
  ],
} satisfies Record<string, (...details: never[]) => Wording>;
