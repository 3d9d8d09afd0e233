// The wording for a package that a workspace root names, and that only its members depend on.
import type { Problem } from "../types";
import { installCommand, quoted, toolCommand } from "./commands";
import { type Wording, shortList } from "./wording";

export interface InMembers {
  member: string;
  others: string[];
  /** `name@range`, as the member has it. */
  specifier: string;
  manager: string;
  /** The tool's command that does the job in the member. */
  command?: string[];
}

/** These refuse to add a dependency to a workspace root without a flag. */
const ROOT_FLAGS: Record<string, string[] | undefined> = { pnpm: ["-w"], "yarn-classic": ["-W"] };

export function onlyInMembers(name: string, found: InMembers, afterwards = ""): Wording {
  const { member, others, specifier, manager, command } = found;
  const inMember = command
    ? `To deploy from ${member}, run ${toolCommand(...command, "--cwd", quoted(member))}${afterwards}. `
    : "";
  const more = others.length === 0 ? "" : ` and ${others.length} more`;
  return [
    `${name} is not installed for the workspace root: it is a dependency of the member ${member}${more}.`,
    `${inMember}To deploy from the root, install it there too: ${installCommand(specifier, manager, ROOT_FLAGS[manager])}`,
  ];
}

export const inEveryMember = (remedy: string): string =>
  remedy.replace(/npm-scaffold (patch|update|eject)(?=[ `])/g, "$& --workspaces");

/** Rewords a warning about a path that other members deploy too, so that its advice holds for all of them. */
export function forAllMembers(found: Problem, others: readonly string[]): Problem {
  if (others.length === 0) return found;
  return {
    ...found,
    message: `${found.message} ${shortList(others)} ${others.length === 1 ? "deploys" : "deploy"} it too.`,
    remedy: inEveryMember(found.remedy).replace(
      /in (the project's )?npmScaffold\.file-mapping/,
      "$& and in that of each other member",
    ),
  };
}
