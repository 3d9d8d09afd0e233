// The files that deployed ones refer to, that their package has, and that the project will lack.
import { readFileSync } from "node:fs";
import { escapes, isWithin, normalized, parentOf, resolvePath } from "../../../disk/paths";
import { readIfAny, readRegular, statIfAny } from "../../../disk/read";
import { fastGlob } from "../../../libraries";
import { MAX_DERIVED_BYTES } from "../../../limits";
import { bundlerOf, hugoSiteAt } from "../../../project/frameworks";
import type { Project } from "../../../project/project";
import { sourcesOf } from "../../../targets/target";
import { withoutSourceMap } from "../../../text/source-maps";
import { textOf } from "../../../text/text";
import { type Checkup, type DeployedFile, isCompiled, isInSkill, textOfFile } from "../check";
import { candidatesFor } from "../imports";
import { type Reference, mayRefer, referencesIn } from "./find";

export interface Missing {
  /** Where it is looked for. */
  path: string;
  /** Absolute. */
  source: string;
  /** The deployed file from which the way leads to it. */
  origin: DeployedFile;
  /** Nothing breaks without a source map, or without a font's first choice if a later one is there. */
  need: "needed" | "source map" | "first choice";
  /** Another package's file, with other bytes, that is in its place. */
  standIn?: DeployedFile;
  /** No server would serve it there. */
  isOutOfReach: boolean;
}

interface Referrer {
  path: string;
  sources: readonly string[];
  origin: DeployedFile;
  text: () => string;
}

/** A server has these at `/`, and a browser stops there however many `..` an address has. */
const SITE_ROOT = /^(.*\/)?(public|wwwroot|www)(?=\/)/;
const HUGO_STYLE_SHEET = /^(.*?\/|)assets(\/.*|)\/[^/]+\.css$/;
const STATIC_ROOT = /^(.*\/)?static(?=\/)/;

