import { type Convergence, PRECISIONS } from "@sem/core";
import type { SplitOperator } from "@sem/direct";

/** How a solve ended. */
export interface Outcome extends Convergence {
  /** The share of the nodes at which the residual was computed. */
  readonly checked: number;
  /** What the user should be told. */
  readonly warnings: readonly string[];
  /** The ends of the preconditioned spectrum, if conjugate gradients found them. */
  readonly spectrum?: readonly [number, number];
  /** ‖u‖/‖source‖. It may be left at 0 if V is nowhere negative. */
  readonly gain: number;
}

/** An eigenvalue below this share of the zero-point energy is likely to be 0 but for the grid's error. */
const NEAR_RESONANCE = 1e-4;

/** Adds what the size of the solution and of its residual tell. `chosen` is whether the user gave the tolerance. */
export function diagnosed(H: SplitOperator, { gain, ...outcome }: Outcome, chosen: boolean): Omit<Outcome, "gain"> {
  const { converged, residual } = outcome;
  const { precision } = H.grid;
  const withNote = (note: string): Omit<Outcome, "gain"> => ({ ...outcome, warnings: [...outcome.warnings, note] });
  if (H.potentialMinimum < 0 && Number.isFinite(gain) && gain * NEAR_RESONANCE * H.separable.zeroPoint > 1) {
    const resonance =
      `H is at or near a resonance: the solution is ${gain.toExponential(1)} times the source, and depends strongly ` +
      "on the grid. Add a constant to the potential, or compare with a finer grid.";
    return converged ? withNote(resonance) : { ...outcome, reason: resonance };
  }
  // A default tolerance rises with the rounding on the grid. The user is told once it no longer confirms much.
  if (!converged || chosen || residual < 100 * Math.sqrt(PRECISIONS[precision].epsilon)) return outcome;
  return withNote(
    `Rounding in ${precision} leaves the residual at ${residual.toExponential(1)} on cells this small, so it ` +
      `confirms little. Compare with ${precision === "f32" ? "a run in f64" : "another grid"}.`,
  );
}
