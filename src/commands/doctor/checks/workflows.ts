// GitHub runs only the workflows that are committed.
import { problem } from "../../../problems/problem";
import { isWorkflow } from "../../../targets/expand/never-linked";
import { type Check, keysOf, overriding, someOf } from "../check";

export const checkWorkflows: Check = (checkup) => {
  const hidden = checkup.files.filter(({ path, isIgnored }) => isIgnored && isWorkflow(path));
  if (hidden.length === 0) return [];
  const keys = keysOf(hidden);
  return [
    {
      problem: problem("ignored-workflow", { path: hidden[0]?.path }, someOf(hidden), keys),
      fix: overriding(checkup, keys, { mode: "copy", gitignore: false }),
    },
  ];
};
