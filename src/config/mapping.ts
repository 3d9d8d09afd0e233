// The object form of a `file-mapping` value.
import { type Values, flag, mode, text, textOrList } from "./fields";

export const PACKAGE_MAPPING_FIELDS = {
  path: text,
  mode,
  overwrite: flag,
  gitignore: flag,
  append: textOrList,
  prepend: textOrList,
  template: flag,
  ignore: textOrList,
};

export const PROJECT_MAPPING_FIELDS = { ...PACKAGE_MAPPING_FIELDS, from: text, patch: text };

export type Mapping = Values<typeof PROJECT_MAPPING_FIELDS>;
