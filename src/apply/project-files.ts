// The files that commands write for the user to commit: package.json, and saved patches.
import { mkdirSync } from "node:fs";
import { parentOf } from "../disk/paths";
import { realPathIfAny } from "../disk/read";
import type { ManifestDraft } from "../project/manifest-draft";
import { writeWhole, writing } from "./files";

export function saveProjectFile(root: string, path: string, bytes: Buffer): void {
  writing(path, () => {
    const real = realPathIfAny(`${root}/${path}`) ?? `${root}/${path}`;
    mkdirSync(parentOf(real), { recursive: true });
    writeWhole(real, bytes, { fsync: true });
  });
}

export function saveManifest(draft: ManifestDraft): void {
  if (draft.changed) saveProjectFile(draft.root, "package.json", draft.bytes);
}
