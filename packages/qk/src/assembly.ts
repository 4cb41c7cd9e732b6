import { type SparseMatrix, sparseMatrix } from "@sem/core";
import { elementDerivative, elementStiffness } from "./element.js";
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

export function assembleStiffness(mesh: Mesh): SparseMatrix {
  return assemble(mesh, elementStiffness(mesh.element), (cell) => 2 / mesh.widths[cell]);
}

/**
 * Where two cells meet, their derivatives are averaged with their quadrature weights. This is M⁻¹∫ ℓᵢ ℓ′ⱼ, which is
 * skew-adjoint on Dirichlet and periodic axes.
 */
export function assembleDerivative(mesh: Mesh, weights: Float64Array): SparseMatrix {
  return assemble(mesh, elementDerivative(mesh.element), (_, i, row) => mesh.element.weights[i] / weights[row]);
}

/** Adds up the element's matrix over the cells, with its row i, which is the unknown `row`, times `scale`. */
function assemble(
  mesh: Mesh,
  local: Float64Array,
  scale: (cell: number, i: number, row: number) => number,
): SparseMatrix {
  const { cells, degree, size } = mesh;
  return sparseMatrix(size, size, (add) => {
    for (let cell = 0; cell < cells; cell++) {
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
  });
}
