/** What the orthonormal Hermite functions ψ₀ … ψₙ give at one point. */
export interface HermiteValues {
  /** ψₙ/ψₙ′: the step of Newton's method. */
  readonly step: number;
  /** √(ψ₀² + … + ψₙ₋₁²). At a root of ψₙ, it is 1/√weight. */
  readonly amplitude: number;
}

/** The recurrence is divided by this power of two whenever it passes it. */
const RESCALE = 2 ** 256;
/** This far beyond the turning point √(2n + 1), every function is below the least positive number of f64. */
const REACH = 40;

/**
 * Evaluates ψₖ₊₁ = √(2/(k + 1))·x·ψₖ − √(k/(k + 1))·ψₖ₋₁ in time n. Its start ψ₀ = π^(−1/4)·exp(−x²/2) would underflow
 * at the outer nodes of some 750 points, so that factor is kept apart as a logarithm.
 */
export function hermiteFunctions(n: number): (x: number) => HermiteValues {
  const rising = Float64Array.from({ length: n }, (_, k) => Math.sqrt(2 / (k + 1)));
  const falling = Float64Array.from({ length: n }, (_, k) => Math.sqrt(k / (k + 1)));
  return (x) => {
    if (Math.abs(x) > Math.sqrt(2 * n + 1) + REACH) return { step: -1 / x, amplitude: 0 };
    let below = 0;
    let value = 1;
    let squares = 0;
    let rescalings = 0;
    for (let k = 0; k < n; k++) {
      squares += value * value;
      const next = rising[k] * x * value - falling[k] * below;
      below = value;
      value = next;
      if (Math.abs(value) < RESCALE) continue;
      below /= RESCALE;
      value /= RESCALE;
      squares /= RESCALE * RESCALE;
      rescalings++;
    }
    // In two halves, since the whole factor can underflow where the product does not.
    const half = Math.exp((rescalings * Math.log(RESCALE) - (x * x) / 2) / 2);
    return {
      step: value / (Math.sqrt(2 * n) * below - x * value),
      amplitude: Math.sqrt(squares / Math.sqrt(Math.PI)) * half * half,
    };
  };
}