/** Django's manifest storage refuses to collect a file that names one which is missing, whatever a browser would do. */
function hasStrictCollector({ boundary }: Project): boolean {
  const options = {
    cwd: boundary,
    deep: 4,
    ignore: ["**/node_modules/**", "**/site-packages/**"],
    suppressErrors: true,
  };
  return fastGlob()
    .sync(["**/settings*.py", "**/settings/*.py"], options)
    .some((path) => /^[^#\n]*ManifestStatic/m.test(readRegular(`${boundary}/${path}`) ?? ""));
}

const isFromAnotherPackage = ({ target }: DeployedFile, { target: own }: DeployedFile): boolean =>
  !target.rule.from.isProject && target.rule.from.directory !== own.rule.from.directory;

class Search {
  readonly missing = new Map<string, Missing>();
  private readonly queue: Referrer[];
  private readonly deployed: Map<string, DeployedFile>;
  private isStrict: boolean | undefined;

  constructor(
    private readonly checkup: Checkup,
    files: readonly DeployedFile[],
  ) {
    this.deployed = new Map(checkup.files.map((file) => [file.path, file]));
    this.queue = files.map((origin) => ({
      path: origin.path,
      sources: origin.target.content.kind === "link" ? [origin.source] : sourcesOf(origin.target.content),
      origin,
      text: () => textOfFile(origin),
    }));
  }

  /** What is missing may refer to more, and the remedy must bring that too. */
  run(): void {
    for (const referrer of this.queue) {
      const { path, origin, text } = referrer;
      if (!mayRefer(path, isInSkill(origin))) continue;
      for (const reference of referencesIn(path, text(), isCompiled(origin, this.checkup.project))) {
        this.follow(referrer, reference);
      }
    }
  }

  private follow(referrer: Referrer, reference: Reference): void {
    const { origin } = referrer;
    const { path, isOutOfReach } = this.placeOf(referrer, reference.path);
    const namesFor = (named: string): string[] =>
      reference.kind === "import" ? candidatesFor(named) : [named];
    const present = namesFor(path).find(this.checkup.willHave);
    const standIn = this.deployed.get(present ?? "");
    if (present !== undefined && !(standIn && isFromAnotherPackage(standIn, origin))) return;
    const [source, index] =
      referrer.sources
        .flatMap((each) =>
          namesFor(resolvePath(parentOf(each), reference.path)).map((name, at) => [name, at] as const),
        )
        .find(([name]) => this.isInPackage(name, referrer)) ?? [];
    const need = source === undefined ? undefined : this.needFor(referrer, reference);
    if (source === undefined || need === undefined) return;

    const wanted = namesFor(path)[index ?? 0] ?? path;
    if (standIn) {
      if (need === "needed" && !readFileSync(source).equals(readIfAny(standIn.source) ?? Buffer.alloc(0))) {
        this.missing.set(wanted, { path: wanted, source, origin, need, isOutOfReach, standIn });
      }
      return;
    }
    const known = this.missing.get(wanted);
    if (known && (known.need === "needed" || need !== "needed")) return;
    this.missing.set(wanted, { path: wanted, source, origin, need, isOutOfReach });
    if (need !== "needed" || (statIfAny(source)?.size ?? 0) > MAX_DERIVED_BYTES) return;
    const text = (): string => {
      const bytes = readFileSync(source);
      return textOf(origin.target.settings.dropsSourceMaps ? withoutSourceMap(bytes) : bytes) ?? "";
    };
    this.queue.push({ path: wanted, sources: [source], origin, text });
  }

  private placeOf(
    { path: from, origin }: Referrer,
    relative: string,
  ): { path: string; isOutOfReach: boolean } {
    const { project } = this.checkup;
    const path = project.relative(resolvePath(project.absolute(parentOf(from)), relative));
    // Hugo publishes a style sheet in assets/ when a layout asks for it, and what that refers to only from static/.
    const [, site = "", inside] = HUGO_STYLE_SHEET.exec(from) ?? [];
    if (inside !== undefined && !relative.endsWith(".css") && hugoSiteAt(project, site)) {
      return { path: `${site}static${normalized(`${inside}/${relative}`)}`, isOutOfReach: false };
    }
    const root = isInSkill(origin) ? undefined : (SITE_ROOT.exec(from) ?? STATIC_ROOT.exec(from))?.[0];
    if (root === undefined || isWithin(path, root)) {
      return {
        path,
        isOutOfReach: escapes(path) && !isWithin(path, origin.target.locationDirectory) && root === undefined,
      };
    }
    const isSiteRoot =
      SITE_ROOT.test(from) || hugoSiteAt(project, parentOf(root)) || bundlerOf(project.manifest) === "Vite";
    const served = root + normalized(`${parentOf(from).slice(root.length)}/${relative}`);
    return isSiteRoot ? { path: served, isOutOfReach: false } : { path, isOutOfReach: true };
  }

  private isInPackage(source: string, { origin: { target }, sources }: Referrer): boolean {
    const tops = sources.map(
      (each) => /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(each)?.[0] ?? target.rule.from.directory,
    );
    return tops.some((top) => isWithin(source, top)) && statIfAny(source)?.isFile() === true;
  }

  /** Nothing for a font that no browser will ask for. */
  private needFor(referrer: Referrer, { kind, choices, path }: Reference): Missing["need"] | undefined {
    if (kind !== "source map" && !choices) return "needed";
    if ((this.isStrict ??= hasStrictCollector(this.checkup.project))) return "needed";
    if (!choices) return "source map";
    const present = choices.findIndex(
      (each) => each === "" || this.checkup.willHave(this.placeOf(referrer, each).path),
    );
    if (present < 0) return choices[0] === path ? "needed" : undefined;
    return choices[0] === path && present > 0 ? "first choice" : undefined;
  }
}

export function missingFrom(checkup: Checkup, files: readonly DeployedFile[]): Missing[] {
  const search = new Search(checkup, files);
  search.run();
  return [...search.missing.values()];
}
