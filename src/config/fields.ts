// Checks a config object against a table of fields: a wrong type is an error, an unknown name a warning.
import { nearest } from "../problems/nearest";
import { type Where, problem } from "../problems/problem";
import { type JsonObject, isObject, isStringList, shown } from "../text/json";
import type { Problem } from "../types";

export interface Field<Value> {
  expected: string;
  accepts: (value: unknown) => value is Value;
  choices?: readonly string[];
}

export type Values<Table> = {
  [Name in keyof Table]?: Table[Name] extends Field<infer Value> ? Value : never;
};

export const text: Field<string> = { expected: "a string", accepts: (value) => typeof value === "string" };

export const flag: Field<boolean> = {
  expected: "true or false",
  accepts: (value) => typeof value === "boolean",
};

export const object: Field<JsonObject> = { expected: "an object", accepts: isObject };

export const textList: Field<string[]> = { expected: "a list of strings", accepts: isStringList };

export const either = <Left, Right>(left: Field<Left>, right: Field<Right>): Field<Left | Right> => ({
  expected: `${left.expected}, or ${right.expected}`,
  accepts: (value) => left.accepts(value) || right.accepts(value),
});

export const textOrList = either(text, textList);

export const oneOf = <Choice extends string>(...choices: Choice[]): Field<Choice> => ({
  expected: choices.map((choice) => `"${choice}"`).join(" or "),
  accepts: (value): value is Choice => choices.includes(value as Choice),
  choices,
});

export const mode = oneOf("symlink", "copy");

export function nearestChoice(value: unknown, choices: readonly string[] = []): string | undefined {
  if (typeof value !== "string" || value === "") return undefined;
  const typed = value.toLowerCase();
  return (
    nearest(value, choices) ?? choices.find((choice) => choice.includes(typed) || typed.includes(choice))
  );
}

export function check<Value>(
  value: unknown,
  field: Field<Value>,
  where: Where,
  problems: Problem[],
): value is Value {
  if (field.accepts(value)) return true;
  const stray = Array.isArray(value) ? value.findIndex((item) => typeof item !== "string") : -1;
  const found = stray < 0 ? shown(value) : `a list that holds ${shown((value as unknown[])[stray])}`;
  problems.push(problem("wrong-type", where, field.expected, found, nearestChoice(value, field.choices)));
  return false;
}

export const below = (where: Where, name: string): Where => ({
  ...where,
  key: where.key ? `${where.key}.${name}` : name,
});

const isComment = (name: string): boolean => name === "$schema" || name.startsWith("//");

/** What other tools call our options. */
const OTHER_NAMES: Record<string, string[] | undefined> = {
  ignore: ["exclude", "excludes", "omit", "skip"],
  include: ["only", "filter", "files", "glob", "pattern"],
  executable: ["mode", "chmod"],
  replace: ["transform"],
};

/** The fields that are right. `lenient` is for other tools' formats, which have fields we do not read. */
export function readFields<Table extends Record<string, Field<unknown>>>(
  source: unknown,
  table: Table,
  where: Where,
  problems: Problem[],
  lenient = false,
): Values<Table> {
  const values: JsonObject = {};
  if (source === undefined || !check(source, object, where, problems)) return {};
  for (const [name, value] of Object.entries(source)) {
    const field = Object.hasOwn(table, name) ? table[name] : undefined;
    if (field) {
      if (value !== undefined && check(value, field, below(where, name), problems)) values[name] = value;
    } else if (!isComment(name)) {
      const known = Object.keys(table);
      const meant =
        (lenient ? undefined : known.find((each) => OTHER_NAMES[each]?.includes(name))) ??
        nearest(name, known);
      if (!lenient || meant) problems.push(problem("unknown-field", below(where, name), name, known, meant));
    }
  }
  return values as Values<Table>;
}

export const listOf = (value: string | readonly string[] | undefined): readonly string[] =>
  typeof value === "string" ? [value] : (value ?? []);
