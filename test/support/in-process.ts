// Calls the command line's entry without starting a process. It runs in a thread of its own, so that a scenario can
// wait for it as for any other program, with no `await` on every line.
import { MessageChannel, Worker, isMainThread, receiveMessageOnPort, workerData } from "node:worker_threads";

const TIMEOUT_MS = 120_000;
let thread;

function startThread() {
  const { port1, port2 } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  const options = {
    workerData: { port: port2, done },
    transferList: [port2],
    execArgv: ["--require", "tsx/cjs"],
  };
  new Worker(`require(${JSON.stringify(__filename)})`, { ...options, eval: true }).unref();
  return { port: port1, done };
}

function ask(request) {
  const { port, done } = (thread ??= startThread());
  Atomics.store(done, 0, 0);
  port.postMessage(request);
  if (Atomics.wait(done, 0, 0, TIMEOUT_MS) === "timed-out") {
    thread = undefined;
    throw new Error(`No end to ${JSON.stringify(request.args)}`);
  }
  const { result, error } = receiveMessageOnPort(port).message;
  if (error) throw error;
  return result;
}

export const inProcess = (bin, args, directory, env) => ask({ bin, args, directory, env });

async function answer({ bin, ...how }) {
  if (!bin) return require("node:v8").takeCoverage();
  const texts = { 1: "", 2: "" };
  const status = await require("../../src/cli/main").main(bin, {
    ...how,
    output: (stream, text) => (texts[stream] += text),
  });
  return { status, signal: null, stdout: texts[1], stderr: texts[2], output: texts[1] + texts[2] };
}

if (isMainThread) {
  // A thread that ends with its process writes no coverage by itself.
  process.on("exit", () => thread && process.env.NODE_V8_COVERAGE && ask({}));
} else {
  const { port, done } = workerData;
  port.on("message", async (request) => {
    port.postMessage(
      await answer(request).then(
        (result) => ({ result }),
        (error) => ({ error }),
      ),
    );
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);
  });
}
