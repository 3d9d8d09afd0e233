// pnpm 12 links the skills that a project has approved, before any hook runs, and lists its links in a `.gitignore`
// beside them. Where it has linked a skill, we stand back.
import { joinPath } from "../../../disk/paths";
import { readRegular, realPathIfAny } from "../../../disk/read";
import type { RuleSet } from "../../rules/rule";

/** pnpm's link in `directory` to this skill, if it has made one. */
export function pnpmLinkTo({ project }: RuleSet, directory: string, source: string): string | undefined {
  const listed = /^# pnpm\r?\n([^]*?)^# pnpm end/m.exec(
    readRegular(project.absolute(joinPath(directory, ".gitignore"))) ?? "",
  )?.[1];
  const links = listed?.match(/(?<=^\/)[^/\r\n]+/gm)?.map((name) => joinPath(directory, name));
  return links?.find((path) => realPathIfAny(project.absolute(path)) === realPathIfAny(source));
}
