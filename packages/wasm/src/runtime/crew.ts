import type { Heap } from "./heap.js";
import { type Compiled, KEPT_MODULES } from "./modules.js";
import { spawn, type Thread } from "./spawn.js";
import { COUNTER, type Order } from "./worker-source.js";

/** One run of a step. */
export interface Launch extends Pick<Order, "tasks" | "args" | "frames" | "frameBytes"> {
  readonly compiled: Compiled;
  readonly cycles: number;
}

/** Orders travel together until they hold about this much work, or the caller gives way. */
const LIST_CYCLES = 3e6;

/** The workers of one backend. They go from one step to the next by themselves; the calling thread never waits. */
export class Crew {
  /** Called when the workers may have run out of work, or with the cause when one has failed. */
  listener: (failure: string | null) => void = () => {};
  readonly #heap: Heap;
  readonly #threads: Thread[] = [];
  readonly #counters: Int32Array = new Int32Array(new SharedArrayBuffer(4 * COUNTER.size));
  readonly #known: Set<number> = new Set();
  #orders: Order[] = [];
  #cycles: number = 0;
  #issued: number = 0;

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** Settles when all workers have answered. If one cannot start, none is left. */
  async start(threads: number): Promise<void> {
    try {
      await new Promise<void>((resolve, reject) => {
        let ready = 0;
        this.listener = (failure) => {
          if (failure) reject(new Error(failure));
          else if (++ready === threads) resolve();
        };
        for (let thread = 0; thread < threads; thread++) {
          this.#threads.push(spawn((failure) => this.listener(failure)));
          this.#threads[thread].postMessage({ memory: this.#heap.memory, counters: this.#counters, thread, threads });
        }
      });
    } catch (error) {
      this.stop();
      throw error;
    }
    this.keepAlive(false);
  }

  get busy(): boolean {
    return Atomics.load(this.#counters, COUNTER.finished) !== this.#issued;
  }

  order({ compiled: { id, module }, tasks, args, frames, frameBytes, cycles }: Launch): void {
    const fresh = !this.#known.has(id);
    const forget = fresh && this.#known.size === KEPT_MODULES;
    if (forget) this.#known.clear();
    this.#known.add(id);
    const firstTask = this.#issued;
    this.#issued = (firstTask + tasks) | 0;
    if (this.#orders.length === 0) queueMicrotask(() => this.#send());
    this.#orders.push({ id, module: fresh ? module : undefined, forget, firstTask, tasks, args, frames, frameBytes });
    this.#cycles += cycles;
    if (this.#cycles > LIST_CYCLES) this.#send();
  }

  /** Whether the workers keep the process from exiting. */
  keepAlive(wanted: boolean): void {
    for (const thread of this.#threads) thread[wanted ? "ref" : "unref"]?.();
  }

  stop(): void {
    for (const thread of this.#threads.splice(0)) thread.terminate();
  }

  #send(): void {
    if (this.#orders.length === 0) return;
    const message = { orders: this.#orders, length: this.#heap.doubles.length };
    for (const thread of this.#threads) thread.postMessage(message);
    this.#orders = [];
    this.#cycles = 0;
  }
}
