// Deployed code is the project's code: what it imports must be declared by the project.
import { joinPath, normalized, parentOf } from "../../../disk/paths";
import { starMatcher } from "../../../disk/patterns";
import { exists } from "../../../disk/read";
import { jsonc, nodeModule } from "../../../libraries";
import { installCommand } from "../../../problems/commands";
import { problem } from "../../../problems/problem";
import { findWorkspaceRoot } from "../../../project/boundary";
import { readManifest } from "../../../project/manifest";
import { RUNTIME_SECTIONS, declaredNames } from "../../../project/package";
import type { Project } from "../../../project/project";
import { fieldOf, isObject } from "../../../text/json";
import { type Check, type Checkup, type DeployedFile, type Finding, someOf, textOfFile } from "../check";
import { candidatesFor, importsIn, importsOf, isRelativeImport } from "../imports";

type Matcher = (specifier: string) => boolean;

/** What a tsconfig.json, and those that it extends, map to the project's own files: by `paths`, or under `baseUrl`. */
function aliasMatchers(checkup: Checkup, file: string, depth = 0): Matcher[] {
  const { project, drafts } = checkup;
  const config: unknown = jsonc().parse(drafts.read(file) ?? "{}");
  const [paths, baseUrl] = ["paths", "baseUrl"].map((name) =>
    fieldOf(fieldOf(config, "compilerOptions"), name),
  );
  const near = (path: string): string => normalized(joinPath(parentOf(file), path));
  const isUnderBase: Matcher = (specifier) =>
    typeof baseUrl === "string" &&
    candidatesFor(normalized(joinPath(near(baseUrl), specifier))).some((path) =>
      exists(project.absolute(path)),
    );
  const parents = [fieldOf(config, "extends")].flat().flatMap((each) => {
    if (typeof each !== "string" || depth > 8) return [];
    return (isRelativeImport(each) ? near(each) : `node_modules/${each}`).replace(/(\.json)?$/, ".json");
  });
  return [
    ...Object.keys(isObject(paths) ? paths : {}).map(starMatcher),
    isUnderBase,
    ...parents.flatMap((parent) => aliasMatchers(checkup, parent, depth + 1)),
  ];
}

/** Some packages, such as `estree`, exist only as their types. */
const typesOf = (name: string): string => `@types/${name.replace(/^@(.*)\//, "$1__")}`;

function declaredPackages(project: Project): string[] {
  const workspace = findWorkspaceRoot(project.root) ?? project.root;
  return [
    project.self.name,
    ...declaredNames(project.manifest),
    ...declaredNames(readManifest(workspace) ?? {}),
  ];
}

const importsOnlyTypes = (text: string, specifier: string): boolean =>
  !importsIn("a.ts", text.replace(/\b(import|export)\s+type\b[^;'"]*["'][^"']*["']/g, "")).includes(
    specifier,
  );

export const checkImports: Check = (checkup) => {
  const { project, files, manager } = checkup;
  const aliases = ["tsconfig.json", "tsconfig.app.json", "jsconfig.json"].flatMap((file) =>
    aliasMatchers(checkup, file),
  );
  const declared = declaredPackages(project);

  const undeclared = new Map<string, DeployedFile[]>();
  const findings: Finding[] = [];
  for (const file of files) {
    for (const specifier of importsOf(file, project)) {
      // No package has a name such as `@/lib`, `#app`, `$lib` or `virtual:x`.
      const name = /^(@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(specifier)?.[0];
      if (
        name === undefined ||
        nodeModule().isBuiltin(specifier) ||
        aliases.some((matches) => matches(specifier))
      ) {
        continue;
      }
      const isOnlyTypes = declared.includes(typesOf(name)) && importsOnlyTypes(textOfFile(file), specifier);
      if (!declared.includes(name) && !isOnlyTypes) {
        undeclared.set(name, [...(undeclared.get(name) ?? []), file]);
      }
    }
  }
  for (const [name, importers] of undeclared) {
    const supplier = importers[0]?.target.rule.from.manifest ?? {};
    const range = RUNTIME_SECTIONS.map((section) => fieldOf(supplier[section], name)).find(
      (each) => typeof each === "string",
    );
    const wanted = typeof range === "string" && /^[\d^~>]/.test(range) ? `${name}@${range}` : name;
    findings.push({
      problem: problem(
        "undeclared-import",
        { path: importers[0]?.path },
        someOf(importers),
        name,
        installCommand(wanted, manager),
      ),
    });
  }
  return findings;
};
