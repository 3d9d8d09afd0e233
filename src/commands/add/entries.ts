// Writes the mappings of `add` into `file-mapping`. An input replaces its own mapping, and leaves every other alone.
import { isDeepStrictEqual } from "node:util";
import { listOf, textOrList } from "../../config/fields";
import { packageNamed, referenceIn } from "../../config/formats/command-map/input";
import type { Place } from "../../config/locations";
import { mappingsIn } from "../../config/mapping";
import { OverrideEditor, spelledOut } from "../../config/override-editor";
import { keyIn } from "../../config/where";
import { nameOf, normalized, parentOf, relativePath, resolvePath } from "../../disk/paths";
import { statIfAny } from "../../disk/read";
import type { Drafts } from "../../project/drafts";
import type { Project } from "../../project/project";
import type { JsonObject } from "../../text/json";
import type { Source } from "./inputs";

export interface AddedMapping {
  source: Source;
  key: string;
  /** The object that stands in package.json. */
  mapping: JsonObject;
}

const labelOfSource = ({ from }: Source): string => (from.isProject ? "." : from.label);

const includeOf = (mapping: JsonObject): readonly string[] =>
  textOrList.accepts(mapping.include) ? listOf(mapping.include) : [];

const hasSource = (mapping: JsonObject, from: string, path: string): boolean =>
  mapping.from === from && typeof mapping.path === "string" && normalized(mapping.path) === path;

/** `/{a,b}` starts as `/a`, `/b` does. */
const firstOf = ([pattern]: readonly string[]): string | undefined =>
  pattern?.replace(/\{([^,{}]*),[^{}]*\}/g, "$1");

/** The mapping that an earlier `add` of this input wrote. Globs of one directory differ only in their `include`. */
function ownMapping(
  mappings: readonly JsonObject[],
  source: Source,
  include: readonly string[],
): JsonObject | undefined {
  const alike = mappings.filter((each) => hasSource(each, labelOfSource(source), source.path));
  const [pick] = source.picks;
  const startsAlike = alike.find((each) => firstOf(includeOf(each)) === firstOf(include));
  if (pick !== undefined) return startsAlike;
  return (
    startsAlike ??
    alike.find((each) => !includeOf(each)[0]?.startsWith("/")) ??
    (alike.length === 1 ? alike[0] : undefined)
  );
}

export class Entries {
  readonly added: AddedMapping[] = [];
  /** The keys whose files may have to go. */
  readonly replacedKeys = new Set<string>();
  readonly dropped = new Set<string>();
  private readonly editor: OverrideEditor;

  constructor(
    private readonly project: Project,
    drafts: Drafts,
    /** Called for an entry that cannot share its key. It throws unless the entry may be replaced. */
    private readonly onTakenKey: (key: string) => void,
  ) {
    this.editor = new OverrideEditor(drafts);
  }

  has(place: Place): boolean {
    return this.editor.valueAt(this.editor.keyFor(place)) !== undefined;
  }

  valueAt(key: string): unknown {
    return this.editor.valueAt(key);
  }

  /** The fields that `flags` lacks, such as `replace`, stay as the person wrote them. */
  add(source: Source, place: Place, flags: JsonObject): void {
    const key = this.editor.keyFor(place) || ".";
    this.takeFromAbove(source, place);
    const present = this.mappingsAt(key);
    const own = ownMapping(present, source, includeOf(flags));
    const canShare = source.kind !== "file" && present.every((each) => this.directoryOf(each) !== undefined);
    const isTaken = !own && present.length > 0 && !canShare;
    if (isTaken) this.onTakenKey(key);
    const fields = { ...own, from: labelOfSource(source), path: source.path || ".", ...flags };
    const mapping = JSON.parse(JSON.stringify(fields)) as JsonObject;
    for (const name of Object.keys(own ?? {})) if (!(name in mapping)) this.dropped.add(name);
    this.write(
      key,
      own ? present.map((each) => (each === own ? mapping : each)) : [...(isTaken ? [] : present), mapping],
    );
    if (!own) this.shareNestedDirectories(key);
    const earlier = this.added.findIndex((each) => each.key === key && isDeepStrictEqual(each.mapping, own));
    this.added.splice(earlier < 0 ? this.added.length : earlier, 1, { source, key, mapping });
  }

