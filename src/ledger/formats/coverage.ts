import { ancestorsOf } from "../../disk/paths";
import { lineFor, pathOfLine } from "../../text/ignore-block";

/** Which paths a block's lines stand for. */
export class Coverage {
  readonly paths: ReadonlySet<string>;

  constructor(paths: Iterable<string>) {
    this.paths = new Set(paths);
  }

  covers(path: string): boolean {
    if (this.paths.size === 0) return false;
    // A name with a control character does not come back from its line as it went in.
    const listed = (each: string): boolean =>
      this.paths.has(each) || this.paths.has(pathOfLine(lineFor(each, false)));
    return listed(path) || [...ancestorsOf(path)].some(listed);
  }
}
