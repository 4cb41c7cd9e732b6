import {
  add,
  along,
  type Convergence,
  div,
  type Expression,
  type Field,
  forEachEntry,
  InputError,
  mul,
  PRECISIONS,
  type Precision,
  scoped,
  sub,
} from "@sem/core";
import type { BorderedInverse } from "@sem/direct";
import { accumulate, closureOf } from "./closure.js";
import type { Equation } from "./equation.js";

/** How a solve ended. */
export interface Outcome extends Convergence {
  readonly warnings?: readonly string[];
  readonly spectrum?: readonly [number, number];
}

/** Waits for the backend, and adds the time since the last call to one part of the solve. */
export type Charge = (part: "setup" | "compute" | "check") => Promise<void>;

/** The epsilons of error at each node that a correct direct solve may carry. */
const ROUNDING_ERRORS: Readonly<Record<Precision, number>> = { f64: 256, f32: 32 };

/**
 * Overwrites a loaded source with the solution, for a constant α. With `bordered` the field is on the closed grid. The
 * residual takes a second array.
 */
export function solveDirectly(
  equation: Equation,
  field: Field,
  { bordered, tolerance: wanted, charge }: { bordered?: BorderedInverse; tolerance?: number; charge: Charge },
): Promise<Outcome> {
  return scoped(async (scope) => {
    const closure = closureOf(equation.grid);
    const grid = bordered ? closure.closed : closure.grid;
    const inside = (value: Expression): Expression => (bordered ? mul(closure.interior, value) : value);
    await charge("compute");
    const work = scope.own(grid.field({ complex: field.complex }));
    grid.assign(work, inside(field));
    const sourceNorm = (await grid.norm(work)) || 1;
    await charge("check");

    if (bordered) bordered.apply(field);
    else invert(equation, field);
    await charge("compute");

    const solutionNorm = await grid.norm(field);
    const rowMagnitude = subtractImage(equation, field, work, bordered !== undefined);
    const plain = await grid.norm(inside(work));
    const residual = Number.isFinite(solutionNorm) ? plain / sourceNorm : Number.NaN;
    const { epsilon } = PRECISIONS[grid.precision];
    let floor = 0;
    if (residual > Math.min(wanted ?? 1, Math.sqrt(epsilon))) {
      // The residual as it would be if every row had the most rounding that a correct solve leaves.
      const byRow = await grid.norm(inside(div(work, rowMagnitude)));
      floor = (residual * ROUNDING_ERRORS[grid.precision] * epsilon * solutionNorm) / byRow;
    }
    await charge("check");
    const tolerance = wanted ?? Math.max(Math.sqrt(epsilon), floor);
    const record = { iterations: 0, residual, tolerance, solves: 1, history: [residual] };
    if (residual <= tolerance) return { converged: true, ...record };
    const mend = residual <= floor ? "Rounding allows no less; loosen the tolerance" : "Use more even cells";
    const reason = Number.isNaN(residual)
      ? `The solution overflows in ${grid.precision}. Use units in which the numbers are nearer 1.`
      : `The direct solve left the residual ${residual.toExponential(1)}, above the tolerance ${tolerance.toExponential(1)}. ${mend}.`;
    return { converged: false, reason, ...record };
  });
}

function invert({ separable, typicalAlpha: shift, singular, fractional, grid }: Equation, field: Field): void {
  try {
    if (fractional) fractional.inverse.apply(field, field, { shift });
    else separable.solve(field, field, { shift, nullSpace: singular ? "project" : "refuse" });
  } catch (error) {
    if (!(error instanceof InputError && ["shift", "potential"].includes(error.key))) throw error;
    throw new InputError(
      "alpha",
      `is at a resonance: the operator has an eigenvalue that is 0 to rounding in ${grid.precision}, so there is no ` +
        "unique solution. Change it, or the box.",
    );
  }
}

/** Leaves ±(work − the operator applied to the unknowns of u) in `work`, and gives the sum of the magnitudes in each row. */
function subtractImage(equation: Equation, u: Field, work: Field, isClosed: boolean): Expression {
  const { separable, typicalAlpha: alpha, fractional } = equation;
  const closure = closureOf(equation.grid);
  const grid = isClosed ? closure.closed : closure.grid;
  if (fractional) {
    const image = grid.field({ complex: u.complex });
    try {
      equation.apply(u, image);
      grid.assign(work, sub(work, image));
    } finally {
      image.dispose();
    }
    return separable.normBound ** fractional.exponent + Math.abs(alpha);
  }
  if (!isClosed) {
    grid.assign(work, sub(mul(alpha, u), work));
    separable.apply(u, work, { accumulate: true });
    return add(Math.abs(alpha), separable.rowMagnitude);
  }
  if (alpha !== 0) grid.assign(work, sub(work, mul(alpha, u)));
  const magnitudes = separable.axisMatrices.map((own, axis) => {
    const matrix = closure.padded(own, axis);
    accumulate(work, u, axis, { ...matrix, values: matrix.values.map((value) => -value) });
    const sums = new Float64Array(matrix.rows);
    forEachEntry(matrix, (row, _, value) => {
      sums[row] += Math.abs(value);
    });
    return along(
      axis,
      sums.map((sum) => sum || separable.zeroPoint),
    );
  });
  return add(Math.abs(alpha), ...magnitudes);
}
