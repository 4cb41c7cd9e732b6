import { type SparseMatrix, sparseMatrix } from "@sem/core";
import { measureAt } from "@sem/core/internal";
import { elementDerivative } from "./element.js";
import type { Medium } from "./medium.js";
import { byElement, type Mesh, unknownAt } from "./mesh.js";

// At most two cells add to an entry, and a + b = b + a in floating point, so the stiffness stays exactly symmetric.

/** ∫ f ℓᵢ by the cells' own rules, for an f that is given at node j of each cell. Without it, the weights. */
export function assembleWeights(mesh: Mesh, f: (cell: number, j: number) => number = () => 1): Float64Array {
  const weights = new Float64Array(mesh.size);
  const ruleOf = byElement(mesh, (element) => element.weights);
  mesh.widths.forEach((width, cell) => {
    ruleOf(cell).forEach((weight, j) => {
      const point = cell * mesh.degree + j;
      const unknown = unknownAt(mesh, point);
      if (unknown >= 0) weights[unknown] += ((weight * width) / 2) * measureAt(mesh, mesh.points[point]) * f(cell, j);
    });
  });
  return weights;
}

/** ∫ a ℓ′ᵢ ℓ′ⱼ, with flux·robin·uv at each end and the term a·m²/r² of a winding number. */
export function assembleStiffness(mesh: Mesh, { cellStiffness, flux, at }: Medium): SparseMatrix {
  const { size, robin, widths, radial, points, first } = mesh;
  return sparseMatrix(size, size, (add) => {
    addCells(mesh, add, cellStiffness(), (cell) => 2 / widths[cell]);
    [0, size - 1].forEach((node, end) => {
      if (robin[end] > 0) add(node, node, flux[end] * robin[end]);
    });
    if (!radial?.winding) return;
    for (const [i, weight] of assembleWeights(mesh, at).entries()) {
      add(i, i, weight * (radial.winding / points[first + i]) ** 2);
    }
  });
}

/**
 * Where two cells meet, their derivatives are averaged with their quadrature weights. This is M⁻¹∫ ℓᵢ ℓ′ⱼ, which is
 * skew-adjoint on Dirichlet and periodic axes that are not radial.
 */
export function assembleDerivative(mesh: Mesh, weights: Float64Array): SparseMatrix {
  const ruleOf = byElement(mesh, (element) => element.weights);
  const share = (cell: number, i: number, row: number): number =>
    (ruleOf(cell)[i] * measureAt(mesh, mesh.points[cell * mesh.degree + i])) / weights[row];
  return sparseMatrix(mesh.size, mesh.size, (add) => addCells(mesh, add, byElement(mesh, elementDerivative), share));
}

/** Adds up the matrices of the cells, with row i of each, which is the unknown `row`, times `scale`. */
function addCells(
  mesh: Mesh,
  add: (row: number, column: number, value: number) => void,
  matrixOf: (cell: number) => Float64Array,
  scale: (cell: number, i: number, row: number) => number,
): void {
  const { cells, degree } = mesh;
  for (let cell = 0; cell < cells; cell++) {
    const local = matrixOf(cell);
    for (let i = 0; i <= degree; i++) {
      const row = unknownAt(mesh, cell * degree + i);
      if (row < 0) continue;
      const factor = scale(cell, i, row);
      for (let j = 0; j <= degree; j++) {
        const column = unknownAt(mesh, cell * degree + j);
        if (column >= 0) add(row, column, factor * local[i * (degree + 1) + j]);
      }
    }
  }
}
