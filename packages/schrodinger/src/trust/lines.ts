import { contract, type Field, type Grid, type Matrix, sparseMatrix } from "@sem/core";

/** About this many values are read for each axis, on no fewer lines than FEWEST_LINES. */
const VALUES = 2 ** 11;
const FEWEST_LINES = 24;
/** A grid up to this size is read whole. */
const SMALL = 5000;

/**
 * For each axis, some functions along it whose squares add up to about ∫ |field|² over the other axes. Each is a sum of
 * the field's own lines with random signs, so unlike a choice of lines they cannot miss a narrow state. On a small grid
 * they are the lines themselves. It takes two passes over the field, and a small part of its memory.
 */
export async function sketchLines(grid: Grid, field: Field): Promise<Float64Array[][]> {
  if (grid.size <= SMALL || grid.shape.length === 1) return wholeLines(grid, field);
  const lines = Math.max(VALUES / Math.max(...grid.shape), FEWEST_LINES);
  const rows = Math.max(Math.round(lines ** (1 / (grid.shape.length - 1))), 2);
  const sketches = grid.axes.map(({ weights }, k) => sketch(weights, rows, k));
  const visit = async (part: Field, axes: readonly number[]): Promise<Float64Array[][]> => {
    if (axes.length === 1) return [linesOf(await part.read(), part, axes[0])];
    const halves = [axes.slice(0, axes.length >> 1), axes.slice(axes.length >> 1)];
    const found: Float64Array[][] = [];
    for (const [side, kept] of halves.entries()) {
      const matrices = sketches.map((matrix, k) => (halves[1 - side].includes(k) ? matrix : undefined));
      const smaller = matrices.some(Boolean) ? contract(part, matrices) : part;
      try {
        found.push(...(await visit(smaller, kept)));
      } finally {
        if (smaller !== part) smaller.dispose();
      }
    }
    return found;
  };
  return visit(field, [...grid.shape.keys()]);
}

/** All the lines, each times the root of its weight. */
async function wholeLines({ axes }: Grid, field: Field): Promise<Float64Array[][]> {
  const values = await field.read();
  return axes.map((_, k) => {
    let roots = [1];
    for (const { weights } of axes.toSpliced(k, 1)) {
      roots = roots.flatMap((root) =>
        Array.from(weights, (weight) => root * Math.sqrt(weight / weights[weights.length >> 1])),
      );
    }
    const parts = field.complex ? 2 : 1;
    return linesOf(values, field, k).map((line, j) => line.map((value) => value * roots[Math.floor(j / parts)]));
  });
}

/** Deals the nodes out to the rows, with a random sign and the root of their share of the weight. */
function sketch(weights: Float64Array, most: number, axis: number): Matrix | undefined {
  if (weights.length <= 2) return undefined;
  const rows = Math.min(most, Math.max(weights.length >> 2, 2));
  const largest = weights.reduce((a, b) => Math.max(a, b));
  let seed = 12345 + 6789 * axis;
  return sparseMatrix(rows, weights.length, (put) =>
    weights.forEach((weight, j) => {
      seed = (seed * 48271) % 2147483647;
      // Unequal magnitudes keep the mirror images in a symmetric state from cancelling.
      const uniform = seed / 2 ** 30 - 1;
      const factor = uniform + Math.sign(uniform) / 2;
      put(j % rows, j, factor * Math.sqrt(weight / largest));
    }),
  );
}

/** The lines along one axis, with real and imaginary parts apart, scaled so that the largest value is 1. */
function linesOf(values: Float32Array | Float64Array, { shape, complex }: Field, axis: number): Float64Array[] {
  const length = shape[axis];
  const stride = shape.slice(axis + 1).reduce((product, size) => product * size, complex ? 2 : 1);
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return Array.from({ length: values.length / length }, (_, index) => {
    const first = (index % stride) + Math.floor(index / stride) * stride * length;
    const line = new Float64Array(length);
    for (let i = 0; i < length; i++) line[i] = values[first + i * stride] / largest;
    return line;
  });
}
