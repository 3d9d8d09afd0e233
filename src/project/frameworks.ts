// What the project builds with, as far as its package.json says.
import type { JsonObject } from "../text/json";
import { declaredNames } from "./package";

/** These run on Vite, so a project need not declare Vite itself. */
const ON_VITE = ["vite", "astro", "nuxt", "@sveltejs/kit"];
const TAILWIND = ["tailwindcss", "@tailwindcss/vite", "@tailwindcss/postcss", "@tailwindcss/cli"];

const declaresAny = (manifest: JsonObject, names: readonly string[]): boolean =>
  declaredNames(manifest).some((name) => names.includes(name));

export const bundlerOf = (manifest: JsonObject): "Next" | "Vite" | undefined =>
  declaresAny(manifest, ["next"]) ? "Next" : declaresAny(manifest, ON_VITE) ? "Vite" : undefined;

export const tailwindPackagesOf = (manifest: JsonObject): string[] =>
  declaredNames(manifest).filter((name) => TAILWIND.includes(name));

/** Served as it is, and never compiled. */
const isStaticAsset = (path: string): boolean => /(^|\/)(public|static)\/|\.min\.\w+$/.test(path);

/** Not an asset, and not in a tool's own directory such as `.agents`. */
export const isProjectCode = (path: string): boolean =>
  !isStaticAsset(path) && !/(^|\/)\.[^./][^/]*\//.test(path);

export const isScript = (path: string): boolean => /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro)$/.test(path);
