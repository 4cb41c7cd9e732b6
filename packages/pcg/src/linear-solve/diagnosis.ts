import { PRECISIONS, type Precision } from "@sem/core";
import type { LinearSystem, Outcome } from "./system.js";

/** An eigenvalue below this share of the scale of the low ones is likely to be 0 but for the grid's error. */
const NEAR_RESONANCE = 1e-4;

/** Adds what the gain ‖u‖/‖f‖ and the residual tell. `chosen` is whether the user gave the tolerance. */
export function diagnosed(
  { scale, resonanceMend }: LinearSystem,
  { gain, ...outcome }: Outcome & { readonly gain: number },
  precision: Precision,
  chosen: boolean,
): Outcome {
  const { converged, residual } = outcome;
  const withNote = (note: string): Outcome => ({ ...outcome, warnings: [...outcome.warnings, note] });
  if (resonanceMend && Number.isFinite(gain) && gain * NEAR_RESONANCE * scale > 1) {
    const resonance =
      `The operator is at or near a resonance: the solution is ${gain.toExponential(1)} times the source, and depends ` +
      `strongly on the grid. ${resonanceMend}, or compare with a finer grid.`;
    return converged ? withNote(resonance) : { ...outcome, reason: resonance };
  }
  // A default tolerance rises with the rounding on the grid. The user is told once it no longer confirms much.
  if (!converged || chosen || residual < 100 * Math.sqrt(PRECISIONS[precision].epsilon)) return outcome;
  return withNote(
    `Rounding in ${precision} leaves the residual at ${residual.toExponential(1)} on cells this small, so it ` +
      `confirms little. Compare with ${precision === "f32" ? "a run in f64" : "another grid"}.`,
  );
}
