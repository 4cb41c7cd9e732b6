import type { Backend, RunOptions, Seconds } from "@sem/core";

/** Adds up the time of each phase of a run, and tells the caller when one starts. */
export class Stopwatch {
  /** The seconds so far. */
  readonly seconds: Record<keyof Seconds, number> = { setup: 0, compute: 0, check: 0 };
  readonly #backend: Backend;
  readonly #options: RunOptions;
  #aside: number = 0;

  constructor(backend: Backend, options: RunOptions) {
    this.#backend = backend;
    this.#options = options;
  }

  /** Runs `work` and waits until the device is idle. `work` must give what it creates to a scope. */
  async time<T>(phase: keyof Seconds, work: () => T | Promise<T>): Promise<T> {
    this.announce(phase);
    const start = this.#now;
    const value = await work();
    await this.#backend.idle();
    this.seconds[phase] += this.#now - start;
    return value;
  }

  /** Runs a check without announcing it. Its time is taken out of the phase that it interrupts. */
  async aside<T>(check: () => Promise<T>): Promise<T> {
    await this.#backend.idle();
    const start = this.#now;
    const value = await check();
    const seconds = this.#now - start;
    this.seconds.check += seconds;
    this.#aside += seconds;
    return value;
  }

  /** A clock in seconds that stands still during `aside`. */
  get #now(): number {
    return performance.now() / 1000 - this.#aside;
  }

  /** Reports the start of a phase. Throws if the caller has aborted. */
  announce(phase: keyof Seconds): void {
    this.#options.onProgress?.({ stage: phase, iteration: 0, fraction: 0 });
    this.#options.signal?.throwIfAborted();
  }

  /** Adds the times that a solver took of itself. */
  add(seconds: Seconds): void {
    for (const phase of ["setup", "compute", "check"] as const) this.seconds[phase] += seconds[phase];
  }
}
