/** Wanted, last written and on disk are three values of this one type. */
export interface State {
  kind: "absent" | "file" | "link" | "directory" | "special";
  /** A file's digest, or a link's text. */
  id: string;
  executable: boolean;
  /** For a file that is committed: a digest that git's conversion of line endings does not change. */
  textId?: string;
}

export const ABSENT: State = { kind: "absent", id: "", executable: false };

export const sameState = (left: State | undefined, right: State | undefined): boolean =>
  left !== undefined &&
  left.kind === right?.kind &&
  (left.id === right.id || (left.textId !== undefined && left.textId === right.textId));

export interface DiskState extends State {
  stamp: number;
}

export const NOTHING: DiskState = { ...ABSENT, stamp: 0 };
