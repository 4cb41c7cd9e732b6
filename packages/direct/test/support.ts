import { forEachEntry, grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { separable } from "../src/index.js";

/** The operator with one potential function for each axis, and its dense eigensystem from an independent solver. */
export async function withOracle(axes, functions, { kinetic = axes.map(() => 1), precision = "f64" } = {}) {
  const space = grid(await cpuReference(), Object.fromEntries(axes.map((axis, k) => [`x${k}`, axis])), { precision });
  const potentials = axes.map((axis, k) => axis.nodes.map(functions[k]));
  let [sum, roots] = [Matrix.zeros(1, 1), [1]];
  axes.forEach((axis, k) => {
    const { weights, size } = axis;
    const term = Matrix.diag([...potentials[k]]);
    forEachEntry(axis.stiffness(), (i, j, value) => {
      term.set(i, j, term.get(i, j) + (kinetic[k] * value) / Math.sqrt(weights[i] * weights[j]));
    });
    sum = sum.kroneckerProduct(Matrix.eye(size)).add(Matrix.eye(sum.rows).kroneckerProduct(term));
    roots = roots.flatMap((root) => [...weights].map((weight) => root * Math.sqrt(weight)));
  });
  const { realEigenvalues: values, eigenvectorMatrix: q } = new EigenvalueDecomposition(sum, { assumeSymmetric: true });
  const oracle = (f, u) => {
    const modes = q.transpose().mmul(Matrix.columnVector(roots.map((root, i) => root * u[i])));
    return q
      .mmul(modes.mulColumnVector(values.map(f)))
      .to1DArray()
      .map((value, i) => value / roots[i]);
  };
  return { space, operator: await separable(space, { kinetic, potentials }), values, oracle };
}

export const rough = (size) => Array.from({ length: size }, (_, i) => Math.sin(i * i + 1) + 0.3);

/** The largest difference over the largest expected value. */
export function distance(found, expected) {
  return Math.max(...expected.map((value, i) => Math.abs(value - found[i]))) / Math.max(...expected.map(Math.abs));
}
