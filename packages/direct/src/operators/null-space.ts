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
import { measureAt } from "@sem/core/internal";
import type { Separable } from "./separable.js";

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

/** What Neumann data let in through one face: `factor` times the integral of `field`. */
export interface Inflow {
  /** The face: a grid whose axis across it is discrete, with one node of weight 1. */
  readonly grid: Grid;
  /** The data. */
  readonly field: Field;
  /** Their factor in the weak form. */
  readonly factor: number;
}

/**
 * Subtracts from the source of an operator that annihilates constants the mean that it has together with the `inflows`,
 * and returns a note for the user. Throws if that is more than the grid's quadrature can have got wrong, because then
 * there is no solution.
 */
export async function removeMean(grid: Grid, source: Field, inflows: readonly Inflow[] = []): Promise<string> {
  const parts = [{ grid, field: source, factor: 1 }, ...inflows];
  const shares = parts.map((part) => (part.factor * part.grid.volume) / grid.volume);
  const means: number[][] = [];
  for (const [k, part] of parts.entries()) means.push((await meansOf(part.grid, part.field)).map((m) => shares[k] * m));
  const [re, im, typical] = [0, 1, 2].map((j) => total(means.map((own) => own[j])));
  const show = (a: number, b: number): string =>
    source.complex ? `of modulus ${Math.hypot(a, b).toPrecision(3)}` : a.toPrecision(3);
  const mean = Math.hypot(re, im);
  const rounding = 64 * PRECISIONS[grid.precision].epsilon * typical;
  let allowed = rounding;
  for (const [k, part] of parts.entries()) {
    if (mean > allowed) allowed += shares[k] * (await meanError(part.grid, part.field));
  }
  if (mean > Math.min(allowed, LARGEST_MEAN * typical)) {
    const [ownRe, ownIm] = means[0];
    throw new InputError(
      "source",
      inflows.length === 0
        ? `has the mean ${show(re, im)}, but with no potential and only Neumann or periodic ends a solution exists only ` +
            "if the mean is 0. Subtract the mean, add a potential, or use a Dirichlet end; if the exact mean is 0, refine the grid."
        : `has the mean ${show(ownRe, ownIm)}, and the Neumann data let in a flux ${show(re - ownRe, im - ownIm)} per unit ` +
            "volume, but with no potential and only Neumann or periodic ends a solution exists only if the two add up to 0. " +
            "Balance them (the data are outward derivatives), add a potential, or use a Dirichlet end; if they balance exactly, refine the grid.",
    );
  }
  subtract(grid, source, re, im);
  const what = `The source's mean ${show(re, im)}${inflows.length > 0 ? ", with the Neumann data," : ""}`;
  const removed = mean > rounding ? ` ${what} is within the grid's error, and was removed.` : "";
  return `The operator is singular: any constant may be added to the solution. This is the one of mean 0.${removed}`;
}

/** Subtracts from a solution whatever mean an iteration has let in. */
export async function centre(grid: Grid, solution: Field): Promise<void> {
  const [re, im] = await meansOf(grid, solution);
  subtract(grid, solution, re, im);
}

/** The means of the real part, the imaginary part and the modulus. */
async function meansOf(grid: Grid, field: Field): Promise<number[]> {
  const { volume } = grid;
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
    if (axis.discrete) continue;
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
    return Math.abs(value - own[i]) * (ends[i] - nodes[i]) * measureAt(axis, x);
  });
  return total(gaps);
}

function total(values: readonly number[] | Float64Array): number {
  return [...values].reduce((sum, value) => sum + value, 0);
}
