import { WORKER_SOURCE } from "./worker-source.js";

/** A worker, in Node or in a browser. Only Node's can keep a process alive. */
export interface Thread {
  postMessage(message: unknown): void;
  terminate(): unknown;
  ref?(): void;
  unref?(): void;
}

interface NodeThread extends Thread {
  on(event: "message" | "error", listener: (value: unknown) => void): void;
}

type NodeWorker = new (source: string, options: object) => NodeThread;

/** Looked up at run time, so that a bundler finds no import to resolve. */
function nodeWorker(): NodeWorker | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): { Worker: NodeWorker } } };
  return process?.getBuiltinModule?.("node:worker_threads").Worker;
}

/** Whether there are workers that can share memory. */
export function canSpawn(): boolean {
  return nodeWorker() !== undefined || (globalThis.crossOriginIsolated === true && typeof Worker === "function");
}

/** Starts a worker. `hear` gets its answers, and a text if it dies. */
export function spawn(hear: (failure: string | null) => void): Thread {
  const InNode = nodeWorker();
  if (InNode) {
    // The loaders and hooks of the main thread would only slow the start.
    const thread = new InNode(WORKER_SOURCE, { eval: true, execArgv: [], env: {} });
    for (const event of ["message", "error"] as const) thread.on(event, (value) => hear(value ? `${value}` : null));
    return thread;
  }
  const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = ({ data }) => hear(data);
  worker.onerror = ({ message }) => hear(message || "the page does not allow workers from blob: addresses");
  return {
    postMessage: (message) => worker.postMessage(message),
    terminate: () => {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}
