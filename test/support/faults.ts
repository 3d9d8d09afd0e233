import { binPath } from "./sandbox";

/** Runs the bin with inject-faults.cjs preloaded. `struck` counts the faults that it met. */
export function runWithFaults(app, setup, args = []) {
  const argv = ["--require", require.resolve("./inject-faults.cjs"), binPath("npm-scaffold"), ...args];
  const result = app.exec(process.execPath, argv, {
    FAULTS: JSON.stringify(setup),
    NODE_EXTRA_CA_CERTS: undefined,
  });
  return { ...result, struck: result.stderr.split("[fault]").length - 1 };
}
