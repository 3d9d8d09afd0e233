// The files that commands write for the user to commit: package.json, and saved patches.
import { mkdirSync } from "node:fs";
import { ancestorsOf, escapes, parentOf } from "../disk/paths";
import { readIfAny, realPathIfAny } from "../disk/read";
import type { FileDrafts } from "../project/file-drafts";
import type { ManifestDraft } from "../project/manifest-draft";
import { remove, removeIfEmpty, writeWhole, writing } from "./files";

export function saveProjectFile(root: string, path: string, bytes: Buffer): void {
  writing(path, () => {
    const real = realPathIfAny(`${root}/${path}`) ?? `${root}/${path}`;
    mkdirSync(parentOf(real), { recursive: true });
    writeWhole(real, bytes, { fsync: true });
  });
}

/** Takes with it the directories that it leaves empty. */
export function removeProjectFile(root: string, path: string): void {
  writing(path, () => {
    remove(`${root}/${path}`);
    for (const directory of ancestorsOf(path)) {
      if (escapes(directory) || !removeIfEmpty(`${root}/${directory}`)) break;
    }
  });
}

export function saveManifest(draft: ManifestDraft): void {
  if (draft.changed) saveProjectFile(draft.root, "package.json", draft.bytes);
}

export function saveDrafts(drafts: FileDrafts): void {
  for (const [path, bytes] of drafts.changes) saveProjectFile(drafts.root, path, bytes);
}

/** Returns what puts the files back as they were. */
export function saveDraftsUndoably(drafts: FileDrafts): () => void {
  const { root } = drafts;
  const before = [...drafts.changes.keys()].map((path) => [path, readIfAny(`${root}/${path}`)] as const);
  saveDrafts(drafts);
  return () => {
    for (const [path, bytes] of before) {
      if (bytes) saveProjectFile(root, path, bytes);
      else removeProjectFile(root, path);
    }
  };
}
