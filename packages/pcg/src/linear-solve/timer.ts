import type { Backend, Seconds } from "@sem/core";

/** Shares the time since its creation out among the parts of a solve, and checks for an abort between them. */
export class Timer {
  readonly seconds: Record<keyof Seconds, number> = { setup: 0, compute: 0, check: 0 };
  readonly #backend: Backend;
  readonly #signal?: AbortSignal;
  #last: number = performance.now();

  constructor(backend: Backend, signal?: AbortSignal) {
    this.#backend = backend;
    this.#signal = signal;
  }

  /** Waits for the enqueued work, and adds the time since the last call to `part`. */
  async charge(part: keyof Seconds): Promise<void> {
    await this.#backend.idle();
    const now = performance.now();
    this.seconds[part] += (now - this.#last) / 1000;
    this.#last = now;
    this.#signal?.throwIfAborted();
  }
}
