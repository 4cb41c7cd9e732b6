/** The step length α and the ratio β of one iteration of conjugate gradients. */
export interface Coefficients {
  readonly alpha: number;
  readonly beta: number;
}

/** Halvings of the logarithm's bracket that take it from the whole range of f64 down to rounding. */
const BISECTIONS = 64;

/**
 * The tridiagonal matrix of P⁻¹A in the Krylov space of one cycle: T = L·diag(1/α)·Lᵀ, with L unit bidiagonal and √β
 * below its diagonal. Its eigenvalues are the Ritz values.
 */
export class LanczosMatrix {
  readonly size: number;
  readonly #coefficients: readonly Coefficients[];
  /** The first Rayleigh quotient, 1/α₀. The work is done in this unit. */
  readonly #unit: number;

  /** `scale` is a constant factor in the preconditioner, which is taken out. */
  constructor(coefficients: readonly Coefficients[], scale: number) {
    // Only rounding, or a nonlinear preconditioner, gives a β that is not positive. What follows it tells nothing.
    const end = coefficients.findIndex(({ beta }, k) => k > 0 && !(beta > 0));
    const first = coefficients[0]?.alpha;
    const sound = end < 0 ? coefficients : coefficients.slice(0, end);
    this.size = sound.length;
    this.#coefficients = sound.map(({ alpha, beta }) => ({ alpha: alpha / first, beta }));
    this.#unit = 1 / first / scale;
  }

  /** The eigenvalue with `index` others below it, by bisection. Small ones keep their relative accuracy. */
  eigenvalue(index: number): number {
    let [low, high] = [1e-150, 1e150];
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = Math.sqrt(low * high);
      if (this.#countBelow(middle) > index) high = middle;
      else low = middle;
    }
    return low * this.#unit;
  }

  /** The negative pivots of T − shift, from the factors of T by the stationary qd transform. */
  #countBelow(shift: number): number {
    let count = 0;
    let ratio = 0;
    for (const { alpha, beta } of this.#coefficients) {
      const change = ratio * beta - shift;
      const pivot = 1 / alpha + change || -Number.EPSILON / alpha;
      if (pivot < 0) count++;
      ratio = change / pivot / alpha;
    }
    return count;
  }
}
