import { BackendError } from "@sem/core";
import type { Crew, Launch } from "./crew.js";
import type { Heap } from "./heap.js";

/** A step that takes less than a round trip to the workers saves runs on the calling thread. */
const BRIEF_CYCLES = 1e6;
/** Many brief steps without an await are long work too. */
const CYCLES_WITHOUT_AWAIT = 3e7;

/** Something that the calling thread does with memory, while no worker runs. */
interface Errand {
  act(): void;
  fail?(error: Error): void;
}

/** Keeps steps, reads and writes in the order of their calls, whichever threads do them. */
export class Queue {
  readonly #heap: Heap;
  readonly #crew?: Crew;
  /** Its first item is an errand that waits for the workers. */
  #waiting: (Launch | Errand)[] = [];
  #cyclesWithoutAwait: number = 0;
  #failure?: BackendError;
  #closed: boolean = false;

  constructor(heap: Heap, crew?: Crew) {
    this.#heap = heap;
    this.#crew = crew;
    if (crew) crew.listener = (failure) => (failure ? this.#fail(failure) : this.#resume());
  }

  /** Whether all earlier calls have finished. */
  get idle(): boolean {
    return this.#waiting.length === 0 && !this.#crew?.busy;
  }

  add(item: Launch | Errand): void {
    if (this.#failure) {
      if ("act" in item) item.fail?.(this.#failure);
    } else if (this.#waiting.length > 0 || !this.#attempt(item)) {
      if (this.#waiting.push(item) === 1) this.#crew?.keepAlive(true);
    }
  }

  /** What `look` finds after all earlier calls, and before all later ones. */
  ask<T>(look: () => T): Promise<T> {
    this.#cyclesWithoutAwait = 0;
    return new Promise((resolve, reject) => this.add({ act: () => resolve(look()), fail: reject }));
  }

  /** Stops the workers once every question has its answer. */
  close(): void {
    this.#closed = true;
    this.#waiting.length = this.#waiting.findLastIndex((item) => "act" in item && item.fail) + 1;
    if (this.#waiting.length === 0) this.#crew?.stop();
  }

  /** Does or hands over an item, unless it has to wait. */
  #attempt(item: Launch | Errand): boolean {
    const crew = this.#crew;
    try {
      if ("act" in item) {
        if (crew?.busy) return false;
        item.act();
        return true;
      }
      this.#cyclesWithoutAwait += item.cycles;
      const brief = item.cycles <= BRIEF_CYCLES && this.#cyclesWithoutAwait <= CYCLES_WITHOUT_AWAIT;
      if (crew && (!brief || crew.busy)) crew.order(item);
      else this.#runHere(item);
    } catch (error) {
      const failure = this.#fail(`${error}`);
      if ("act" in item) item.fail?.(failure);
    }
    return true;
  }

  #runHere({ compiled: { run }, tasks, args, frames }: Launch): void {
    const { doubles } = this.#heap;
    for (let k = 0; k < args.length; k++) doubles[frames / 8 + k] = args[k];
    for (let task = 0; task < tasks; task++) run(task, frames);
  }

  #resume(): void {
    let done = 0;
    while (done < this.#waiting.length && this.#attempt(this.#waiting[done])) done++;
    this.#waiting.splice(0, done);
    if (this.#waiting.length > 0) return;
    if (this.#closed) this.#crew?.stop();
    else this.#crew?.keepAlive(false);
  }

  /** Memory is in an unknown state after a failure, so every later question is refused too. */
  #fail(cause: string): BackendError {
    this.#failure ??= new BackendError(`The wasm backend failed: ${cause}. Start a new one, or use another backend.`);
    this.#crew?.stop();
    for (const item of this.#waiting.splice(0)) if ("act" in item) item.fail?.(this.#failure);
    return this.#failure;
  }
}
