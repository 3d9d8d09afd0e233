import { levenshtein } from "../libraries";

const simplified = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");

/** The candidate that `name` is most likely a misspelling of, if any is close. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const typed = simplified(name);
  let best: string | undefined;
  let bestDistance = Math.min(typed.length < 4 ? 1 : Math.max(2, Math.floor(typed.length / 4)), 6) + 1;
  for (const candidate of candidates) {
    if (candidate === name) continue;
    const known = simplified(candidate);
    if (Math.abs(known.length - typed.length) >= bestDistance) continue;
    const distance = levenshtein().distance(typed, known);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}
