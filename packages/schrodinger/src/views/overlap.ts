import { type Axis, forEachEntry, type Matrix, sparseMatrix } from "@sem/core";
import { measureAt } from "@sem/core/internal";
import { total } from "../nodes.js";

/** Between two nodes a squared interpolant has about one wave, which this many Gauss points integrate to rounding. */
const GAUSS_POINTS = 10;

/** A row of a matrix, as pairs of a column and a value. */
export type Row = [number, number][];

/** The stored entries of each row. */
export function rowsOf(matrix: Matrix): Row[] {
  const rows = Array.from({ length: matrix.rows }, (): Row => []);
  forEachEntry(matrix, (row, column, value) => rows[row].push([column, value]));
  return rows;
}

/** The nodes, and the ends of the axis where those are finite. */
export function breakpoints({ nodes, range }: Axis): number[] {
  return [...new Set([range[0], ...nodes, range[1]])].filter(Number.isFinite);
}

/** The mean quadrature weight. */
export function meanWeight({ weights }: Axis): number {
  return total(weights) / weights.length;
}

/**
 * The matrix R with ∫ |interpolant of u|² = meanWeight·|Ru|². The axis's own weights miss that integral by some per
 * cent on a coarse grid. On the whole line they are a Gauss rule, and exact.
 */
export function overlapRoot(axis: Axis): Matrix {
  const { size, weights, range } = axis;
  const unit = meanWeight(axis);
  if (!range.every(Number.isFinite)) {
    return sparseMatrix(size, size, (put) => {
      for (let i = 0; i < size; i++) put(i, i, Math.sqrt(weights[i] / unit));
    });
  }
  // Cholesky's LLᵀ, in place. lower[i][j] is the entry (i, i − j), and no row grows.
  const lower = overlaps(axis, unit);
  lower.forEach((row, i) => {
    for (let j = row.length - 1; j >= 0; j--) {
      const other = lower[i - j];
      let rest = row[j];
      for (let k = 1; k < Math.min(other.length, row.length - j); k++) rest -= row[j + k] * other[k];
      row[j] = j === 0 ? Math.sqrt(rest) : rest / other[0];
    }
  });
  return sparseMatrix(size, size, (put) => {
    for (const [i, row] of lower.entries()) for (const [j, value] of row.entries()) put(i - j, i, value);
  });
}

/** ∫ φᵢφⱼ/unit for the basis functions of the axis: each row from its diagonal back to its first entry. */
function overlaps(axis: Axis, unit: number): number[][] {
  const lower = Array.from({ length: axis.size }, (): number[] => []);
  const rule = gaussRule(GAUSS_POINTS);
  const ends = breakpoints(axis);
  for (let gap = 1; gap < ends.length; gap++) {
    const half = (ends[gap] - ends[gap - 1]) / 2;
    const positions = rule.map(({ node }) => ends[gap - 1] + half * (1 + node));
    rowsOf(axis.interpolation(positions)).forEach((row, point) => {
      const weight = (rule[point].weight * half * measureAt(axis, positions[point])) / unit;
      for (const [i, first] of row) {
        while (lower[i].length <= i - row[0][0]) lower[i].push(0);
        for (const [j, second] of row) if (j <= i) lower[i][i - j] += weight * first * second;
      }
    });
  }
  return lower;
}

/** The Gauss–Legendre rule on [−1, 1], by Newton's method. */
function gaussRule(count: number): { node: number; weight: number }[] {
  return Array.from({ length: count }, (_, i) => {
    let node = Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let step = 0; step < 6; step++) {
      let [below, value] = [1, node];
      for (let n = 2; n <= count; n++) [below, value] = [value, ((2 * n - 1) * node * value - (n - 1) * below) / n];
      slope = (count * (below - node * value)) / (1 - node * node);
      node -= value / slope;
    }
    return { node, weight: 2 / ((1 - node * node) * slope * slope) };
  });
}
