// A plan's objects all live to the end of the run. V8 answers that by growing its space for new objects, which adds
// some 30 MB and saves no time. The bins stop that growth in a large run. The API leaves its caller's process alone.
import { RECORD_NAME, stateDirectory } from "../disk/names";
import { lstatIfAny } from "../disk/read";
import { v8 } from "../libraries";
import type { Request } from "../plan/request";
import { attempt } from "../problems/problem";

const LARGE_RECORD_BYTES = 200_000;

const stopGrowth = (): void => v8().setFlagsFromString("--semi-space-growth-factor=1");

/** The record tells the size of a run at once. A first run has none, and finds out as it goes. */
export function savingMemory(request: Request): Request {
  const record = attempt(() => lstatIfAny(`${stateDirectory(request.root)}/${RECORD_NAME}`));
  if (record && record.size > LARGE_RECORD_BYTES) stopGrowth();
  return { ...request, onManyTargets: stopGrowth };
}
