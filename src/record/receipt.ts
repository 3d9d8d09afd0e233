// Planning costs more than starting Node, however little there is to do. So a run that has written leaves a
// receipt: all that a fresh plan asked of the disk, and the answers. While every answer holds, that plan holds,
// and it found nothing to do. The receipt is only a short cut: whatever is wrong with it, the run plans as usual.
import { type Dirent, readFileSync } from "node:fs";
import { stampOf } from "../content/stamp";
import type { JsonObject } from "../project/json";
import { type Answers, type Probe, ask } from "../project/probes";

export const RECEIPT_NAME = "receipt.json";

/** Paths are relative to the project. */
export type Observation = [probe: Probe, path: string, answer: string | number];

export interface Receipt {
  circumstances: string;
  /** The scripts for which it does not hold or, with `only`, those for which it does. */
  scripts: { only: boolean; names: string[] };
  /** The fields of package.json that the plan read, and what they held. */
  fields: string[];
  excerpt: string;
  output: string;
  observations: Observation[];
}

/** What decides a plan besides the disk: the bin, this very build, the mode, and where the project is. */
export function circumstancesOf(bin: string, root: string): string {
  const build = ask("stat", `${__dirname}/plain.js`);
  const place = Buffer.from(root).reduce((hash, byte) => (Math.imul(hash, 31) + byte) | 0, 0);
  return [bin, build && stampOf(build), place, process.env.NPM_SCAFFOLD_MODE, process.versions.pnp].join();
}

export const excerptOf = (manifest: JsonObject, fields: readonly string[]): string =>
  JSON.stringify([Object.keys(manifest), ...fields.map((name) => manifest[name])]);

export type Listed = Pick<Dirent, "name" | "isFile" | "isDirectory">;

/** Zero for an answer that cannot vouch for itself. */
export function fingerprint(answer: Answers[Probe] | Listed[], root: string): string | number {
  if (answer === undefined) return "-";
  if (typeof answer === "string") return fromRoot(answer, root);
  if (!Array.isArray(answer)) return answer.isDirectory() ? "/" : stampOf(answer);
  return answer
    .map((entry) => (entry.isDirectory() ? "d" : entry.isFile() ? "f" : "o") + entry.name)
    .sort()
    .join("/");
}

/** As `path.relative`, at a fraction of its cost. `root` is a real path, so `..` means what it says. */
export function fromRoot(path: string, root: string): string {
  let up = "";
  for (let base = root; ; base = base.slice(0, Math.max(0, base.lastIndexOf("/")))) {
    if (base === "" || `${path}/`.startsWith(`${base}/`)) return `${up}.${path.slice(base.length)}`;
    up += "../";
  }
}

/** What the run would print, if it has nothing to do. */
export function redeem(bin: string, root: string, script: string): string | undefined {
  const read = (path: string): unknown =>
    ask("stat", `${root}/${path}`)?.isFile() && JSON.parse(readFileSync(`${root}/${path}`, "utf8"));
  try {
    const { circumstances, scripts, fields, excerpt, output, observations } = read(
      `.npm-scaffold/${RECEIPT_NAME}`,
    ) as Receipt;
    const holds =
      circumstances === circumstancesOf(bin, root) &&
      scripts.names.includes(script) === scripts.only &&
      /^[\w :-]+\n$/.test(output) &&
      excerpt === excerptOf(read("package.json") as JsonObject, fields) &&
      observations.every((each) => fingerprint(ask(each[0], `${root}/${each[1]}`), root) === each[2]);
    return holds ? output : undefined;
  } catch {
    // There is none, or it is damaged.
    return undefined;
  }
}
