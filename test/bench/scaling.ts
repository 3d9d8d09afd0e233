// Projects that grow in one way. Each takes a scale, 1 or 10.
import { numbered, project } from "../support/sandbox";
import { run } from "./measure";
import { withHook } from "./sides";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const entries = (count, make) => Object.fromEntries(times(count, make));
const inOneDirectory = (count) => entries(count * 2, (n) => [`d/f${n >> 1}.${n % 2 ? "js" : "css"}`, `${n}`]);

export const GROWING = {
  "20 members, one location"(scale) {
    const root = project({ workspaces: ["packages/*"] }).install("ui", {
      ...numbered("common", 10),
      ...numbered("own", 10),
    });
    const take = (path) => ({ from: "ui", path, mode: "copy" });
    for (let n = 0; n < 20 * scale; n++) {
      const mapping = { "[shared]common": take("common"), [`[shared]m${n}`]: take("own") };
      const npmScaffold = { locations: { shared: "../../shared" }, "file-mapping": mapping };
      root.write({
        [`packages/m${n}/package.json`]: { name: `m${n}`, dependencies: { ui: "*" }, npmScaffold },
      });
    }
    return withHook(root.commit());
  },

  "30 glob inputs"(scale) {
    const postinstall = entries(30 * scale, (n) => [`ui/d/f${n}.*`, "copy public/"]);
    return withHook(project({ postinstall }).install("ui", inOneDirectory(500 * scale)));
  },

  "30 glob overrides"(scale) {
    const app = project().offer("ui", { d: { path: "d", mode: "copy" } }, inOneDirectory(500 * scale));
    return withHook(app.override(entries(30 * scale, (n) => [`d/f${n}.*`, { executable: true }])));
  },

  "500 committed files"(scale) {
    const side = withHook(
      project().offer("ui", { d: { path: "d", mode: "copy", gitignore: false } }, numbered("d", 500 * scale)),
    );
    run(side);
    side.app.commit();
    return side;
  },

  "50 patches"(scale) {
    const text = (n) => times(100, (line) => `line ${line} of ${n}\n`).join("");
    const files = (edit) => entries(50 * scale, (n) => [`d/${n}`, edit + text(n)]);
    const side = withHook(project().offer("ui", { d: { path: "d", mode: "copy" } }, files("")));
    run(side);
    side.app.write(files("mine\n")).ok("patch", "d");
    return side;
  },

  "500 merged keys"(scale) {
    const keys = entries(50 * scale, (n) => [`group${n}`, entries(10, (key) => [`key${key}`, n])]);
    const app = project({ npmScaffold: { "allowed-merges": ["a.json"] } }, { "a.json": { own: 1 } });
    return withHook(app.offer("ui", { "a.json": { path: "keys", merge: "keys" } }, { keys }));
  },
};

/** One directory of 1,000 files, mapped to 501 places. */
export function tooManyTargets() {
  const side = withHook(project().install("ui", numbered("d", 1000)));
  side.app.set({ postinstall: { "ui/d": times(501, (n) => `copy public/${n}`) } });
  return { ...side, status: 1 };
}
