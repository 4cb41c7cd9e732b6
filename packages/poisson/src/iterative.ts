import { type Field, sub } from "@sem/core";
import { centre } from "@sem/direct/internal";
import { type KrylovOptions, minres, type Preconditioner, pcg } from "@sem/pcg";
import type { Outcome } from "./direct.js";
import type { Equation } from "./equation.js";

/** The least eigenvalue of a preconditioner, as a share of the scale of the low ones. */
const LEAST_EIGENVALUE = 1e-3;

/** Conjugate gradients, and MINRES if it is named, or if no method is and the operator turns out to be indefinite. */
export async function solveIteratively(
  equation: Equation,
  source: Field,
  solution: Field,
  { method, ...options }: KrylovOptions & { readonly method?: "pcg" | "minres" },
): Promise<Outcome> {
  const setup = { ...options, preconditioner: preconditionerOf(equation) };
  const indefinite = method === "minres" || options.checkpoint?.saved?.state.stage === "minres";
  const { failure, ...first } = await (indefinite ? minres : pcg)(equation, source, solution, setup);
  let outcome: Outcome = first;
  if (failure === "indefinite" && method === undefined) {
    const maxIterations = options.maxIterations && options.maxIterations - first.iterations;
    const { failure: _, ...second } = await minres(equation, source, solution, {
      ...setup,
      maxIterations,
      warmStart: false,
    });
    const history = [...first.history.slice(0, -1), ...second.history];
    outcome = { ...second, history, iterations: history.length - 1, solves: first.solves + second.solves };
  }
  if (equation.singular) await centre(equation.grid, solution);
  return outcome;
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
