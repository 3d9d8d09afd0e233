// Tells the block how the tree will stand after the run: which paths are ours to hide, and which git must see.
import { exists } from "../disk/read";
import type { Context } from "../facts/context";
import { withBlock } from "../gitignore/block";
import type { IgnoreFile } from "../gitignore/files";
import { type TreeAfterRun, blockLines } from "../gitignore/lines";
import type { Project } from "../project/project";
import { sameState } from "../state/record";
import { isSeed } from "../targets/target";
import { unaccounted } from "./record-plan";
import { type Decided, type Step, removes } from "./step";

export interface BlockPlan {
  readonly path: string;
  readonly label: string | undefined;
  readonly lines: readonly string[];
  readonly changed: boolean;
}

/** With neither `files` nor `.npmignore`, npm leaves out of the tarball whatever `.gitignore` lists. */
function packsByGitignore({ manifest, root }: Project): boolean {
  return manifest.private !== true && manifest.files === undefined && !exists(`${root}/.npmignore`);
}

function isOursToHide({ target, action, state, entry, disk }: Step): boolean {
  if (!target || action === "keep" || !target.settings.gitignore || isSeed(target)) return false;
  // A plugin that finds a file which we never wrote may only be reading it.
  if (target.content.kind === "plugin") {
    return entry !== undefined || (action === "run" && disk.kind === "absent");
  }
  return action !== "none" || (state === "current" && sameState(entry, disk));
}

function treeAfterRun(file: IgnoreFile, { set, claims }: Context, decided: Decided): TreeAfterRun {
  const packs = packsByGitignore(set.project);
  const isPacked = ({ owners }: Step): boolean => packs && owners.some(({ scope }) => scope === "prepare");
  const tree: TreeAfterRun = {
    hidden: [],
    visible: [],
    harmless: new Set(claims.keys()),
    unread: [...decided.unreadEntries.keys()],
    unknown: (paths) => (set.partial ? unaccounted(paths, decided) : []),
    partial: set.partial,
  };
  for (const step of decided.steps) {
    const { path, target } = step;
    if (!file.holds(path)) continue;
    if (removes(step)) tree.harmless.add(path);
    else if (target && isOursToHide(step) && !isPacked(step)) tree.hidden.push(target);
    else if (target || step.disk.kind !== "absent") tree.visible.push(path);
  }
  return tree;
}

export function planBlocks(context: Context, decided: Decided): BlockPlan[] {
  return context.ignoreFiles.map((file) => {
    const { path, label, content } = file;
    const lines = blockLines(file, treeAfterRun(file, context, decided), context.destinations);
    return { path, label, lines, changed: withBlock(content, lines, label, path) !== content };
  });
}