  /** Changes fields of a mapping that was added. `undefined` removes one. */
  change(added: AddedMapping, fields: JsonObject): void {
    const index = this.indexOf(added);
    for (const name of Object.keys(fields)) if (fields[name] !== undefined) this.dropped.delete(name);
    added.mapping = JSON.parse(JSON.stringify({ ...added.mapping, ...fields })) as JsonObject;
    this.write(added.key, this.mappingsAt(added.key).with(index, added.mapping));
  }

  /** As problems and rules name it. */
  configKeyOf(added: AddedMapping): string {
    const key = keyIn("npmScaffold.file-mapping", added.key);
    return Array.isArray(this.editor.valueAt(added.key)) ? `${key}[${this.indexOf(added)}]` : key;
  }

  private indexOf({ key, mapping }: AddedMapping): number {
    return this.mappingsAt(key).findIndex((each) => isDeepStrictEqual(each, mapping));
  }

  private mappingsAt(key: string): JsonObject[] {
    const value = this.editor.valueAt(key);
    return value === undefined ? [] : mappingsIn(value).map(spelledOut);
  }

  private write(
    key: string,
    mappings: readonly JsonObject[],
    asList = Array.isArray(this.editor.valueAt(key)),
  ): void {
    const value = mappings.length > 1 || (asList && mappings.length > 0) ? mappings : mappings[0];
    if (!isDeepStrictEqual(value, this.editor.valueAt(key))) this.editor.set(key, value);
  }

  /** Absolute. Nothing for an override, or the mapping of a file. */
  private directoryOf({ from, path }: JsonObject): string | undefined {
    if (typeof from !== "string" || typeof path !== "string") return undefined;
    const { project } = this;
    const supplier = from === "." ? project.self : packageNamed(project, project.self, referenceIn(from));
    const directory = supplier && resolvePath(supplier.directory, path);
    return directory !== undefined && statIfAny(directory)?.isDirectory() ? directory : undefined;
  }

  /** The same input may be there already: under the directory's name for want of a slash, or as one name of many. */
  private takeFromAbove(source: Source, place: Place): void {
    const from = labelOfSource(source);
    const pick = `/${source.name}`;
    for (const key of this.editor.keysAbove(place)) {
      const isParent =
        this.editor.placeOf(key).path === parentOf(place.path) && nameOf(place.path) === source.name;
      const present = this.mappingsAt(key);
      const left = present.flatMap((each): JsonObject[] => {
        if (source.kind === "file" && hasSource(each, from, source.path)) return [];
        const include = includeOf(each);
        if (!isParent || !hasSource(each, from, parentOf(source.path)) || !include.includes(pick)) {
          return [each];
        }
        return include.length === 1 ? [] : [{ ...each, include: include.filter((other) => other !== pick) }];
      });
      if (isDeepStrictEqual(left, present)) continue;
      this.write(key, left);
      this.replacedKeys.add(key);
    }
  }

  /** A key inside a mapped directory takes that place from it, unless its value is a list. `cp` would keep both. */
  private shareNestedDirectories(key: string): void {
    const { editor } = this;
    const place = editor.placeOf(key);
    const pairs = [
      ...editor.keysAbove(place).map((outer) => [outer, key] as const),
      ...editor.keysInside(place).map((inner) => [key, inner] as const),
    ];
    for (const [outer, inner] of pairs) {
      const inside = relativePath(`/${editor.placeOf(outer).path}`, `/${editor.placeOf(inner).path}`);
      const hasSame = this.mappingsAt(outer).some((each) => {
        const directory = this.directoryOf(each);
        return directory !== undefined && statIfAny(`${directory}/${inside}`)?.isDirectory() === true;
      });
      const mappings = this.mappingsAt(inner);
      if (hasSame && mappings.every((each) => this.directoryOf(each) !== undefined)) {
        this.write(inner, mappings, true);
      }
    }
  }
}
