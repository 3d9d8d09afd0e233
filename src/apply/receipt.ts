// Writes the receipt that record/receipt.ts describes.
import { writeFileSync } from "node:fs";
import { type Request, type RunPlan, hasWork, makePlan } from "../plan/plan";
import { ScaffoldError } from "../problems/error";
import { explained } from "../problems/problem";
import type { JsonObject } from "../project/json";
import { type Answers, type Observer, type Probe, observed } from "../project/probes";
import {
  type Listed,
  type Observation,
  RECEIPT_NAME,
  type Receipt,
  circumstancesOf,
  excerptOf,
  fingerprint,
  fromRoot,
} from "../record/receipt";
import { STATE_DIRECTORY } from "../record/record";
import { LOCK_PREFIX, NOTICES_NAME, stateDirectory } from "../record/saved";
import { staged, writing } from "./files";

/** Beyond this, planning a second time costs the run that writes too much time and memory. */
const MAX_STEPS = 2_000;

/** A run with no arguments, and what it prints. */
export interface PlainRun {
  bin: string;
  request: Request;
  holdsFor: (manifest: JsonObject) => Receipt["scripts"];
  outputOf: (plan: RunPlan) => string;
}

class Witness implements Observer {
  readonly observations = new Map<string, Observation>();
  readonly fields = new Set<string>();
  sawAll = true;

  constructor(private readonly root: string) {}

  saw(probe: Probe, path: string, answer: Answers[Probe]): void {
    const isState = Array.isArray(answer) && path === stateDirectory(this.root);
    const found = fingerprint(isState ? atRest(answer) : answer, this.root);
    if (found === 0 || found !== (this.observations.get(probe + path)?.[2] ?? found)) this.missed();
    this.observations.set(probe + path, [probe, fromRoot(path, this.root), found]);
  }

  missed(): void {
    this.sawAll = false;
  }

  /** Every `npm install <package>` changes package.json, so only the fields that the plan reads are held to. */
  watching(manifest: JsonObject): JsonObject {
    return new Proxy(manifest, {
      get: (fields, name: string) => {
        this.fields.add(name);
        return fields[name];
      },
    });
  }
}

/** The state directory as it will be once the lock is released and all notices have been shown. */
function atRest(entries: readonly Listed[]): Listed[] {
  const stays = entries.filter(({ name }) => !name.startsWith(LOCK_PREFIX) && name !== NOTICES_NAME);
  return [...stays, { name: RECEIPT_NAME, isFile: () => true, isDirectory: () => false }];
}

export async function leaveReceipt(
  done: RunPlan,
  { bin, request, holdsFor, outputOf }: PlainRun,
): Promise<void> {
  const { steps, project } = done;
  const isHopeless =
    process.versions.pnp ?? steps.some(({ action }) => action === "run" || action === "keep");
  if (isHopeless || steps.length > MAX_STEPS || !steps.some(({ entry }) => entry)) return;
  const { root, manifest } = project;
  const witness = new Witness(root);
  const plan = await observed(witness, () =>
    makePlan({ ...request, manifest: witness.watching(manifest) }),
  ).catch((error: unknown) => {
    // The run had flags without which it fails. That is for a run without them to report.
    if (!(explained(error, "read-failed") instanceof ScaffoldError)) throw error;
  });
  if (!plan || hasWork(plan) || plan.problems.length > 0 || !witness.sawAll) return;
  const fields = [...witness.fields];
  const receipt: Receipt = {
    circumstances: circumstancesOf(bin, root),
    scripts: holdsFor(manifest),
    fields,
    excerpt: excerptOf(manifest, fields),
    output: outputOf(plan),
    observations: [...witness.observations.values()],
  };
  writing(`${STATE_DIRECTORY}/${RECEIPT_NAME}`, () =>
    staged(`${stateDirectory(root)}/${RECEIPT_NAME}`, (temporary) =>
      writeFileSync(temporary, JSON.stringify(receipt)),
    ),
  );
}
