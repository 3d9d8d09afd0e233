// Edits of the project's own files, which are read back as edited, and saved together or not at all.
import { absolutePath } from "../disk/paths";
import { type JsonObject, type TextFile, encoded, readText, requireDecoded } from "../text/json";
import { readManifest } from "./manifest";
import { ManifestDraft } from "./manifest-draft";

export class FileDrafts {
  private manifestDraft: ManifestDraft | undefined;
  private readonly edited = new Map<string, TextFile>();

  constructor(readonly root: string) {}

  get packageJson(): ManifestDraft {
    return (this.manifestDraft ??= new ManifestDraft(this.root));
  }

  get manifest(): JsonObject {
    return this.manifestDraft?.manifest ?? readManifest(this.root) ?? {};
  }

  /** By path, relative to the project. */
  get changes(): Map<string, Buffer> {
    const changes = new Map([...this.edited].map(([path, file]) => [path, encoded(file)]));
    return this.manifestDraft?.changed ? changes.set("package.json", this.manifestDraft.bytes) : changes;
  }

  read(path: string): string | undefined {
    return this.file(path)?.text;
  }

  write(path: string, text: string): void {
    const file = this.file(path) ?? { text, encoding: "utf8", bom: false, isLossy: false };
    // Writing back text that did not decode would destroy it.
    requireDecoded(file, path);
    this.edited.set(path, { ...file, text });
  }

  private file(path: string): TextFile | undefined {
    return this.edited.get(path) ?? readText(absolutePath(this.root, path), path);
  }
}
