// Names the place in a config file that a problem is about.
import type { Where } from "../problems/problem";
import type { Package } from "../project/package";

export const keyIn = (parent: string, key: string): string => `${parent}[${JSON.stringify(key)}]`;

export const whereIn = (author: Package, key: string): Where => ({
  file: author.file,
  key,
  package: author.isProject ? undefined : author.name,
});
