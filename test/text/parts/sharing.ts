import { project } from "../../support/sandbox";

/** Installs a package that merges `content` into `path`: a string as a section, and an object as keys. */
export function share(app, path, content, name = "ui") {
  const merge = typeof content === "string" ? "section" : "keys";
  return app.offer(name, { [path]: { path: "part", merge } }, { part: content });
}

export const consenting = (path, text) =>
  project({ npmScaffold: { "allowed-merges": [path] } }, text === undefined ? {} : { [path]: text });

export const section = (name, text) =>
  `<!-- npm-scaffold:begin ${name} -->\n\n${text}\n\n<!-- npm-scaffold:end ${name} -->\n`;
