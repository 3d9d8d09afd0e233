// A package.json with edits that are not saved yet. Its formatting and encoding stay.
import { fail } from "../problems/problem";
import { type JsonObject, type TextFile, encoded, parseObject, readText, requireDecoded } from "../text/json";
import { type JsonPath, withJsonValue } from "./json-draft";

const FILE = "package.json";

export class ManifestDraft {
  private readonly original: TextFile;
  private text: string;

  constructor(readonly root: string) {
    this.original = readText(`${root}/${FILE}`, FILE) ?? fail("missing-file", {}, FILE);
    // Writing back text that did not decode would destroy it.
    requireDecoded(this.original, FILE);
    this.text = this.original.text;
  }

  get manifest(): JsonObject {
    return parseObject(this.text, FILE);
  }

  get changed(): boolean {
    return this.text !== this.original.text;
  }

  get bytes(): Buffer {
    return encoded({ ...this.original, text: this.text });
  }

  /** `undefined` removes the field. */
  set(path: JsonPath, value: unknown): void {
    this.text = withJsonValue(this.text, path, value);
  }
}
