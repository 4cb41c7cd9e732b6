import {
  type Axis,
  call,
  contract,
  div,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  matrixVector,
  PRECISIONS,
  scoped,
  sub,
} from "@sem/core";
import type { Separable } from "@sem/direct";
import { total, volumeOf } from "./nodes.js";

/** Nodes through which a polynomial is laid, to judge the axis's own interpolation by. */
const WINDOW = 8;
/** At a jump or a kink, the two interpolants differ by several times less than they err. */
const SAFETY = 6;
/** No grid is so coarse that it explains a mean above this share of the mean magnitude. */
const LARGEST_MEAN = 0.25;

/** Whether the operator takes constants to zero, as with V = 0 and only Neumann or periodic ends. */
export function annihilatesConstants({ axisMatrices, potentialMinimum, zeroPoint }: Separable): boolean {
  if (Math.abs(potentialMinimum) > 16 * Number.EPSILON * zeroPoint) return false;
  return axisMatrices.every((matrix) => {
    const [sums, magnitudes] = [new Float64Array(matrix.rows), new Float64Array(matrix.rows)];
    forEachEntry(matrix, (row, _, value) => {
      sums[row] += value;
      magnitudes[row] += Math.abs(value);
    });
    return sums.every((sum, row) => Math.abs(sum) <= 64 * Number.EPSILON * magnitudes[row]);
  });
}

/**
 * Subtracts the mean from the source of an operator that annihilates constants, and returns a note for the user. Throws
 * if the mean is more than the grid's quadrature can have got wrong, because then there is no solution.
 */
export async function removeMean(grid: Grid, source: Field): Promise<string> {
  const [re, im, typical] = await meansOf(grid, source);
  const mean = Math.hypot(re, im);
  const shown = source.complex ? `of modulus ${mean.toPrecision(3)}` : re.toPrecision(3);
  const rounding = 64 * PRECISIONS[grid.precision].epsilon * typical;
  if (mean > rounding && (mean > LARGEST_MEAN * typical || mean > rounding + (await meanError(grid, source)))) {
    throw new InputError(
      "source",
      `has the mean ${shown}, but with no potential and only Neumann or periodic ends a solution exists only if the ` +
        "mean is 0. Subtract the mean, add a potential, or use a Dirichlet end; if the exact mean is 0, refine the grid.",
    );
  }
  subtract(grid, source, re, im);
  const removed = mean > rounding ? ` The source's mean ${shown} is within the grid's error, and was removed.` : "";
  return `The operator is singular: any constant may be added to the solution. This is the one of mean 0.${removed}`;
}

/** Subtracts from a solution whatever mean an iteration has let in. */
export async function centre(grid: Grid, solution: Field): Promise<void> {
  const [re, im] = await meansOf(grid, solution);
  subtract(grid, solution, re, im);
}

/** The means of the real part, the imaginary part and the modulus. */
async function meansOf(grid: Grid, field: Field): Promise<number[]> {
  const volume = volumeOf(grid);
  const size = (await grid.norm(field)) / Math.sqrt(volume);
  const scaled = div(field, size || 1);
  const { real, imaginary, modulus } = await grid.compute({
    integrals: { real: call("real", scaled), imaginary: call("imag", scaled), modulus: call("abs", scaled) },
  });
  return [real, imaginary, modulus].map((integral) => (size * integral) / volume);
}

function subtract(grid: Grid, field: Field, re: number, im: number): void {
  grid.assign(field, sub(field, field.complex ? call("complex", re, im) : re));
}

/** An estimate from above of the quadrature error in the mean. Each axis errs on the mean over the others. */
async function meanError(grid: Grid, source: Field): Promise<number> {
  const means = grid.axes.map(({ size, weights }) => {
    const length = total(weights);
    return { rows: 1, columns: size, values: weights.map((weight) => weight / length) };
  });
  let error = 0;
  for (const [k, axis] of grid.axes.entries()) {
    const others = means.map((matrix, j) => (j === k ? undefined : matrix));
    const values = await scoped((scope) => scope.own(contract(source, others)).read());
    const parts = source.complex ? 2 : 1;
    for (let part = 0; part < parts; part++) {
      const line = axis.nodes.map((_, i) => values[parts * i + part]);
      error += interpolationError(axis, line) / total(axis.weights);
    }
  }
  return SAFETY * error;
}

/** About ∫ |g − its interpolant|, which bounds the quadrature error, from the gap between two interpolants. */
function interpolationError(axis: Axis, values: Float64Array): number {
  const { nodes, range, size } = axis;
  // A periodic axis has no node at its right end.
  const ends = range[1] > nodes[size - 1] ? Float64Array.of(...nodes.subarray(1), range[1]) : nodes.subarray(1);
  const middles = ends.map((end, i) => (nodes[i] + end) / 2);
  const own = matrixVector(axis.interpolation(middles), values);
  const width = Math.min(WINDOW, size);
  const gaps = middles.map((x, i) => {
    const first = Math.min(Math.max(i + 1 - WINDOW / 2, 0), size - width);
    let value = 0;
    for (let a = first; a < first + width; a++) {
      let term = values[a];
      for (let b = first; b < first + width; b++) if (b !== a) term *= (x - nodes[b]) / (nodes[a] - nodes[b]);
      value += term;
    }
    return Math.abs(value - own[i]) * (ends[i] - nodes[i]);
  });
  return total(gaps);
}
