// Files whose readers do not follow a link, and that are therefore copies in any mode.
import { nameOf } from "../../disk/paths";
import { exists } from "../../disk/read";

const GIT_FILES = /(^|\/)\.(gitignore|gitattributes|gitmodules|mailmap)$/;
const WORKFLOW = /(^|\/)\.github\/workflows\//;

export const isWorkflow = (path: string): boolean => WORKFLOW.test(path);

/** A skill's directory may be a link, but its SKILL.md alone may not. */
export const mustBeCopy = (path: string): boolean =>
  GIT_FILES.test(path) || isWorkflow(path) || nameOf(path) === "SKILL.md";

/** One link for such a directory would take the workflows with it. */
export const mustBeRealDirectory = (path: string, source: string): boolean =>
  isWorkflow(`${path}/`) || (nameOf(path) === ".github" && exists(`${source}/workflows`));
