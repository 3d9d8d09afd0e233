// Finds the text between our marker lines: the block in `.gitignore`, and the sections of a shared file.

export interface Marker {
  edge: "begin" | "end";
  name: string;
  /** How much of the line it takes, if the rest is someone's text. */
  length?: number;
}

/** Offsets: of the first marker's line, of the text between the markers, and past the last marker. */
export interface MarkedBlock {
  name: string;
  start: number;
  inside: [start: number, end: number];
  end: number;
}

/** A marker that lacks its partner. `opened` is the offset of the block that was open. */
export type Flaw = (
  kind: "nested" | "unopened" | "unclosed",
  at: number,
  name: string,
  opened: number,
) => void;

const IN_EVERY_MARKER = "npm-scaffold";

export const lineNumberAt = (text: string, offset: number): number =>
  text.slice(0, offset).split("\n").length;

/** If `onFlaw` returns, a block with no end runs to the end of the text, and any other stray marker is passed over. */
export function markedBlocks(
  text: string,
  markerIn: (line: string, at: number) => Marker | undefined,
  onFlaw: Flaw,
): MarkedBlock[] {
  const blocks: MarkedBlock[] = [];
  let open: { name: string; start: number; end: number } | undefined;
  for (
    let found = text.indexOf(IN_EVERY_MARKER), end;
    found >= 0;
    found = text.indexOf(IN_EVERY_MARKER, end)
  ) {
    const start = text.lastIndexOf("\n", found) + 1;
    end = text.indexOf("\n", found) + 1 || text.length;
    const marker = markerIn(text.slice(start, end), start);
    if (!marker) continue;
    const { edge, name, length = end - start } = marker;
    if (edge === "begin" && open) onFlaw("nested", start, name, open.start);
    else if (edge === "begin") open = { name, start, end };
    else if (open?.name !== name) onFlaw("unopened", start, name, start);
    else {
      blocks.push({ name, start: open.start, inside: [open.end, start], end: start + length });
      open = undefined;
    }
  }
  if (!open) return blocks;
  onFlaw("unclosed", open.start, open.name, open.start);
  return [
    ...blocks,
    { name: open.name, start: open.start, inside: [open.end, text.length], end: text.length },
  ];
}
