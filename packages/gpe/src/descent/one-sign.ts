import { abs2, add, call, mul, PRECISIONS, variable } from "@sem/core";
import type { Condensate, Pass, Status } from "../state/condensate.js";

/** The negative part is measured whenever the residual has fallen by this factor. */
const INTERVAL = 5;
/** Before the search has converged, it mends the sign at most this often. */
const EARLY_MENDS = 4;

/**
 * A real ground state has one sign. A step can flip whole wells, and the search would then converge, residual and all,
 * to a state of slightly more energy. Such a well has nodes with V + β|ψ|² < μ, which tells it from the harmless ripples
 * that high-order elements leave in a tail.
 */
export class SignKeeper {
  readonly #state: Condensate;
  readonly #negative: Pass<"mass">;
  /** A negative part below this cannot change the energy to the accuracy that is asked for. */
  readonly #least: number;
  #next: number = Infinity;
  #early: number = 0;
  /** The energy of the last converged state that was mended. */
  #settled: number = Infinity;

  constructor(state: Condensate, tolerance: number) {
    const { u, repulsion, potential } = state;
    const allowed = call("less", add(potential, repulsion.potential), variable("level"));
    this.#state = state;
    this.#negative = state.pass({ integrals: { mass: mul(abs2(call("min", u, 0)), allowed) } });
    this.#least = Math.sqrt(tolerance) / 10;
  }

  /** Replaces the state by its modulus if it has flipped wells, and says whether it did. */
  async mend({ energy, level, residual }: Status, converged: boolean): Promise<boolean> {
    const { grid, u } = this.#state;
    // If mending led back to the same energy, the sign changes belong to the grid.
    const gained = energy < this.#settled - 64 * PRECISIONS[grid.precision].epsilon * Math.abs(energy);
    if (converged ? !gained : this.#early >= EARLY_MENDS || residual > this.#next) return false;
    this.#next = residual / INTERVAL;
    const size = Math.sqrt((await this.#negative({ level })).mass);
    // Below the residual it may be just an error of the iteration.
    if (!(size > Math.max(this.#least, converged ? 0 : residual))) return false;
    if (converged) this.#settled = energy;
    else this.#early++;
    grid.assign(u, call("abs", u));
    return true;
  }
}
