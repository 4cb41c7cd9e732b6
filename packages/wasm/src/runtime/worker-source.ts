/** The places in the array of counters, a cache line apart. Tasks are numbered through all orders, modulo 2³². */
export const COUNTER = { claimed: 0, finished: 16, size: 32 } as const;

/** One run of a step. Every worker gets every order. */
export interface Order {
  readonly id: number;
  /** Given the first time that `id` is used. */
  readonly module?: WebAssembly.Module;
  /** Whether the workers first drop all the modules that they know. */
  readonly forget: boolean;
  readonly firstTask: number;
  readonly tasks: number;
  readonly args: readonly number[];
  /** The address of the first frame, and the size of each. */
  readonly frames: number;
  readonly frameBytes: number;
}

/** Looks at a counter this often before sleeping: about as long as it takes to be woken. */
const SPINS = 4000;

/**
 * The script of a worker. It is text, so that bundlers and minifiers leave it alone.
 *
 * The first message sets it up, and each later one is a list of orders. A worker waits until all earlier tasks have
 * finished, then claims tasks until none is left; so one that comes late holds nobody up, and touches no memory. It
 * answers `null` when it is ready and when it finishes the last task of a list, and a text when it fails.
 */
export const WORKER_SOURCE: string = `
const port = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ?? globalThis;
const entries = new Map();
let memory, counters, thread, threads, doubles;

function obey({ id, module, forget, firstTask, tasks, args, frames, frameBytes }) {
  if (forget) entries.clear();
  if (module) entries.set(id, new WebAssembly.Instance(module, { env: { memory }, math: Math }).exports.run);
  const run = entries.get(id);
  for (let spins = 0, seen; ((seen = Atomics.load(counters, ${COUNTER.finished})) - firstTask | 0) < 0; spins++) {
    if (spins > ${SPINS}) Atomics.wait(counters, ${COUNTER.finished}, seen);
  }
  for (;;) {
    const claim = Atomics.load(counters, ${COUNTER.claimed});
    const task = claim - firstTask | 0;
    if (task >= tasks) return false;
    if (Atomics.compareExchange(counters, ${COUNTER.claimed}, claim, claim + 1) !== claim) continue;
    const frame = frames + frameBytes * (tasks < threads ? task : thread);
    doubles.set(args, frame / 8);
    run(task, frame);
    if ((Atomics.add(counters, ${COUNTER.finished}, 1) + 1 - firstTask | 0) === tasks) {
      Atomics.notify(counters, ${COUNTER.finished});
      return true;
    }
  }
}

port.onmessage = ({ data }) => {
  try {
    let last = true;
    if (!memory) ({ memory, counters, thread, threads } = data);
    else {
      if (doubles?.length !== data.length) {
        // Growing by nothing brings this thread's idea of the size up to date.
        if (memory.buffer.byteLength < 8 * data.length) memory.grow(0);
        doubles = new Float64Array(memory.buffer, 0, data.length);
      }
      for (const order of data.orders) last = obey(order);
    }
    if (last) port.postMessage(null);
  } catch (error) {
    port.postMessage(String(error));
  }
};
`;
