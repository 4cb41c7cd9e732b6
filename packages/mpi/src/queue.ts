/**
 * Runs steps in order. Data can be sent only once the local backend is idle, so such a step is asynchronous and holds up
 * those after it. Any other step runs at once if none is waiting.
 */
export class Queue {
  /** Enqueues work that has been held back. It is called once, before the next step is. */
  held?: () => void;
  #last?: Promise<void>;
  #failure?: { readonly error: unknown };

  /** Whether a new step would have to wait. */
  get busy(): boolean {
    return this.#last !== undefined || this.held !== undefined;
  }

  /** Enqueues a step. Once one has failed, this rank is out of step with the others for good, and no more run. */
  run(step: () => void | Promise<void>): void {
    const { held } = this;
    this.held = undefined;
    held?.();
    const guarded = (): void | Promise<void> => (this.#failure ? undefined : step());
    const work = this.#last ? this.#last.then(guarded) : guarded();
    if (!work) return;
    const last: Promise<void> = work
      .catch((error) => {
        this.#failure ??= { error };
      })
      .then(() => {
        if (this.#last === last) this.#last = undefined;
      });
    this.#last = last;
  }

  /** Enqueues a step, and gives its answer, or the failure of an earlier step. */
  async ask<T>(step: () => Promise<T>): Promise<T> {
    let answer: { readonly value: T } | undefined;
    this.run(async () => {
      answer = { value: await step() };
    });
    await this.#last;
    if (answer) return answer.value;
    throw this.#failure?.error;
  }
}
