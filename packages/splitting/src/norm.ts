import { abs2, add, type Field, type Grid, type Kernel, mul, PRECISIONS, Resource, variable } from "@sem/core";

/** A change of the norm beyond this share is not rounding, unless the flows are very many. */
const MOST_DRIFT = 0.01;

/**
 * Watches a norm that the flows conserve. A propagator that is rounded to f32 misses unitarity by about 1e-8, and by
 * the same amount at every step, so in f32 each check also scales that drift away.
 */
export class NormKeeper extends Resource {
  /** ‖ψ‖ at the last check. */
  norm: number;
  readonly #initial: number;
  readonly #volume: number;
  readonly #epsilon: number;
  readonly #measure: Kernel<"square">;
  readonly #restore?: Kernel;

  constructor(grid: Grid, psi: Field, norm: number) {
    super();
    this.norm = norm;
    this.#initial = norm;
    this.#epsilon = PRECISIONS[grid.precision].epsilon;
    this.#volume = grid.axes.reduce((volume, { weights }) => volume * weights.reduce((sum, w) => sum + w), 1);
    // The values are brought near 1 before they are squared.
    this.#measure = this.own(grid.kernel({ integrals: { square: abs2(mul(Math.sqrt(this.#volume) / norm, psi)) } }));
    if (grid.precision === "f32") {
      this.#restore = this.own(grid.kernel({ assign: [[psi, add(psi, mul(variable("change"), psi))]] }));
    }
  }

  /** Waits for the enqueued work, which had this many flows, and tells whether ψ is still sound. */
  async check(flows: number): Promise<boolean> {
    let ratio = await this.#ratio();
    const sound = Math.abs(ratio - 1) <= MOST_DRIFT + flows * this.#epsilon;
    if (sound && this.#restore) {
      this.#restore.run({ change: 1 / ratio - 1 });
      ratio = await this.#ratio();
    }
    this.norm = ratio * this.#initial;
    return sound;
  }

  async #ratio(): Promise<number> {
    return Math.sqrt((await this.#measure.reduce()).square / this.#volume);
  }
}
