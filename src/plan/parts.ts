// Plans a shared file: asks the table about each part, and works out the text that follows from the answers.
import { ancestorsOf } from "../disk/paths";
import { lstatIfAny, readIfAny } from "../disk/read";
import type { DiskState } from "../disk/state";
import type { LockedLine } from "../ledger/formats/lockfile";
import { MAX_MANIFEST_BYTES } from "../limits";
import { fail, problem } from "../problems/problem";
import type { SharedFile } from "../targets/destinations/shared-files";
import type { WantedPart } from "../targets/parts";
import { syntaxOf } from "../text/data/tree";
import {
  type Document,
  type PartId,
  type Traces,
  containerOf,
  isPartId,
  partKey,
  partName,
} from "../text/parts/document";
import { KeyDocument } from "../text/parts/keys";
import { namesByList } from "../text/parts/lists";
import { SectionDocument } from "../text/parts/sections";
import { type Text, bytesFrom, nonAsciiIn, textFrom } from "../text/text";
import type { Action, PathState, Problem } from "../types";
import type { Context } from "./context";
import { changesPath, decide, stateIn } from "./decide";
import { type LastPart, inspectPart, lastParts } from "./look/parts";
import type { PartStep, PartsPlan, Step } from "./step";

/** We made the file, and this many directories above it. */
const MADE_FILE = partKey(["file"]);

export class SharedFilePlanner {
  readonly warnings: Problem[] = [];
  private readonly steps = new Map<string, PartStep>();
  private readonly lines: LockedLine[] = [];
  private readonly last: Map<string, LastPart>;
  private readonly traces: Traces = new Map();
  private readonly original: Text;
  private losesFormatting = false;
  /** The elements that we no longer want, and that the person had changed or deleted. */
  private readonly lostElements: PartId[] = [];

  constructor(
    private readonly context: Context,
    private readonly file: SharedFile,
    private readonly disk: DiskState,
  ) {
    const { path } = file;
    const real = context.destinations.realPathOf(path);
    if (disk.kind !== "absent" && disk.kind !== "file") fail("not-a-file", { path }, path, "merge");
    if ((lstatIfAny(real)?.size ?? 0) > MAX_MANIFEST_BYTES) {
      fail("limit-exceeded", { path }, "16 MB for a config file");
    }
    this.original = textFrom((disk.kind === "file" && readIfAny(real)) || Buffer.alloc(0));
    if (this.original.isBinary) fail("cannot-merge", { path }, path);
    this.last = lastParts(context, file);
    for (const [key, { digests }] of this.last) {
      if (isPartId(JSON.parse(key) as PartId)) continue;
      if (disk.kind === "file") this.traces.set(key, digests.at(-1) ?? "");
      this.last.delete(key);
    }
  }

  plan(): Step {
    const { file, original, traces, disk } = this;
    const { path, parts } = file;
    const ids = [
      ...[...this.last.keys()].map((key) => JSON.parse(key) as PartId),
      ...parts.map(({ id }) => id),
    ];
    // Both, where a package has changed from one kind of merge to the other.
    const kinds = [...new Set(ids.map(([kind]) => kind === "section"))];
    let { text } = original;
    for (const isSection of kinds) {
      const isOfKind = ([kind]: PartId): boolean => (kind === "section") === isSection;
      const document = isSection
        ? new SectionDocument(path, text, traces)
        : new KeyDocument(path, syntaxOf(path, text), text, traces);
      text = this.merge(
        document,
        ids.filter(isOfKind),
        parts.filter(({ id }) => isOfKind(id)),
      );
    }
    if (original.encoding === "raw" && parts.some(({ value }) => nonAsciiIn(JSON.stringify(value)) !== "")) {
      fail("legacy-encoding", { path }, path);
    }

    const isChanged = text !== original.text;
    const { destinations, record } = this.context;
    const made = [...ancestorsOf(path)].filter(
      (each) => destinations.directory(each).kind !== "directory" || record.directories.has(each),
    );
    if (disk.kind === "absent" && isChanged) traces.set(MADE_FILE, String(made.length));
    const goes = isChanged && text.trim() === "" && traces.has(MADE_FILE);
    const traceLines = [...traces].map(([key, value]) => ({
      path,
      part: JSON.parse(key) as PartId,
      digest: value,
      owners: [],
    }));
    const steps = [...this.steps.values()];
    const has = (action: Action): boolean => steps.some((step) => step.action === action);
    const written =
      disk.kind === "absent" ? "create" : goes ? "remove" : has("replace") ? "replace" : "update";
    const kept = steps.find(({ action }) => action === "keep");
    const state = kept
      ? "edited"
      : !isChanged
        ? "current"
        : disk.kind === "absent"
          ? "missing"
          : parts.length === 0
            ? "stale"
            : "outdated";
    return sharedFileStep(file, disk, isChanged ? written : kept ? "keep" : "none", state, {
      steps,
      targets: file.targets,
      bytes: isChanged && !goes ? bytesFrom({ ...original, text }) : undefined,
      lines: this.lines.length === 0 ? [] : [...this.lines, ...traceLines],
      losesFormatting: this.losesFormatting,
      directories: goes ? [...ancestorsOf(path)].slice(0, Number(traces.get(MADE_FILE))) : [],
    });
  }

