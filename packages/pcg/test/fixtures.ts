import { add, along, forEachEntry, grid, mul, sparseMatrix, variable } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { qk } from "@sem/qk";
import { inverse, Matrix, solve } from "ml-matrix";

/** A grid with unequal weights, so that the operators are symmetric in the quadrature inner product alone. */
export async function plane({ precision = "f64", cells = 3, degree = 4, boundary = "dirichlet" } = {}) {
  const x = qk({ range: [-1, 2], degree, cells, boundary });
  const y = qk({ range: [0, 2], degree: 3, cells: 2, boundary });
  return grid(await cpuReference(), { x, y }, { precision });
}

/** M⁻¹S. */
export function secondDerivative(axis, scale = 1) {
  return sparseMatrix(axis.size, axis.size, (put) =>
    forEachEntry(axis.stiffness(), (i, j, value) => put(i, j, (scale * value) / axis.weights[i])),
  );
}

export function dense(matrix) {
  const result = Matrix.zeros(matrix.rows, matrix.columns);
  forEachEntry(matrix, (i, j, value) => result.set(i, j, value));
  return result;
}

/** scale·(−Δ + f(x)·g(y)) as an operator that counts its products, and as a dense matrix. */
export function helmholtz(space, f, g, scale = 1) {
  const [fx, gy] = [space.axes[0].nodes.map(f), space.axes[1].nodes.map(g)];
  const matrices = space.axes.map((axis) => secondDerivative(axis, scale));
  const potential = mul(scale, along(0, fx), along(1, gy));
  const multiply = space.kernel({ assign: [[variable("out"), mul(potential, variable("in"))]] });
  const products = matrices.map((matrix, axis) => space.backend.product(space, { axis, matrix, accumulate: true }));
  const operator = {
    grid: space,
    products: 0,
    apply(input, output) {
      operator.products++;
      multiply.run({ in: input, out: output });
      for (const product of products) product.apply(input, output);
    },
  };
  const [nx, ny] = space.shape;
  const matrix = dense(matrices[0])
    .kroneckerProduct(Matrix.eye(ny))
    .add(Matrix.eye(nx).kroneckerProduct(dense(matrices[1])))
    .add(Matrix.diag([...fx].flatMap((a) => [...gy].map((b) => scale * a * b))));
  return { operator, matrix, potential };
}

/** An asynchronous preconditioner that inverts a dense matrix on the host. `spoil` changes each result. */
export function denseInverse(matrix, spoil = (value) => value) {
  const size = matrix.max();
  const inverted = inverse(Matrix.div(matrix, size)).div(size);
  return {
    async solve(input, output) {
      const columns = Matrix.from1DArray(input.size, input.complex ? 2 : 1, [...(await input.read())]);
      await output.write(inverted.mmul(columns).to1DArray().map(spoil));
    },
  };
}

/** A = −Δ + V and P = −Δ + shift, with the remainder V − shift. */
export function splitProblem(space, { f = (x) => 1 + 9 * x * x, g = (y) => 1 + y, shift = 1, scale = 1, spoil } = {}) {
  const { operator, matrix, potential } = helmholtz(space, f, g, scale);
  const plain = denseInverse(
    helmholtz(
      space,
      () => shift,
      () => 1,
      scale,
    ).matrix,
    spoil,
  );
  return { operator, matrix, plain, split: { ...plain, remainder: add(potential, -shift * scale) } };
}

export const rough = (x, y) => Math.sin(7 * x + 1) * Math.cos(5 * y + x) + 0.3;

/** The largest error of `solution` against dense LU, over the largest value. */
export async function errorOf(solution, matrix, source) {
  const columns = Matrix.from1DArray(source.size, source.complex ? 2 : 1, [...(await source.read())]);
  const exact = solve(matrix, columns).to1DArray();
  const values = await solution.read();
  return Math.max(...exact.map((value, i) => Math.abs(value - values[i]))) / Math.max(...exact.map(Math.abs));
}

/** ‖b − Ax‖/‖b‖ with the dense matrix, for real fields. */
export async function residualOf(space, solution, matrix, source) {
  const weights = [...space.axes[0].weights].flatMap((a) => [...space.axes[1].weights].map((b) => a * b));
  const norm = (values) => Math.hypot(...values.map((value, i) => value * Math.sqrt(weights[i])));
  const b = [...(await source.read())];
  const product = matrix.mmul(Matrix.columnVector([...(await solution.read())])).to1DArray();
  return norm(b.map((value, i) => value - product[i])) / norm(b);
}

/** Counts the allocations, and the reductions that are read back, from now on. */
export function spyOn({ driver }) {
  const counts = { allocations: 0, readBacks: 0, programs: 0 };
  const { allocate, prepareProgram } = driver;
  driver.allocate = (...args) => {
    counts.allocations++;
    return allocate(...args);
  };
  driver.prepareProgram = (program) => {
    counts.programs++;
    const prepared = prepareProgram(program);
    const reduce = (...args) => {
      counts.readBacks++;
      return prepared.reduce(...args);
    };
    return { ...prepared, reduce };
  };
  return counts;
}

/** A matrix as an operator on a line of unit weights. */
export function matrixOperator(backend, matrix, precision = "f64") {
  const size = matrix.rows;
  const axis = { size, nodes: new Float64Array(size).map((_, i) => i), weights: new Float64Array(size).fill(1) };
  const space = grid(backend, { x: axis }, { precision });
  const product = backend.product(space, { axis: 0, matrix });
  return { grid: space, apply: (input, output) => product.apply(input, output) };
}

/** Gives lists of seeded standard normal numbers. */
export function gaussians(seed) {
  let state = 1234567 * seed;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return (length) =>
    Array.from({ length }, () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()));
}
