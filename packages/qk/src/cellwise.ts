import { type Axis, type SparseMatrix, sparseMatrix } from "@sem/core";
import { measureAt } from "@sem/core/internal";
import { assembleWeights } from "./assembly.js";
import { elementDerivative, gauss, lagrange } from "./element.js";
import { cellOf, withinRange } from "./interpolation.js";
import { byElement, type Mesh, unknownAt } from "./mesh.js";

/** The stiffness as a sum over the Gauss points of the cells. `weights` are those of the unknowns. */
export function cellwise(mesh: Mesh, weights: Float64Array): ReturnType<Required<Axis>["cellwise"]> {
  const { cells, degree, points, widths, coefficient, robin } = mesh;
  const rule = gauss(degree + 1);
  const cellAt = (place: number): number => Math.floor(place / (degree + 1));
  // They are placed as for the stiffness, so that a coefficient is asked for the same points.
  const positions = new Float64Array(cells * (degree + 1)).map((_, place) => {
    const cell = cellAt(place);
    return points[(cell + 1) * degree] - (widths[cell] * (1 - rule.nodes[place % (degree + 1)])) / 2;
  });
  const densities = positions.map((x, place) => {
    const value = typeof coefficient === "function" ? coefficient(x) : (coefficient?.[cellAt(place)] ?? 1);
    return ((rule.weights[place % (degree + 1)] * widths[cellAt(place)]) / 2) * value * measureAt(mesh, x);
  });
  const fromLeft = assembleWeights(mesh, (_, j) => (j === 0 ? 0 : j === degree ? 1 : 0.5));
  const leftShares = fromLeft.map((weight, i) => weight / weights[i]);
  return { positions, weights: densities, robin, leftShares, slopes: (at) => slopes(mesh, at) };
}

function slopes(mesh: Mesh, positions: ArrayLike<number>): SparseMatrix {
  const { degree, points, widths } = mesh;
  const referenceOf = byElement(mesh, (element) => ({ element, derivative: elementDerivative(element) }));
  return sparseMatrix(positions.length, mesh.size, (add) => {
    for (let row = 0; row < positions.length; row++) {
      const x = withinRange(mesh, positions[row]);
      const cell = cellOf(mesh, x);
      const { element, derivative } = referenceOf(cell);
      const values = lagrange(element, 1 - (2 * (points[(cell + 1) * degree] - x)) / widths[cell]);
      for (let j = 0; j <= degree; j++) {
        const column = unknownAt(mesh, cell * degree + j);
        const slope = values.reduce((sum, value, i) => sum + value * derivative[i * (degree + 1) + j], 0);
        if (column >= 0) add(row, column, (2 * slope) / widths[cell]);
      }
    }
  });
}
