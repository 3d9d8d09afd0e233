// A value of JSON or YAML as parts, and back: each leaf is a part, and so is each element of a list.
import { type JsonObject, isObject } from "../json";
import { type Part, digestOfText } from "./document";
import { elementNames } from "./lists";

export type KeyPath = readonly string[];

const canonical = (value: unknown): string =>
  JSON.stringify(value, (_, inner: unknown) =>
    isObject(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([left], [right]) => (left < right ? -1 : 1)))
      : inner,
  );

export const digestOfValue = (value: unknown): string => digestOfText(canonical(value));

/** An empty object or list is a leaf, which any object or list satisfies. */
export function keysOfValue(value: unknown, path: KeyPath = []): Part[] {
  if (Array.isArray(value) && value.length > 0) {
    return elementNames(value.map(digestOfValue)).map((name, index) => ({
      id: ["item", ...path, name],
      digest: name,
      value: value[index] as unknown,
    }));
  }
  if (isObject(value) && (path.length === 0 || Object.keys(value).length > 0)) {
    return Object.entries(value).flatMap(([key, inner]) => keysOfValue(inner, [...path, key]));
  }
  return [{ id: ["key", ...path], digest: digestOfValue(value), value }];
}

export const isContainer = (value: unknown): boolean => typeof value === "object" && value !== null;

/** Puts a value into what is being built for one container. `path` is relative to that container. */
export function withPart(
  built: unknown,
  [name = "", ...rest]: KeyPath,
  isElement: boolean,
  value: unknown,
): unknown {
  if (isElement && rest.length === 0) {
    const list = (built ?? []) as unknown[];
    list.push(value);
    return list;
  }
  const object = (built ?? Object.create(null)) as JsonObject;
  object[name] = rest.length === 0 ? value : withPart(object[name], rest, isElement, value);
  return object;
}
