import { forEachEntry } from "@sem/core";
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

export const BOUNDARIES = ["dirichlet", "neumann", "periodic", ["dirichlet", "neumann"], ["neumann", "dirichlet"]];

export function dense(matrix) {
  const result = Matrix.zeros(matrix.rows, matrix.columns);
  forEachEntry(matrix, (row, column, value) => result.set(row, column, value));
  return result;
}

/** The eigenvalues of M⁻¹S, ascending. */
export function spectrum(axis) {
  const roots = Array.from(axis.weights, Math.sqrt);
  const symmetric = dense(axis.stiffness()).divRowVector(roots).divColumnVector(roots);
  return new EigenvalueDecomposition(symmetric, { assumeSymmetric: true }).realEigenvalues.sort((a, b) => a - b);
}

export function largestError(actual, expected) {
  return actual.reduce((most, value, k) => Math.max(most, Math.abs(value - expected[k])), 0);
}

export const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((k) => min + ((max - min) * k) / 1e6);

export const anyEdges = fc
  .tuple(between(-2, 1), fc.array(between(0.05, 1), { minLength: 1, maxLength: 5 }))
  .map(([left, widths]) => [0, ...widths].map((_, k) => widths.slice(0, k).reduce((a, b) => a + b, left)));
