// The object form of a `file-mapping` value.
import { isObject } from "../text/json";
import { type Field, type Values, flag, mode, oneOf, text, textOrList } from "./fields";

export interface Replacement {
  find: string;
  with: string;
}

const isReplacement = (value: unknown): boolean =>
  isObject(value) &&
  typeof value.find === "string" &&
  value.find !== "" &&
  typeof value.with === "string" &&
  Object.keys(value).length === 2;

const replacements: Field<Replacement[]> = {
  expected: 'a list of { "find": "some text", "with": "other text" }',
  accepts: (value): value is Replacement[] => Array.isArray(value) && value.every(isReplacement),
};

/** These pick and change files. The built-in commands of a command map take them too. */
export const FILE_OPTION_FIELDS = {
  include: textOrList,
  ignore: textOrList,
  sourceMaps: flag,
  executable: flag,
  replace: replacements,
};

export const PACKAGE_MAPPING_FIELDS = {
  path: text,
  mode,
  overwrite: flag,
  gitignore: flag,
  append: textOrList,
  prepend: textOrList,
  template: flag,
  merge: oneOf("section", "keys"),
  whole: textOrList,
  ...FILE_OPTION_FIELDS,
};

export const PROJECT_MAPPING_FIELDS = { ...PACKAGE_MAPPING_FIELDS, from: text, patch: text };

export type Mapping = Values<typeof PROJECT_MAPPING_FIELDS>;

/** The value of a `file-mapping` key is one mapping, or a list of them. */
export const mappingsIn = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);
