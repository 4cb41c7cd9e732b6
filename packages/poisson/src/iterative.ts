import { type Preconditioner, sub } from "@sem/core";
import type { KrylovIteration } from "@sem/pcg/internal";
import type { Equation } from "./equation.js";

/** The least eigenvalue of a preconditioner, as a share of the scale of the low ones. */
const LEAST_EIGENVALUE = 1e-3;

/** The iteration for an equation. One preconditioner serves conjugate gradients and MINRES. */
export function krylovIteration(equation: Equation): KrylovIteration {
  const preconditioner = preconditionerOf(equation);
  return { operator: equation, definite: async () => ({ preconditioner }), indefinite: async () => preconditioner };
}

/** The same operator with the mean of the coefficient and the middle of the range of α, kept safely positive. */
function preconditionerOf(equation: Equation): Preconditioner {
  const { separable, diffusion, fractional, alpha, typicalAlpha, singular } = equation;
  const mean = diffusion?.mean ?? 1;
  const level = (value: number): number => mean * Math.sign(value) * Math.abs(value) ** (fractional?.exponent ?? 1);
  const least = LEAST_EIGENVALUE * separable.zeroPoint;
  const lowest = Math.abs(separable.lowest) < least ? 0 : level(separable.lowest);
  // Below the lowest level α tells nothing of the spectrum but its size.
  const typical = lowest + typicalAlpha < 0 ? -typicalAlpha - 2 * lowest : typicalAlpha;
  const shift = singular ? 0 : Math.max(typical, LEAST_EIGENVALUE * level(separable.zeroPoint) - lowest);
  if (fractional) {
    return {
      solve: (input, output) => fractional.inverse.apply(input, output, { shift }),
      remainder: sub(alpha, shift),
    };
  }
  const options = { shift: shift / mean, scale: 1 / mean, nullSpace: singular ? "project" : "refuse" } as const;
  return {
    solve: (input, output) => separable.precondition(input, output, options),
    remainder: diffusion || separable.single ? undefined : sub(alpha, shift),
  };
}
