// npm notes in its lockfile that a project has an install script. Without that note, the first install in each
// clone would change package-lock.json.
import { relativePath } from "../../disk/paths";
import { attempt } from "../../problems/problem";
import type { Drafts } from "../../project/drafts";
import { installRootOf } from "../../project/members";
import { type JsonObject, fieldOf, isObject, parsedOrNothing } from "../../text/json";
import { newlineOf, withNewline } from "../../text/lines";

const FIELD = "hasInstallScript";

/** npm writes the name and version first, then plain values by name, then objects. */
function withField(entry: JsonObject): JsonObject {
  const fields = Object.entries(entry);
  const at = fields.findIndex(
    ([name, value]) => isObject(value) || (name > FIELD && name !== "name" && name !== "version"),
  );
  return Object.fromEntries(fields.toSpliced(at < 0 ? fields.length : at, 0, [FIELD, true]));
}

/** Gives the file that it changed. One that is not laid out as npm writes it is left to npm. */
export function noteInstallScript(drafts: Drafts): string | undefined {
  const workspace = installRootOf(drafts.root);
  const file = relativePath(drafts.root, `${workspace}/package-lock.json`);
  const text = attempt(() => drafts.read(file)) ?? "";
  const lock = parsedOrNothing(text);
  const [packages, key] = [fieldOf(lock, "packages"), relativePath(workspace, drafts.root)];
  const entry = fieldOf(packages, key);
  const printed = (): string =>
    withNewline(`${JSON.stringify(lock, undefined, /^[ \t]+/m.exec(text)?.[0])}\n`, newlineOf(text) ?? "\n");
  if (!isObject(packages) || !isObject(entry) || FIELD in entry || printed() !== text) return undefined;
  packages[key] = withField(entry);
  drafts.write(file, printed());
  return file;
}
