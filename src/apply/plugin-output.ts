// A plugin writes straight to its output, so that output is made safe first: no link into a package, no hard
// link into a store, and a copy of the old file to put back if the plugin fails.
import { type Stats, copyFileSync, readlinkSync, symlinkSync } from "node:fs";
import { digestOfFile } from "../disk/content";
import { lstatIfAny, realPathIfAny, statIfAny } from "../disk/read";
import { CLOCK_TICK_MS } from "../disk/stamp";
import { pause } from "../pause";
import { type Backup, backUp, discard } from "./backups";
import { remove, writeThenRename } from "./files";

const copyOver = (from: string, to: string): void =>
  writeThenRename(to, (temporary) => copyFileSync(from, temporary));

export class PluginOutput {
  private readonly backup: Backup | undefined;
  private readonly linkText: string | undefined;
  /** What the plugin finds there. */
  private readonly offered: Stats | undefined;

  constructor(
    private readonly root: string,
    path: string,
    private readonly real: string,
    private readonly wasOurs: boolean,
  ) {
    const stats = lstatIfAny(real);
    const isLink = stats?.isSymbolicLink() === true;
    this.linkText = isLink ? readlinkSync(real) : undefined;
    // The plugin may only mean to read it, so someone's link gives way to a private copy of what it leads to.
    const shared = isLink && !wasOurs && statIfAny(real)?.isFile() ? realPathIfAny(real) : undefined;
    this.backup = stats && !stats.isDirectory() ? backUp(root, path, real) : undefined;
    if (shared !== undefined) copyOver(shared, real);
    else if (stats?.isFile() && stats.nlink > 1) copyOver(real, real);
    this.offered = lstatIfAny(real);
    // A write in the same tick of the clock would not show.
    if (this.offered) pause(Math.min(CLOCK_TICK_MS, this.offered.ctimeMs + CLOCK_TICK_MS - Date.now()));
  }

  putBack(): void {
    const { root, real, backup, linkText } = this;
    if (linkText !== undefined) writeThenRename(real, (temporary) => symlinkSync(linkText, temporary));
    else if (backup) copyOver(`${root}/${backup.path}`, real);
    else if (!lstatIfAny(real)?.isDirectory()) remove(real);
    if (backup) discard(root, backup);
  }

  /** Once the plugin is done. The backup stays only if it holds something of the user's that is now gone. */
  settle(): { written: boolean; backup?: string } {
    const { root, real, backup, linkText, wasOurs } = this;
    const after = lstatIfAny(real);
    const wasFile = backup !== undefined && linkText === undefined;
    const isSame =
      wasFile && after?.isFile() && digestOfFile(real) === digestOfFile(`${root}/${backup.path}`);
    const written = after?.ctimeMs !== this.offered?.ctimeMs || (wasFile && !isSame);
    if (!backup) return { written };
    if (!written && linkText !== undefined && !wasOurs) this.putBack();
    else if (wasOurs || isSame) discard(root, backup);
    else return { written, backup: backup.path };
    return { written };
  }
}
