import { abs2, add, call, div, type Expression, mul, type Preconditioner, type Scope, sub } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import type { KrylovIteration } from "@sem/pcg/internal";
import type { Adaptive } from "./adaptive.js";

/** The least eigenvalue of a preconditioner, in units of the zero-point energy. */
const LEAST_EIGENVALUE = 1e-3;

/** The iteration for H, preconditioned by its separable part or else by `rival`. `adaptive` goes with `amp-pcg`. */
export function krylovIteration(H: SplitOperator, rival?: Preconditioner, adaptive?: Adaptive): KrylovIteration {
  return {
    operator: H,
    async definite() {
      if (rival) return { preconditioner: rival, adaptive };
      const shift = await definiteShift(H);
      if (shift === undefined) return undefined;
      const operator = adaptive?.single?.operator;
      const single = operator && { operator, preconditioner: shiftedInverse(operator, shift, "project") };
      return { preconditioner: shiftedInverse(H, shift), adaptive: single ? { ...adaptive, single } : adaptive };
    },
    indefinite: async (scope) => rival ?? absoluteInverse(H, scope),
  };
}

/** The shift that makes the separable part safely positive. There is none if H is plainly indefinite. */
async function definiteShift(H: SplitOperator): Promise<number | undefined> {
  const { separable, remainder = 0 } = H;
  const least = LEAST_EIGENVALUE * separable.zeroPoint;
  if (separable.lowest >= least) return 0;
  const energy = separable.lowest + separable.zeroPoint * (await groundMean(H, div(remainder, separable.zeroPoint)));
  return energy < 0 ? undefined : Math.max(energy, least) - separable.lowest;
}

/** (A₁ + shift)⁻¹. A copy in f32 leaves out a mode that it cannot tell from 0, which the restart in f64 then mends. */
function shiftedInverse(H: SplitOperator, shift: number, nullSpace?: "project"): Preconditioner {
  const { separable, remainder = 0 } = H;
  return {
    solve: (input, output) => separable.solve(input, output, { shift, nullSpace }),
    remainder: H.coupling ? undefined : sub(remainder, shift),
  };
}

/**
 * (|A₁| + c)⁻¹, for MINRES, which gathers the spectrum near ±1 however many eigenvalues are negative. The remainder moves
 * the eigenvalues of A₁ by about c, so that those within c of zero cannot be trusted.
 */
async function absoluteInverse(H: SplitOperator, scope: Scope): Promise<Preconditioner> {
  const { separable, remainder = 0 } = H;
  const { zeroPoint } = separable;
  const spread = Math.sqrt(await groundMean(H, abs2(div(remainder, zeroPoint))));
  const margin = Math.max(spread, LEAST_EIGENVALUE) * zeroPoint;
  return { solve: scope.own(separable.functionOf((lambda) => div(1, add(call("abs", lambda), margin)))).apply };
}

/** The mean of a value in the ground state of the separable part. */
async function groundMean({ grid, separable }: SplitOperator, value: Expression): Promise<number> {
  const { volume } = grid;
  // Scaled to be of order 1 in any units.
  const density = abs2(mul(Math.sqrt(volume), separable.modes(1)[0].state));
  return (await grid.integrate(mul(value, density))) / volume;
}
