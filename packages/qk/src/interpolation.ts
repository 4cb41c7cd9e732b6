import { InputError, type SparseMatrix, sparseMatrix } from "@sem/core";
import { byElement, type Mesh, unknownAt } from "./mesh.js";

/** Evaluates the polynomial of each position's cell by the barycentric formula Σ uⱼλⱼ/(x − xⱼ) / Σ λⱼ/(x − xⱼ). */
export function interpolation(mesh: Mesh, positions: ArrayLike<number>): SparseMatrix {
  if (typeof positions !== "object" || !Number.isInteger(positions?.length)) {
    throw new InputError("points", "is not a list; give an array of positions.");
  }
  const { degree, points } = mesh;
  const weightsOf = byElement(mesh, ({ barycentric }) => barycentric);
  const terms = new Float64Array(degree + 1);
  return sparseMatrix(positions.length, mesh.size, (add) => {
    for (let row = 0; row < positions.length; row++) {
      const x = withinRange(mesh, positions[row]);
      const cell = cellOf(mesh, x);
      const start = cell * degree;
      let nearest = Infinity;
      for (let j = 0; j <= degree; j++) nearest = Math.min(nearest, Math.abs(x - points[start + j]));
      let sum = 0;
      for (let j = 0; j <= degree; j++) {
        // Scaled by the least distance, no term overflows; on a node, all but one vanish.
        const distance = x - points[start + j];
        terms[j] = weightsOf(cell)[j] * (distance === 0 ? 1 : nearest / distance);
        sum += terms[j];
      }
      for (let j = 0; j <= degree; j++) {
        const column = unknownAt(mesh, start + j);
        if (column >= 0 && terms[j] !== 0) add(row, column, terms[j] / sum);
      }
    }
  });
}

/** Wraps a position on a periodic axis, and moves one that rounding has put past an end onto that end. */
export function withinRange({ range: [left, right], periodic }: Mesh, x: number): number {
  if (!Number.isFinite(x)) throw new InputError("points", `has ${x}; use finite numbers.`);
  if (x >= left && x <= right) return x;
  const length = right - left;
  const wrapped = periodic ? left + ((((x - left) % length) + length) % length) : x;
  const clamped = Math.min(Math.max(wrapped, left), right);
  const rounding = 1e-12 * length + 4 * Number.EPSILON * Math.abs(clamped);
  if (Math.abs(wrapped - clamped) <= rounding) return clamped;
  throw new InputError("points", `has ${x}, which is outside the axis; use positions from ${left} to ${right}.`);
}

/** The cell that holds a position. An edge belongs to the cell on its right. */
export function cellOf({ cells, degree, points }: Mesh, x: number): number {
  let [low, high] = [0, cells - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (points[middle * degree] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}
