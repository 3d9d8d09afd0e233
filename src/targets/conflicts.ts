// Two targets for one path are the same thing, or are settled by the config, or are an error. Order never decides.
import { directoriesOf, folded } from "../disk/paths";
import { lstatIfAny } from "../disk/read";
import { problem, withSkipAdvice } from "../problems/problem";
import type { Project } from "../project/project";
import type { Problem } from "../types";
import { isSuppliedBy } from "./settings";
import { type Content, type Target, keyOf, mappingKeyOf, sourcesOf } from "./target";

export type Targets = Map<string, Target>;

/** A bad glob can collide thousands of times. A few of them show the mistake. */
const MAX_CONFLICTS_PER_RULE = 10;

function described(project: Project, { content, rule }: Target): string {
  return `${project.relative(sourcesOf(content)[0] ?? "")} (${rule.author.isProject ? "" : `${rule.author.name}: `}${rule.owner.key})`;
}

function sameContent(left: Content, right: Content): boolean {
  if (left.kind !== right.kind) return false;
  if (left.kind === "derived" && right.kind === "derived") return left.bytes.equals(right.bytes);
  if (left.kind === "concat" && right.kind === "concat" && left.separator !== right.separator) return false;
  return sourcesOf(left).join("\0") === sourcesOf(right).join("\0");
}

/** The target that the config prefers, if it prefers one. */
function preferred(left: Target, right: Target): Target | undefined {
  const [first, second] = [left.rule, right.rule];
  // The project's own mapping names its package too, which settles a conflict with another package's.
  const ownFrom = first.override && second.override ? undefined : (first.mapping.from ?? second.mapping.from);
  const chosen = [left, right].filter((each) =>
    isSuppliedBy(each.rule, left.settings.from ?? right.settings.from ?? ownFrom),
  );
  if (chosen.length === 1) return chosen[0];
  // In one file-mapping, a key inside a mapped directory is an exception to that directory.
  if (first.author !== second.author || first.pinnedMode || second.pinnedMode) return undefined;
  if (left.mappedAt === right.mappedAt) return undefined;
  const inner = left.mappedAt.length > right.mappedAt.length ? left : right;
  return inner.rule.isListed ? undefined : inner;
}

function conflictBetween(project: Project, left: Target, right: Target): Problem {
  const { rule } = right;
  const where = { ...rule.where, path: right.path };
  const packages = [left, right].map((each) => each.rule.author).filter((author) => !author.isProject);
  // Where two packages map one directory, one override on the directory settles all their files.
  const key = packages.length > 0 && left.mappedAt === right.mappedAt ? mappingKeyOf(right) : keyOf(right);
  const supplier = left.rule.from === rule.from ? undefined : (packages[0] ?? rule.from);
  const fix = supplier && `${JSON.stringify(key)}: { "from": "${supplier.isProject ? "." : supplier.name}" }`;

  return problem(
    "conflict",
    where,
    right.path,
    described(project, left),
    described(project, right),
    fix,
    left.rule === rule ? rule.treeOutput : undefined,
  );
}

export function mergeByPath(project: Project, all: Iterable<Target>, problems: Problem[]): Targets {
  const targets: Targets = new Map();
  const conflicts: [Target, Target][] = [];
  for (const target of all) {
    const other = targets.get(target.path);
    if (!other) targets.set(target.path, target);
    else if (sameContent(other.content, target.content)) {
      other.owners = [...new Set([...other.owners, ...target.owners])];
    } else {
      const winner = preferred(other, target);
      if (winner) targets.set(target.path, winner);
      else conflicts.push([other, target]);
    }
  }
  const counts = new Map<unknown, number>();
  for (const [left, right] of conflicts) {
    // A third target may have beaten both.
    if (targets.get(left.path) !== left) continue;
    const count = (counts.get(right.rule) ?? 0) + 1;
    counts.set(right.rule, count);
    const isFlattened = left.rule === right.rule && right.rule.treeOutput !== undefined;
    if (count <= (isFlattened ? 1 : MAX_CONFLICTS_PER_RULE)) {
      problems.push(conflictBetween(project, left, right));
    }
  }
  return targets;
}

export function findNestedConflicts(
  project: Project,
  targets: Targets,
  directories: Set<string>,
  problems: Problem[],
): void {
  for (const directory of directories) {
    const outer = targets.get(directory);
    const inner = outer && [...targets.values()].find(({ path }) => path.startsWith(`${directory}/`));
    if (!inner) continue;
    const where = { ...outer.rule.where, path: directory };
    const conflict = problem("nested-conflict", where, directory, inner.path, described(project, inner));
    const areOwn = outer.rule.override && inner.rule.override;
    problems.push(areOwn ? conflict : withSkipAdvice(conflict, mappingKeyOf(inner)));
  }
}

/** Asks without writing: on a folding file system, package.json answers to another spelling too. */
export function foldsCase({ root }: Project): boolean {
  const [usual, upperCase] = [lstatIfAny(`${root}/package.json`), lstatIfAny(`${root}/PACKAGE.JSON`)];
  return usual ? usual.ino === upperCase?.ino : process.platform === "win32" || process.platform === "darwin";
}

export function findCaseCollisions(project: Project, targets: Targets, problems: Problem[]): void {
  const seen = new Map<string, Target>();
  const report = (first: string, target: Target): void => {
    const code = foldsCase(project) ? "case-conflict" : "case-collision";
    const collision = problem(code, { ...target.rule.where, path: target.path }, first, target.path);
    problems.push(withSkipAdvice(collision, keyOf(target)));
  };
  for (const target of targets.values()) {
    if (!/[^ -@[-~]/.test(target.path)) continue;
    const name = folded(target.path);
    const other = seen.get(name) ?? (name === target.path ? undefined : targets.get(name));
    if (other && other !== target) report(other.path, target);
    seen.set(name, target);
  }
  if (seen.size === 0) return;
  // A file or link also collides with a directory of that name, and the link would be written through.
  for (const directory of directoriesOf(targets.keys())) {
    const target = seen.get(folded(directory)) ?? targets.get(folded(directory));
    if (target && target.path !== directory) report(directory, target);
  }
}
