// File names come from packages, so no control character in one ever reaches the terminal.

// eslint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

const escapeOf = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

export const printable = (text: string): string => text.replace(CONTROL, escapeOf);

/** JSON leaves some of them as they are. */
export const printableJson = (value: unknown): string =>
  JSON.stringify(value, undefined, 2).replace(CONTROL, (character) =>
    character === "\n" ? character : escapeOf(character),
  );
