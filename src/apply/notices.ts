// npm hides what its `dependencies` hook prints. Warnings that are given only once wait in the state directory
// for a run that someone can see.
import { isObject } from "../disk/json";
import type { RunResult } from "../plan/report";
import { type Step, releasesEdit } from "../plan/step";
import { problem } from "../problems/problem";
import { NOTICES_NAME, STATE_DIRECTORY, stateDirectory } from "../state/names";
import { parsedOrNothing } from "../state/record";
import { readRegular } from "../state/saved";
import type { Problem } from "../types";
import { remove, writeWhole, writing } from "./files";
import { acquireMutex } from "./mutex";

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

/** Saves this run's notices if its output is hidden, and otherwise returns the saved ones. */
export async function relayNotices(
  { root, steps, backups }: RunResult,
  isHidden: boolean,
): Promise<Problem[]> {
  const file = `${stateDirectory(root)}/${NOTICES_NAME}`;
  const isNews = (step: Step): boolean => backups?.has(step.path) === true || releasesEdit(step);
  const news = isHidden ? steps.filter(isNews).map(({ path }) => ({ path, backup: backups?.get(path) })) : [];
  if ((isHidden ? news : noticesIn(file)).length === 0) return [];
  const mutex = await acquireMutex(root, STATE_DIRECTORY);
  try {
    const all = [...noticesIn(file), ...news];
    writing(`${STATE_DIRECTORY}/${NOTICES_NAME}`, () =>
      isHidden ? writeWhole(file, Buffer.from(JSON.stringify(all)), { fsync: false }) : remove(file),
    );
    return isHidden ? [] : all.map(worded);
  } finally {
    mutex.release();
  }
}
