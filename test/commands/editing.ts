import { project } from "../support/sandbox";

export const TEXT = Array.from({ length: 20 }, (_, n) => `line ${n}\n`).join("");

/** The text with these lines replaced, by their numbers. */
export const changed = (lines, text = TEXT) =>
  Object.entries(lines).reduce(
    (result, [number, line]) => result.replace(`line ${number}\n`, `${line}\n`),
    text,
  );

export const supplying = (app, a, others = {}) =>
  app.offer("ui", { d: "d" }, { "d/a": a, "d/b": TEXT, ...others });

export function deployed(a = TEXT, own = {}) {
  const app = supplying(project({ npmScaffold: { "default-mode": "copy" } }, own), a).commit();
  app.ok();
  return app;
}

export function withPatch(mine = changed({ 5: "mine" }), source = TEXT) {
  const app = deployed(source).write({ "d/a": mine });
  app.ok("patch", "d/a");
  return app;
}

/** What a run makes of a file that is not there, which shows what its patch holds. */
export function remade(app, path) {
  app.remove(path);
  app.ok();
  return app.read(path);
}
