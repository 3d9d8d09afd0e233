// Far above real use. Past them a run is refused quickly, rather than left to exhaust the machine.

export const MAX_TARGETS = 500_000;
export const MAX_DEPTH = 64;
export const MAX_MANIFEST_BYTES = 16 * 1024 * 1024;
export const MAX_BRACE_EXPANSIONS = 1_000;
/** Templates, patches and additions are worked out in memory. Copies and concats stream, and have no limit. */
export const MAX_DERIVED_BYTES = 64 * 1024 * 1024;
/** Larger files are not kept as bases for `update`. */
export const MAX_BASE_BYTES = 1024 * 1024;
/** A few YAML aliases can stand for billions. */
export const MAX_EXPANDED_VALUES = 2_000_000;
