import { add, along, div, type Expression, type Field, InputError, mul, sub } from "@sem/core";
import { rowMagnitudes } from "@sem/core/internal";
import type { BorderedInverse } from "@sem/direct";
import type { DirectMethod, ResidualNorms } from "@sem/pcg/internal";
import { accumulate, closureOf } from "./closure.js";
import type { Equation } from "./equation.js";

/** The solve in place for a constant α. With `bordered` the field is on the closed grid. The residual takes a second array. */
export function directMethod(equation: Equation, bordered?: BorderedInverse): DirectMethod {
  const closure = closureOf(equation.grid);
  const grid = bordered ? closure.closed : closure.grid;
  const inside = (value: Expression): Expression => (bordered ? mul(closure.interior, value) : value);
  return {
    space: grid,
    async keep(source, scope) {
      const work = scope.own(grid.field({ complex: source.complex }));
      grid.assign(work, inside(source));
      const residual = async (solution: Field): Promise<ResidualNorms> => {
        const rowMagnitude = subtractImage(equation, solution, work, bordered !== undefined);
        return { plain: await grid.norm(inside(work)), byRow: () => grid.norm(inside(div(work, rowMagnitude))) };
      };
      return { norm: await grid.norm(work), share: 1, residual };
    },
    invert: (field) => (bordered ? bordered.apply(field) : invert(equation, field)),
  };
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
    return along(
      axis,
      rowMagnitudes(matrix).map((sum) => sum || separable.zeroPoint),
    );
  });
  return add(Math.abs(alpha), ...magnitudes);
}
