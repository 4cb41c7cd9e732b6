import { type SparseMatrix, sparseMatrix } from "@sem/core";
import { elementDerivative } from "./element.js";
import type { Medium } from "./medium.js";
import { type Mesh, unknownAt } from "./mesh.js";

// At most two cells add to an entry, and a + b = b + a in floating point, so the stiffness stays exactly symmetric.

export function assembleWeights(mesh: Mesh): Float64Array {
  const weights = new Float64Array(mesh.size);
  mesh.widths.forEach((width, cell) => {
    mesh.element.weights.forEach((weight, j) => {
      const unknown = unknownAt(mesh, cell * mesh.degree + j);
      if (unknown >= 0) weights[unknown] += (weight * width) / 2;
    });
  });
  return weights;
}

/** ∫ a ℓ′ᵢ ℓ′ⱼ, and flux·robin·uv at each end. */
export function assembleStiffness(mesh: Mesh, { cellStiffness, flux }: Medium): SparseMatrix {
  const { size, robin, widths } = mesh;
  return sparseMatrix(size, size, (add) => {
    addCells(mesh, add, cellStiffness(), (cell) => 2 / widths[cell]);
    [0, size - 1].forEach((node, end) => {
      if (robin[end] > 0) add(node, node, flux[end] * robin[end]);
    });
  });
}

/**
 * Where two cells meet, their derivatives are averaged with their quadrature weights. This is M⁻¹∫ ℓᵢ ℓ′ⱼ, which is
 * skew-adjoint on Dirichlet and periodic axes.
 */
export function assembleDerivative(mesh: Mesh, weights: Float64Array): SparseMatrix {
  const local = elementDerivative(mesh.element);
  const share = (_: number, i: number, row: number): number => mesh.element.weights[i] / weights[row];
  return sparseMatrix(mesh.size, mesh.size, (add) => addCells(mesh, add, () => local, share));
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
