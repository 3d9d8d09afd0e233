// A plan's objects all live to the end of the run. V8 answers that by growing its space for new objects, which adds
// some 30 MB and saves no time. The bins stop that growth in a large run. The API leaves its caller's process alone.
import { RECORD_NAME, stateDirectory } from "../disk/names";
import { lstatIfAny } from "../disk/read";
import { v8 } from "../libraries";
import type { RunPlan } from "../plan/plan";
import { attempt } from "../problems/problem";

const LARGE = { steps: 2_000, recordBytes: 200_000 };

const stopGrowth = (): void => v8().setFlagsFromString("--semi-space-growth-factor=1");

/** Before planning, only the record can tell the size of a run. */
export function saveMemoryInPlanning(root: string): void {
  const record = attempt(() => lstatIfAny(`${stateDirectory(root)}/${RECORD_NAME}`));
  if (record && record.size > LARGE.recordBytes) stopGrowth();
}

export function saveMemoryInApplying({ steps }: RunPlan): void {
  if (steps.length > LARGE.steps) stopGrowth();
}
