// Entry point for a command line that has arguments.
import { type CAC, type Command, cac } from "cac";
import { version } from "../../package.json";
import { mode, nearestChoice } from "../config/fields";
import { nearest } from "../problems/nearest";
import { launch, reportingFailure } from "./launch";
import { EXIT, type Options } from "./options";
import { STDERR, painter, print, printable } from "./terminal";
import { NPM_SCAFFOLD, POSTINSTALL, type Usage } from "./usage";

class UsageError extends Error {
  constructor(message: string, meant?: string) {
    super(meant === undefined ? message : `${message} Did you mean ${meant}?`);
  }
}

// cac knows a switch only by its camel-case name, and would take the word after `--dry-run` as its value.
// It also keeps only one spelling's values when `-a` and `--allow` are mixed.
const RESPELT = new Map([
  ["--dry-run", "--dryRun"],
  ["--skip-production", "--skipProduction"],
  ["--all-maps", "--allMaps"],
  ["-a", "--allow"],
]);

const spellingsOf = (syntax: string): string[] => syntax.match(/(?<!\S)--?[\w-]+/g) ?? [];

function define(bin: string, usages: readonly Usage[]): { cli: CAC; byCommand: Map<Command, Usage> } {
  const cli = cac(bin);
  const byCommand = new Map<Command, Usage>();
  for (const usage of usages) {
    const command = cli.command(`${usage.name} ${usage.operands}`.trim(), usage.description);
    for (const [syntax, description] of usage.flags) command.option(syntax, description);
    for (const example of usage.examples) {
      command.example(`  ${[bin, usage.name, example].filter(Boolean).join(" ")}`);
    }
    command.usage(
      [usage.name || (usages.length > 1 && "[command]"), usage.operands, "[options]"]
        .filter(Boolean)
        .join(" "),
    );
    byCommand.set(command, usage);
  }
  cli.option("--version", "Show the version");
  cli.help((sections) => [
    { body: `${bin} ${version}: ${cli.matchedCommand?.description ?? ""}` },
    ...sections
      .slice(1)
      .filter(
        ({ title = "" }) => !title.startsWith("For more") && (usages.length > 1 || title !== "Commands"),
      )
      .map(({ title, body }) => ({
        title,
        body: body.replace(" (default: true)", "").replace(/^ {3,}\S.*\n| +$/gm, ""),
      })),
  ]);
  return { cli, byCommand };
}

/** cac would name an unknown flag in camel case, take `--dryRun` for `--dry-run`, and `--json=no` for yes. */
function checkFlags(usage: Usage, argv: readonly string[]): void {
  const known = [...usage.flags.flatMap(([syntax]) => spellingsOf(syntax)), "--version"];
  const takesValue = usage.flags.flatMap(([syntax]) => (syntax.includes("<") ? spellingsOf(syntax) : []));
  for (const word of argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv) {
    const [name = "", value] = word.split("=");
    const flags = /^-[a-z]{2,3}$/i.test(name)
      ? (name.match(/\w/g) ?? []).map((letter) => `-${letter}`)
      : [name];
    const unknown = flags.find((flag) => /^-./.test(flag) && !known.includes(flag));
    if (unknown) {
      throw new UsageError(
        `Unknown option ${unknown}.`,
        nearest(
          unknown,
          known.filter((each) => each.length > 2),
        ),
      );
    }
    if (name.startsWith("-") && value !== undefined && !takesValue.includes(name)) {
      throw new UsageError(`${name} takes no value.`);
    }
  }
}

function checkOperands(usage: Usage, usages: readonly Usage[], operands: readonly string[]): void {
  const most = usage.operands.includes("...") ? Infinity : usage.operands.split(" ").filter(Boolean).length;
  const extra = operands[most];
  if (extra !== undefined && usage.name === "" && usages.length > 1) {
    throw new UsageError(
      `Unknown command "${extra}".`,
      nearest(extra, usages.map(({ name }) => name).filter(Boolean)),
    );
  }
  if (extra !== undefined) throw new UsageError(`Unexpected argument "${extra}".`);
  const required = usage.operands.split("<").length - 1;
  if (operands.length < required) {
    throw new UsageError(
      `${usage.name} needs ${usage.operands.includes("path") ? "a path" : usage.operands}.`,
    );
  }
}

function optionsFrom(parsed: Record<string, unknown>): Options {
  const values = (name: string): string[] =>
    [parsed[name] ?? []].flat().map((value: unknown) => {
      if (typeof value !== "string" && typeof value !== "number") {
        throw new UsageError(`--${name} needs a value.`);
      }
      return String(value);
    });
  const chosen = values("mode").at(-1);
  if (chosen !== undefined && !mode.accepts(chosen)) {
    throw new UsageError(
      `--mode takes symlink or copy, not "${chosen}".`,
      nearestChoice(chosen, mode.choices),
    );
  }
  const switches = [
    "dryRun",
    "force",
    "verbose",
    "quiet",
    "json",
    "yes",
    "workspaces",
    "skipProduction",
    "allMaps",
    "fix",
    "watch",
    "link",
  ];
  return {
    ...Object.fromEntries(switches.map((name) => [name, parsed[name] !== undefined])),
    cwd: values("cwd").at(-1),
    mode: chosen,
    include: values("include"),
    ignore: values("ignore"),
    allow: parsed.allow === undefined ? undefined : values("allow"),
    gitignore: parsed.gitignore === false ? false : undefined,
  };
}

async function dispatch(bin: string, usages: readonly Usage[], argv: readonly string[]): Promise<number> {
  const { cli, byCommand } = define(bin, usages);
  const words = argv.map((word) => word.replace(/^[^=]+/, (flag) => RESPELT.get(flag) ?? flag));
  const { args, options: parsed } = cli.parse(["", "", ...words], { run: false });
  const usage = cli.matchedCommand && byCommand.get(cli.matchedCommand);
  if (!usage) return EXIT.done;
  try {
    checkFlags(usage, argv);
    if (parsed.version) {
      print([version]);
      return EXIT.done;
    }
    const operands = [...args, ...(parsed["--"] as string[])].map(String);
    checkOperands(usage, usages, operands);
    const options = optionsFrom(parsed);
    if (options.workspaces && operands.length > 0) throw new UsageError("--workspaces takes no path.");
    return await reportingFailure(options, () => usage.run(options, operands));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const help = [bin, usage.name, "--help"].filter(Boolean).join(" ");
    print([`${painter(STDERR)("red", "error:")} ${printable(error.message)}`, `  See ${help}`], STDERR);
    return EXIT.usage;
  }
}

export const npmScaffold = (): void =>
  launch(() => dispatch("npm-scaffold", NPM_SCAFFOLD, process.argv.slice(2)));

export const postinstall = (): void =>
  launch(() => dispatch("postinstall", POSTINSTALL, process.argv.slice(2)));
