// Keeps the stored bases in step with the record.
import { mkdirSync } from "node:fs";
import { isUtf8 } from "node:buffer";
import { type FileContent, bytesOf, digest, sizeOf } from "../disk/content";
import { stateDirectory } from "../disk/names";
import { lstatIfAny, namesIn } from "../disk/read";
import { sameState } from "../disk/state";
import type { Entry } from "../ledger/entry";
import { BASES_NAME, type Pack, baseDigestOf, formatPack, readPacks, unpack } from "../ledger/formats/bases";
import { MAX_BASE_BYTES } from "../limits";
import type { RunPlan } from "../plan/plan";
import type { Step } from "../plan/step";
import { isFile } from "../targets/target";
import { remove, removeIfEmpty, writeNew, writeThenRename } from "./files";
import type { Outcome } from "./outcome";

/** Git may bring an edit of a version from before the last upgrades. */
const EARLIER_BASES = 2;
const PACK_BYTES = 4 * 1024 * 1024;

/** What the step's file was made from, if an edit of it would be kept, and so may need merging one day. */
function contentOfBase({ target, wanted }: Step, entry: Entry, isWritten: boolean): FileContent | undefined {
  if (!target || target.rule.replacesExisting || !(isWritten || sameState(wanted, entry))) return undefined;
  const { content } = target;
  return isFile(content) && sizeOf(content) <= MAX_BASE_BYTES ? content : undefined;
}

export function saveBases(plan: RunPlan, { written }: Outcome, entries: ReadonlyMap<string, Entry>): void {
  const packs = readPacks(plan.root);
  if (packs.length === 0 && plan.steps.every(({ target }) => target?.rule.replacesExisting)) return;
  const directory = `${stateDirectory(plan.root)}/${BASES_NAME}`;
  const pending = { texts: new Map<string, Buffer>(), bytes: 0 };
  const fresh = new Set<string>();
  const flush = (): void => {
    if (pending.texts.size === 0) return;
    const pack = formatPack(pending.texts);
    const path = `${directory}/${digest((take) => take(pack))}`;
    if (!lstatIfAny(directory)?.isDirectory()) {
      remove(directory);
      mkdirSync(directory);
    }
    // Made in the state directory itself, where the next run would clear it away.
    writeThenRename(path, (temporary) => writeNew(temporary, pack), stateDirectory(plan.root));
    fresh.add(path);
    Object.assign(pending, { texts: new Map(), bytes: 0 });
  };
  const stored = new Set<string>();
  const add = (name: string, bytes: Buffer): void => {
    stored.add(name);
    pending.texts.set(name, bytes);
    if ((pending.bytes += bytes.length) > PACK_BYTES) flush();
  };

  const needed = new Set(
    [...entries.values()].flatMap((entry) => [
      baseDigestOf(entry),
      entry.displaced?.base,
      ...(entry.earlier?.slice(0, EARLIER_BASES) ?? []),
    ]),
  );
  const isMostlyNeeded = ({ index }: Pack): boolean =>
    index.filter(([name]) => needed.has(name)).length * 2 > index.length;
  const outdated = packs.filter((pack) => !isMostlyNeeded(pack));
  for (const [name] of packs.filter(isMostlyNeeded).flatMap(({ index }) => index)) stored.add(name);
  for (const pack of outdated) {
    for (const [name, bytes] of unpack(pack)) if (needed.has(name) && !stored.has(name)) add(name, bytes);
  }
  for (const step of plan.steps) {
    const entry = entries.get(step.path);
    const content =
      entry && !stored.has(baseDigestOf(entry)) && contentOfBase(step, entry, written.has(step.path));
    if (!content) continue;
    const bytes = bytesOf(content);
    add(baseDigestOf(entry), isUtf8(bytes) && !bytes.includes(0) ? bytes : Buffer.alloc(0));
  }
  flush();
  for (const { path } of outdated) if (!fresh.has(path)) remove(path);
  if (outdated.length > 0 && namesIn(directory).length === 0) removeIfEmpty(directory);
}
