// Our own code that most runs do without. The build gives each a file of its own, so that no run parses it in vain.
import { lazy } from "./libraries";

export const frontMatter = lazy(
  () =>
    require("./config/formats/skills/front-matter") as typeof import("./config/formats/skills/front-matter"),
);
export const messages = lazy(() => require("./problems/catalog") as typeof import("./problems/catalog"));
export const packingCheck = lazy(
  () => require("./commands/doctor/checks/packing") as typeof import("./commands/doctor/checks/packing"),
);
export const partTargets = lazy(() => require("./targets/parts") as typeof import("./targets/parts"));
export const sharedFilePlanner = lazy(
  () => require("./plan/shared-file") as typeof import("./plan/shared-file"),
);
