import { abs2, type Field, type Grid, type Kernel, mul, PRECISIONS, Resource, variable } from "@sem/core";
import type { Flow } from "./flows.js";

/** A change of the norm beyond this share is not rounding, unless the flows are very many. */
const MOST_DRIFT = 0.01;

/**
 * Watches the norm. A propagator that is rounded to f32 misses unitarity by about 1e-8, and by
 * the same amount at every step, so in f32 each check also scales that drift away, if the norm is conserved.
 */
export class NormKeeper extends Resource {
  /** ‖ψ‖ at the last check. */
  norm: number;
  /** The relative change of the norm so far, with all that was scaled away. */
  drift: number = 0;
  readonly #conserved: boolean;
  readonly #initial: number;
  readonly #volume: number;
  readonly #epsilon: number;
  readonly #measure: Kernel<"square">;
  readonly #restore: Kernel;
  readonly #rounds: boolean;

  constructor(grid: Grid, psi: Field, norm: number, conserved: boolean) {
    super();
    this.#conserved = conserved;
    this.norm = norm;
    this.#initial = norm;
    this.#epsilon = PRECISIONS[grid.precision].epsilon;
    this.#volume = grid.volume;
    // The values are brought near 1 before they are squared.
    this.#measure = this.own(grid.kernel({ integrals: { square: abs2(mul(Math.sqrt(this.#volume) / norm, psi)) } }));
    this.#rounds = grid.precision === "f32";
    this.#restore = this.own(grid.kernel({ assign: [[psi, mul(variable("factor"), psi)]] }));
  }

  /** Waits for the enqueued work, which had this many flows, and tells whether ψ is still sound. */
  async check(flows: number): Promise<boolean> {
    const ratio = await this.#ratio();
    if (!this.#allows(ratio, flows)) return false;
    this.#note(ratio);
    if (!this.#conserved || !this.#rounds) return true;
    this.#restore.run({ factor: 1 / ratio });
    this.norm = (await this.#ratio()) * this.#initial;
    return true;
  }

  /** The same answer, but nothing is changed. */
  async isSound(flows: number): Promise<boolean> {
    return this.#allows(await this.#ratio(), flows);
  }

  /** Brings `norm` and `drift` up to date, and leaves ψ as it is. */
  async settle(): Promise<void> {
    this.#note(await this.#ratio());
  }

  /** The same flow, with the norm put back after it. */
  keeping(flow: Pick<Flow, "apply">): Pick<Flow, "apply"> {
    return {
      apply: async (duration, time, loss) => {
        await flow.apply(duration, time, loss);
        this.#restore.run({ factor: 1 / (await this.#ratio()) });
      },
    };
  }

  #allows(ratio: number, flows: number): boolean {
    return this.#conserved ? Math.abs(ratio - 1) <= MOST_DRIFT + flows * this.#epsilon : ratio < Infinity;
  }

  #note(ratio: number): void {
    this.drift += ratio - this.norm / this.#initial;
    this.norm = ratio * this.#initial;
  }

  async #ratio(): Promise<number> {
    return Math.sqrt((await this.#measure.reduce()).square / this.#volume);
  }
}
