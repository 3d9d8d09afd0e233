// npm hides what its `dependencies` hook prints. Warnings that are given only once wait in the state directory
// for a run that someone can see.
import { problem } from "../problems/problem";
import { isObject } from "../project/json";
import { STATE_DIRECTORY, parsedOrNothing } from "../record/record";
import { NOTICES_NAME, readRegular, stateDirectory } from "../record/saved";
import type { RunPlan } from "../plan/plan";
import { type Step, releasesEdit } from "../plan/step";
import type { Problem } from "../types";
import { remove, writeWhole, writing } from "./files";
import { acquireLock } from "./lock";

/** With no backup, it tells of an edit that is no longer deployed. */
interface Notice {
  path: string;
  backup?: string;
}

function noticesIn(file: string): Notice[] {
  const stored = parsedOrNothing(readRegular(file) ?? "[]");
  const isNotice = (each: unknown): each is Notice =>
    isObject(each) && typeof each.path === "string" && typeof (each.backup ?? "") === "string";
  return Array.isArray(stored) ? stored.filter(isNotice) : [];
}

const worded = ({ path, backup }: Notice): Problem =>
  backup ? problem("backed-up", { path }, path, backup) : problem("released-edit", { path }, path);

/** Saves this run's notices if its output is hidden, and otherwise adds the saved ones to its problems. */
export async function relayNotices({ project, steps, problems }: RunPlan, isHidden: boolean): Promise<void> {
  const file = `${stateDirectory(project.root)}/${NOTICES_NAME}`;
  const isNews = (step: Step): boolean => step.backup !== undefined || releasesEdit(step);
  const news = isHidden ? steps.filter(isNews).map(({ path, backup }) => ({ path, backup })) : [];
  if ((isHidden ? news : noticesIn(file)).length === 0) return;
  const lock = await acquireLock(project.root, STATE_DIRECTORY);
  try {
    const all = [...noticesIn(file), ...news];
    writing(`${STATE_DIRECTORY}/${NOTICES_NAME}`, () =>
      isHidden ? writeWhole(file, Buffer.from(JSON.stringify(all)), { fsync: false }) : remove(file),
    );
    if (!isHidden) for (const notice of all) problems.push(worded(notice));
  } finally {
    lock.release();
  }
}
