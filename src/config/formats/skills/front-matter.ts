// The head of a SKILL.md, and what the Agent Skills format asks of it.
import { attempt } from "../../../problems/problem";
import { parseYaml } from "../../../project/manifest";
import { isObject } from "../../../text/json";
import { digestOfText } from "../../../text/parts/document";
import type { Replacement } from "../../mapping";

const FRONT_MATTER = /^\uFEFF?(---[ \t]*\r?\n)([^]*?)^---/m;
const NAME_LINE = /^["']?name["']?[ \t]*:[ \t]*["']?(.*?)["']?[ \t]*(?:#.*)?$/m;
const MAX_NAME = 64;

const frontMatterOf = (text: string): RegExpExecArray | undefined => {
  const found = FRONT_MATTER.exec(text);
  return found?.index === 0 ? found : undefined;
};

export const declaredName = (text: string): string | undefined =>
  NAME_LINE.exec(frontMatterOf(text)?.[2] ?? "")?.[1];

/** Lower-case letters and digits, with single hyphens between them. A long one ends in a digest, to stay unique. */
export function validSkillName(name: string): string {
  const words =
    name
      .normalize("NFC")
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u)
      .filter(Boolean)
      .join("-") || "skill";
  if (words.length <= MAX_NAME) return words;
  return `${words.slice(0, MAX_NAME - 7).replace(/-$/, "")}-${Buffer.from(digestOfText(words), "base64url").toString("hex", 0, 3)}`;
}

/** What gives the skill this name. Nothing if it has it, or has no front matter to hold one. */
export function renaming(text: string, name: string): Replacement | undefined {
  const [, opening, fields] = frontMatterOf(text) ?? [];
  if (opening === undefined || fields === undefined || declaredName(text) === name) return undefined;
  const line = `name: ${name}`;
  const renamed = NAME_LINE.test(fields)
    ? fields.replace(NAME_LINE, line)
    : line + opening.replace(/^[^\r\n]*/, "") + fields;
  return { find: `${opening}${fields}---`, with: `${opening}${renamed}---` };
}

/** `folder` is nothing for a skill that fills its package, or its package's skills directory. */
export function flawsOfSkill(text: string, folder: string | undefined): string[] {
  const fields = frontMatterOf(text)?.[2];
  if (fields === undefined) return ["it has no front matter"];
  const parsed = attempt(() => parseYaml(fields, ""));
  if (!isObject(parsed)) return ["its front matter is not a YAML map"];
  const { name, description, compatibility } = parsed;
  const fits = (value: unknown, most: number): boolean =>
    typeof value === "string" && value.trim() !== "" && value.length <= most;
  return [
    typeof name === "string" && validSkillName(name) === name
      ? []
      : `"name" must be 1 to ${MAX_NAME} lower-case letters and digits, with single hyphens between them`,
    folder === undefined || typeof name !== "string" || name === folder
      ? []
      : validSkillName(folder) === folder
        ? `"name" must be "${folder}", like its folder`
        : `its folder must have the same name, such as "${validSkillName(folder)}"`,
    fits(description, 1024) ? [] : '"description" must be 1 to 1,024 characters',
    compatibility === undefined || fits(compatibility, 500)
      ? []
      : '"compatibility" must be 1 to 500 characters',
  ].flat();
}
