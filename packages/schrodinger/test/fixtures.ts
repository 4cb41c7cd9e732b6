import { forEachEntry, grid, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { qk } from "@sem/qk";
import { Matrix, solve } from "ml-matrix";

/** The cube [−half, half] in the named coordinates. */
export async function box(names, half, degree, cells, { boundary, precision, backend } = {}) {
  const axis = qk({ range: [-half, half], degree, cells, boundary });
  const axes = Object.fromEntries(names.split(" ").map((name) => [name, axis]));
  return grid(backend ?? (await cpuReference()), axes, { precision });
}

/** A small grid with no symmetry, whose axes differ in size and ends. */
export async function lopsided(precision = "f64") {
  const x = qk({ edges: [-2, -0.5, 0.2, 3], degree: 4, boundary: ["dirichlet", "neumann"] });
  const y = qk({ range: [-1, 2], degree: 3, cells: 3 });
  return grid(await cpuReference(), { x, y }, { precision });
}

/** The values of a function of x and y, in C order. */
export function nodal({ axes: [x, y] }, f) {
  return [...x.nodes].flatMap((a) => [...y.nodes].map((b) => f(a, b)));
}

/** −κΔ + V on a 2D grid, assembled from the axes alone. */
export function denseHamiltonian(space, potential, kinetic = [1, 1]) {
  const [x, y] = space.axes.map((axis, k) => {
    const matrix = Matrix.zeros(axis.size, axis.size);
    forEachEntry(axis.stiffness(), (i, j, value) => matrix.set(i, j, (kinetic[k] * value) / axis.weights[i]));
    return matrix;
  });
  return x
    .kroneckerProduct(Matrix.eye(y.rows))
    .add(Matrix.eye(x.rows).kroneckerProduct(y))
    .add(Matrix.diag(nodal(space, potential)));
}

export function denseSolve(matrix, source) {
  return solve(matrix, Matrix.columnVector(source)).to1DArray();
}

/** The largest difference over the largest expected value. */
export function distance(values, expected) {
  return Math.max(...expected.map((value, i) => Math.abs(value - values[i]))) / Math.max(...expected.map(Math.abs));
}

/** The relative error in the quadrature norm. */
export async function errorOf(space, solution, formula) {
  const exact = parseFormula(formula, { coordinates: space.names });
  return (await space.norm(sub(solution, exact))) / (await space.norm(exact));
}

/** Returns a function that gives the most memory that has been in use since, in full-size arrays. */
export function watchMemory({ backend, size, precision }) {
  const { driver, freeMemory } = backend;
  const allocate = driver.allocate.bind(driver);
  const bytes = precision === "f64" ? 8 : 4;
  let peak = 0;
  driver.allocate = (layout, storage) => {
    const share = storage ? 2 / bytes : 1;
    peak = Math.max(peak, (freeMemory - backend.freeMemory) / bytes + share * layout.shape.reduce((a, b) => a * b));
    return allocate(layout, storage);
  };
  return () => peak / size;
}

export const rough = (x, y) => Math.sin(7 * x + 1) * Math.cos(5 * y + x) + 0.3;
