// One writer at a time. A run puts down a claim that names its process, then looks for other live claims: if it
// sees none it has the mutex, and otherwise it steps back and tries again. A dead run's claim holds nobody up.
import { closeSync, mkdirSync, openSync, readlinkSync, utimesSync } from "node:fs";
import { MUTEX_PREFIX, stateDirectory } from "../disk/names";
import { exists, lstatIfAny, namesIn, readIfAny, unlessAbsent } from "../disk/read";
import { CLOCK_TICK_MS } from "../disk/stamp";
import { os } from "../libraries";
import { pause } from "../pause";
import { codeOf, fail } from "../problems/problem";
import { remove, removeIfEmpty, removeTemporaries, writeNew, writeThenRename, writing } from "./files";

const GIVE_UP_MS = 10 * 60_000;
/** A claim from another machine or container cannot be checked, so it counts while its holder keeps touching it. */
const HEARTBEAT_MS = 1_000;
const FOREIGN_CLAIM_MS = 15_000;

export interface Mutex {
  /** For long stretches of synchronous work, during which no timer fires. */
  touch: () => void;
  /**
   * An edit in the same tick of the file system's clock as our last write would leave its stamp unchanged.
   */
  waitForNextTick: () => void;
  release: () => void;
}

/** Tells a process from a later one with the same id. Empty for a zombie; nothing where the system cannot say. */
function startTimeOf(pid: number): string | undefined {
  if (process.platform !== "linux") return undefined;
  try {
    const fields = readIfAny(`/proc/${pid}/stat`)?.toString().split(") ").at(-1)?.split(" ");
    return fields?.[0] === "Z" ? "" : fields?.[19];
  } catch {
    return undefined;
  }
}

/** Process ids mean something only within one of these. */
function processSpace(): string {
  const namespace = process.platform === "linux" ? unlessAbsent(() => readlinkSync("/proc/self/ns/pid")) : "";
  return `${os().hostname().slice(0, 60)}${namespace ?? ""}`.replace(/\W/g, "");
}

function isLive(claim: string, name: string, space: string): boolean {
  const [theirSpace, id, started] = name.slice(MUTEX_PREFIX.length).split("-");
  const pid = Number(id);
  if (theirSpace !== space || !(pid > 0)) {
    return Math.abs(Date.now() - (lstatIfAny(claim)?.mtimeMs ?? 0)) < FOREIGN_CLAIM_MS;
  }
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== "EPERM") return false;
  }
  return (startTimeOf(pid) ?? started) === started;
}

function claimIn(directory: string, claim: string): boolean {
  try {
    mkdirSync(directory, { recursive: true });
    closeSync(openSync(claim, "wx"));
    return true;
  } catch (error) {
    // The last holder took the empty directory away between the two calls.
    if (codeOf(error) === "ENOENT") return false;
    throw error;
  }
}

/** `label` names the state directory in messages. */
export async function acquireMutex(root: string, label: string): Promise<Mutex> {
  const directory = stateDirectory(root);
  const space = processSpace();
  const own = [
    MUTEX_PREFIX + space,
    process.pid,
    startTimeOf(process.pid) ?? "0",
    Math.random().toString(36).slice(2),
  ].join("-");
  const claim = `${directory}/${own}`;
  const findRival = (): string | undefined =>
    namesIn(directory).find((name) => {
      if (!name.startsWith(MUTEX_PREFIX) || name === own) return false;
      if (isLive(`${directory}/${name}`, name, space)) return true;
      remove(`${directory}/${name}`);
      return false;
    });

  for (const start = Date.now(); ;) {
    const rival = writing(label, () => findRival() ?? (claimIn(directory, claim) ? findRival() : own));
    if (rival === undefined) break;
    writing(label, () => remove(claim));
    if (Date.now() - start > GIVE_UP_MS) fail("lock-timeout", {}, `${label}/${rival}`);
    await new Promise((resolve) => setTimeout(resolve, 10 + Math.random() * 40));
  }
  return hold(directory, claim, label);
}

function hold(directory: string, claim: string, label: string): Mutex {
  const ignoreFile = `${directory}/.gitignore`;
  /** Touches the claim, and so learns what time the file system has. */
  const clock = (): number | undefined => {
    unlessAbsent(() => utimesSync(claim, new Date(), new Date()));
    return lstatIfAny(claim)?.ctimeMs;
  };
  let touched = Date.now();
  const touch = (): void => {
    if (Date.now() - touched < HEARTBEAT_MS) return;
    touched = Date.now();
    clock();
  };
  const waitForNextTick = (): void => {
    const [tick, deadline] = [clock(), Date.now() + CLOCK_TICK_MS];
    while (Date.now() < deadline && clock() === tick) pause(1);
  };
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  const release = (): void => {
    clearInterval(heartbeat);
    writing(label, () => {
      const isEmpty = namesIn(directory).every(
        (name) => name === ".gitignore" || name.startsWith(MUTEX_PREFIX),
      );
      try {
        if (isEmpty) remove(ignoreFile);
      } finally {
        remove(claim);
      }
      if (isEmpty) removeIfEmpty(directory);
    });
  };
  try {
    writing(label, () => {
      removeTemporaries(directory);
      if (!exists(ignoreFile)) {
        writeThenRename(ignoreFile, (temporary) => writeNew(temporary, Buffer.from("*\n")));
      }
    });
  } catch (error) {
    release();
    throw error;
  }
  return { touch, waitForNextTick, release };
}