  /** The parts that go come first, since others may need their place. */
  private merge(document: Document, ids: readonly PartId[], parts: readonly WantedPart[]): string {
    const wanted = new Set(parts.map(({ id }) => partKey(id)));
    const unwanted = ids.filter((id) => !wanted.has(partKey(id)));
    const moving = document.outOfOrder(parts);
    document.remove(
      [...unwanted.filter((id) => changesPath(this.ask(document, id, undefined))), ...moving],
      parts,
    );
    for (const id of moving) this.last.delete(partKey(id));
    const written = parts.filter((part) => changesPath(this.ask(document, part.id, part)));
    document.write(written);
    const changedLists = namesByList(this.lostElements);
    for (const { id } of written) {
      if (id[0] === "item" && changedLists.delete(partKey(containerOf(id)))) {
        this.warnings.push(
          problem(
            "check-list",
            { path: this.file.path },
            this.file.path,
            partName(["key", ...containerOf(id)]),
          ),
        );
      }
    }
    return document.finish(this.lines.map(({ part = [] }) => part));
  }

  private ask(document: Document, id: PartId, wanted: WantedPart | undefined): Action {
    const { path } = this.file;
    const facts = inspectPart(this.context, document, {
      path,
      id,
      wanted,
      locked: this.last.get(partKey(id)),
      fileExists: this.disk.kind === "file",
    });
    const row = decide(facts);
    const wasDeleted = facts.last !== undefined && facts.disk.kind === "absent" && facts.isKey === true;
    if (wasDeleted && !wanted) this.lostElements.push(id);
    // To put back what the person deleted is to replace their version of the file.
    const action = wasDeleted && row.action === "create" ? "replace" : row.action;
    if (row.warning) this.warnings.push(row.warning(facts));
    const isWritten = changesPath(action);
    this.losesFormatting ||= isWritten && facts.isReformatted;
    const kept =
      isWritten || row.entry === "disk" ? facts.wanted : row.entry === "none" ? undefined : facts.last;
    if (kept && !facts.seed) this.lines.push({ path, part: id, digest: kept.id, owners: facts.owners });
    const name = facts.package ?? facts.last?.owners[0]?.package;
    if (row.entry !== "unread") {
      this.steps.set(partKey(id), {
        id,
        action,
        state: stateIn(row, facts),
        package: name,
        value: wanted?.value,
      });
    }
    return action;
  }
}

function sharedFileStep(
  { path, targets: [target] }: SharedFile,
  disk: DiskState,
  action: Action,
  state: PathState,
  parts: PartsPlan,
): Step {
  const owners = target?.owners ?? [];
  return {
    path,
    action,
    state,
    target,
    wanted: undefined,
    disk,
    last: undefined,
    entry: undefined,
    owners,
    tracked: false,
    isLeftAlone: false,
    edit: undefined,
    merged: undefined,
    parts,
  };
}
