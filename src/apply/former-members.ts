// A member that a pull takes away leaves its ignored files behind. The workspace's root keeps a list, to find them.
import { STATE_DIRECTORY, WORKSPACE_NAME } from "../disk/names";
import { ancestorsOf } from "../disk/paths";
import { exists } from "../disk/read";
import { readFormerMembers } from "../ledger/formats/saved";
import { codeOf } from "../problems/problem";
import { writing } from "./files";
import { acquireMutex } from "./mutex";
import { removeIfOnlyJunk } from "./prune";
import { saveStateFile } from "./state-files";

export async function saveFormerMembers(workspace: string, own: readonly string[]): Promise<void> {
  if (own.join("\0") === readFormerMembers(workspace).join("\0")) return;
  try {
    const mutex = await acquireMutex(workspace, STATE_DIRECTORY);
    try {
      saveStateFile(workspace, WORKSPACE_NAME, own.length === 0 ? undefined : `${JSON.stringify(own)}\n`);
    } finally {
      mutex.release();
    }
  } catch (error) {
    // A workspace that cannot be written to is as good without.
    if (codeOf(error) !== "write-failed") throw error;
  }
}

/** Takes away a member's directory, and those above it, once nothing is left there. */
export function removeEmptyMember(workspace: string, member: string): void {
  writing(member, () =>
    [member, ...ancestorsOf(member)].every(
      (each) => !exists(`${workspace}/${each}`) || removeIfOnlyJunk(`${workspace}/${each}`, false),
    ),
  );
}
