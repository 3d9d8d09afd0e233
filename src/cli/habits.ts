// Words that people bring from other tools, and what to do here instead.
import { toolCommand } from "../problems/commands";

export function insteadOfCommand(word: string): string | undefined {
  switch (word) {
    case "remove":
    case "rm":
    case "delete":
    case "del":
    case "unlink":
      return `Delete the entry from npmScaffold in package.json, then run ${toolCommand()}, which removes its files.`;
    case "uninstall":
      return `To remove every deployed file, run ${toolCommand("clean")}, then take the tool out of your scripts and dependencies. To remove some, delete their entry from package.json and run ${toolCommand()}.`;
    case "ls":
    case "list":
    case "show":
    case "info":
    case "why":
      return `To list what is deployed, and where it comes from, run ${toolCommand("status")}.`;
    case "install":
    case "i":
    case "sync":
    case "deploy":
    case "run":
    case "apply":
      return `To deploy what package.json asks for, give no command: ${toolCommand()}. To ask for more files, see ${toolCommand("add", "--help")}.`;
    case "copy":
    case "cp":
      return "Write add in its place: npm-scaffold add <inputs...> <destination>.";
    case "link":
    case "ln":
      return "Write add --link in its place: npm-scaffold add --link <inputs...> <destination>.";
    case "upgrade":
      return `Upgrade the package with your package manager, then run ${toolCommand()}. To merge the new version into files that you edited, run ${toolCommand("update")}.`;
    case "allow":
      return "To let a package deploy its files, name it to init: npm-scaffold init <package>.";
    case "watch":
    case "help":
    case "version":
      return `That is a flag: ${toolCommand(`--${word}`)}.`;
    default:
      return undefined;
  }
}

const RECURSIVE = ["-r", "-R", "--recursive", "-a", "--archive"];

export const insteadOfFlag = (command: string, flag: string): string | undefined =>
  command === "add" && RECURSIVE.includes(flag)
    ? "Leave it out: directories are always copied whole."
    : undefined;
