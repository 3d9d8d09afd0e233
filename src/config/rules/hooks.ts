// Which of the project's command maps a run reads, by the script that started it.
import { invocation } from "../../invocation";
import type { JsonObject } from "../../text/json";

export const HOOK_MAPS = ["postinstall", "prepare"];

/** The maps that the project has, but that belong to another hook than the one running. */
export const unreadMaps = (manifest: JsonObject, hook = ""): string[] =>
  HOOK_MAPS.filter((name) => HOOK_MAPS.includes(hook) && name !== hook && manifest[name] !== undefined);

/** For the `postinstall` bin. `npx` and `bunx` mean "by hand", and the field `dependencies` is no map. */
export const mapOfScript = (script = ""): string =>
  ["npx", "bunx", "dependencies", ""].includes(script) ? "postinstall" : script;

/** These hooks run around the moment when npm prints a tarball's name, which scripts read. */
export const isPacking = (): boolean =>
  /^(prepare|prepack|postpack)$/.test(invocation().env.npm_lifecycle_event ?? "") &&
  /^(pack|publish)$/.test(invocation().env.npm_command ?? "");
