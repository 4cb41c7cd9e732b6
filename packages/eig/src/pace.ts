/** A residual that does not fall tenfold in this many iterations is slow. */
const SLOW_WINDOW = 20;
/** This many iterations without a better residual or a lower energy are stagnation. */
const PATIENCE = 60;

/** Tells from the course of an iteration when it is slow and when it has stopped. */
export class Pace {
  #recent: number[] = [];
  #best = { residual: Infinity, energy: Infinity };
  #idle: number = 0;
  #iterations: number = 0;
  readonly #patienceGrows: boolean;

  /** Without a good preconditioner the rate may be any, so the patience grows with the iterations that were needed. */
  constructor(wellPreconditioned: boolean) {
    this.#patienceGrows = !wellPreconditioned;
  }

  /** Whether the last iterations gained little. */
  get slow(): boolean {
    const recent = this.#recent;
    return recent.length > SLOW_WINDOW && recent[recent.length - 1] > recent[recent.length - 1 - SLOW_WINDOW] / 10;
  }

  /** Whether more iterations are unlikely to gain anything. */
  get stagnant(): boolean {
    return this.#idle >= Math.max(PATIENCE, this.#patienceGrows ? this.#iterations / 4 : 0);
  }

  /** A fall in energy beyond `rounding` is progress: the residual rises while a lower state comes to light. */
  record(residual: number, energy: number, rounding: number): void {
    this.#iterations++;
    this.#recent.push(residual);
    if (residual < 0.8 * this.#best.residual || energy < this.#best.energy - rounding) {
      this.#best = { residual, energy: Math.min(energy, this.#best.energy) };
      this.#idle = 0;
    } else this.#idle++;
  }

  /** Starts afresh, after a change of method. */
  reset(): void {
    this.#recent = [];
    this.#best = { residual: Infinity, energy: Infinity };
  }
}
