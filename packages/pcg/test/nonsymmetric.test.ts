import {
  add,
  call,
  coordinate,
  grid,
  hostMap,
  hostOperator,
  matrixMap,
  matrixOperator,
  mul,
  nodalSpace,
  sub,
} from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable } from "@sem/direct";
import { native } from "@sem/native";
import { bicgstab, gmres, minres, pcg, prepareBicgstab, prepareGmres, topEigenvalue } from "@sem/pcg";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const backend = await native();

/** −u″ + c·u′ = 1 on (0, length), whose solution has a boundary layer. */
async function convection({ speed = 20, precision = "f64", length = 1 } = {}) {
  const x = qk({ range: [0, length], degree: precision === "f64" ? 14 : 8, cells: 4 });
  const space = grid(backend, { x }, { precision });
  const [laplacian, slope] = [await separable(space), matrixMap(space, space, x.derivative())];
  const c = speed / length;
  const apply = (input, output) => {
    slope.apply(input, output);
    space.assign(output, mul(c, output));
    laplacian.apply(input, output, { accumulate: true });
  };
  const exact = await space.sample((at) => (at - (length * Math.expm1(c * at)) / Math.expm1(speed)) / c);
  const error = async (u) => (await space.norm(sub(u, exact))) / (await space.norm(exact));
  return { space, laplacian, error, A: { from: space, to: space, apply }, b: await space.sample(1), u: space.field() };
}

/** A dense matrix, given by its entries, on nodes with uneven weights. */
async function dense(n, entry, on = backend) {
  const space = nodalSpace(on, [{ weights: Array.from({ length: n }, (_, i) => 1 + (i % 3)) }]);
  const multiply = (u) => u.map((_, i) => u.reduce((sum, value, j) => sum + entry(i, j) * value, 0));
  return { space, multiply, A: hostMap(space, space, multiply) };
}

describe.each([
  ["gmres", gmres, prepareGmres],
  ["bicgstab", bicgstab, prepareBicgstab],
])("%s", (name, method, prepare) => {
  test.each([
    ["f64", 1, 1e-10],
    ["f32", 1, 2e-5],
    ["f32", 1e-9, 2e-5],
  ])("finds a boundary layer in %s, on a length of %d", async (precision, length, limit) => {
    const { A, b, u, laplacian, error } = await convection({ precision, length });
    const stages = new Set();
    const result = await method(A, b, u, { preconditioner: laplacian, onProgress: ({ stage }) => stages.add(stage) });
    expect([result.converged, [...stages]]).toEqual([true, [name]]);
    expect(result.solves).toBeLessThan(50);
    expect(await error(u)).toBeLessThan(limit);
  });

  test("converges when convection dominates", async () => {
    const { A, b, u, laplacian } = await convection({ speed: 200 });
    expect(await method(A, b, u, { preconditioner: laplacian })).toMatchObject({ converged: true });
  });

  test("solves a complex problem with a complex remainder, as it does without", async () => {
    const x = qk({ range: [0, Math.PI], degree: 12, cells: 2 });
    const space = grid(backend, { x, y: x });
    const laplacian = await separable(space);
    const remainder = call("complex", -7, mul(3, coordinate("x")));
    const apply = (input, output) => {
      space.assign(output, mul(remainder, input));
      laplacian.apply(input, output, { accumulate: true });
    };
    const exact = mul(call("sin", coordinate("x")), call("sin", mul(2, coordinate("y"))));
    const [b, u] = [await space.sample(mul(add(5, remainder), exact)), space.field({ complex: true })];
    const solve = (input, output) => laplacian.solve(input, output);
    for (const preconditioner of [{ solve }, { solve, remainder }]) {
      const result = await method({ from: space, to: space, complex: true, apply }, b, u, { preconditioner });
      expect([result.converged, result.solves < 45]).toEqual([true, true]);
      expect(await space.norm(sub(u, exact))).toBeLessThan(1e-9);
    }
  });

  test("solves random systems without a preconditioner", async () => {
    const numbers = fc.array(fc.integer({ min: -100, max: 100 }), { minLength: 144, maxLength: 144 });
    const property = fc.asyncProperty(numbers, fc.integer({ min: 1, max: 12 }), async (entries, n) => {
      const { space, A, multiply } = await dense(
        n,
        (i, j) => entries[12 * i + j] / 100 + (i === j ? (-1) ** i * 13 : 0),
      );
      const exact = Float64Array.from({ length: n }, (_, i) => Math.cos(i));
      const u = space.field();
      expect((await method(A, await space.sample(multiply(exact)), u)).converged).toBe(true);
      expect(await space.norm(sub(u, await space.sample(exact)))).toBeLessThan(1e-9);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test("gets past a breakdown, on a rotation", async () => {
    const space = nodalSpace(backend, [{ weights: [1, 1] }]);
    const u = space.field();
    const result = await method(
      hostMap(space, space, ([a, b]) => [b, -a]),
      await space.sample([1, 0]),
      u,
    );
    expect(result.converged).toBe(true);
    expect(await space.norm(sub(u, await space.sample([0, 1])))).toBeLessThan(1e-10);
  });

  test.each([0, 1])("says so if there is no solution (rank %i of 3)", async (rank) => {
    const { space, A } = await dense(3, (i, j) => Number(i === j && i < rank));
    const result = await method(A, await space.sample(1), space.field());
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/singular/) });
  });

  test.each([
    ["f64", 40, 0.003],
    ["f64", 16, 0.03],
    ["f32", 16, 0.03],
    ...[1e-4, 1e-5, 1e-6, 1e-7, 1e-8].map((mean) => ["f64", 20, mean]),
    ...[0.05, 0.01].flatMap((mean) => [20, 100].map((n) => ["f32", n, mean])),
  ])(
    "does not let a huge iterate pass for a solution on a ring in %s of %i, with the mean %d",
    async (precision, n, mean) => {
      const space = nodalSpace(backend, [{ weights: Array(n).fill(1) }], { precision });
      const A = hostOperator(space, (u) => u.map((value, i) => 2 * value - u[(i + n - 1) % n] - u[(i + 1) % n]));
      const rough = Array.from({ length: n }, (_, i) => Math.sin(i * i));
      const source = (offset) => space.sample(rough.map((value) => value - rough.reduce((a, b) => a + b) / n + offset));
      const failed = await method(A, await source(mean), space.field());
      expect(failed).toMatchObject({ converged: false, reason: expect.not.stringMatching(/rounding/) });
      expect((await method(A, await source(0), space.field())).converged).toBe(true);
    },
  );

  test("stops at its limit with the true residual, and goes on from there", async () => {
    const { space, A, b, u, laplacian, error } = await convection();
    using solver = prepare(A, { preconditioner: laplacian });
    const free = backend.freeMemory;
    const cut = await solver.solve(b, u, { maxIterations: 7 });
    expect(cut).toMatchObject({ converged: false, failure: "max-iterations", iterations: 7 });
    expect(backend.freeMemory).toBe(free);
    const image = space.field();
    A.apply(u, image);
    expect(cut.residual).toBeCloseTo((await space.norm(sub(b, image))) / (await space.norm(b)), 12);
    expect((await solver.solve(b, u, { warmStart: true })).history[0]).toBe(cut.residual);
    expect(await error(u)).toBeLessThan(1e-10);
  });

  test("refuses a map between two spaces", async () => {
    const [{ space }, { A, b, u }] = [await dense(2, () => 1), await convection()];
    await expect(method({ ...A, to: space }, b, u)).rejects.toThrow(/maps one space to another/);
  });
});

describe("gmres", () => {
  test("takes as many steps as the matrix has distinct eigenvalues, and its residual never rises", async () => {
    const { space, A } = await dense(40, (i, j) => (i === j ? (i % 4) - 1.5 : 0), await cpuReference());
    const { iterations, history } = await gmres(A, await space.sample(1), space.field());
    expect(iterations).toBe(4);
    expect(history).toEqual(history.toSorted((a, b) => b - a));
  });

  test("restarts, or says that a longer basis is needed", async () => {
    const { A, b, u, laplacian, error } = await convection();
    // The counts are those of SciPy's gmres on the same matrix, in the same inner product.
    for (const [restart, iterations] of [
      [5, 87],
      [12, 45],
      [30, 26],
    ]) {
      expect(await gmres(A, b, u, { preconditioner: laplacian, restart })).toMatchObject({
        converged: true,
        iterations,
      });
      expect(await error(u)).toBeLessThan(1e-10);
    }
    // A cyclic shift gains nothing before its last step.
    const shift = await dense(9, (i, j) => Number(i === (j + 1) % 9));
    const run = async (restart) =>
      gmres(shift.A, await shift.space.sample(new Float64Array(9).fill(1, 0, 1)), shift.space.field(), { restart });
    expect(await run(8)).toMatchObject({ failure: "stagnation", reason: expect.stringMatching(/raise restart/) });
    expect(await run(9)).toMatchObject({ converged: true, iterations: 9 });
  });

  test("is flexible: an inner iteration may precondition it", async () => {
    const { A, b, u, laplacian, error } = await convection();
    let calls = 0;
    const solve = async (r, z) =>
      void (await gmres(A, r, z, { preconditioner: laplacian, maxIterations: 4 + (calls++ % 3) }));
    const result = await gmres(A, b, u, { preconditioner: { solve } });
    expect([result.converged, result.iterations < 20, (await error(u)) < 1e-10]).toEqual([true, true, true]);
  });
});

describe("topEigenvalue", () => {
  test("approaches that of the second difference from below, and that under Jacobi's method", async () => {
    const n = 200;
    const space = nodalSpace(backend, [{ weights: new Float64Array(n).fill(1) }]);
    const A = hostOperator(space, (u) => u.map((value, i) => 1e6 * (2 * value - (u[i - 1] ?? 0) - (u[i + 1] ?? 0))));
    const top = 2 + 2 * Math.cos(Math.PI / (n + 1));
    const jacobi = { solve: (r, z) => space.assign(z, mul(r, 3 / 2e6)), scale: 3 };
    const free = backend.freeMemory;
    const ratios = [
      (await topEigenvalue(A)).value / 1e6 / top,
      (await topEigenvalue(A, { preconditioner: jacobi })).value / (top / 2),
    ];
    for (const ratio of ratios) expect([ratio > 0.98, ratio <= 1]).toEqual([true, true]);
    expect(backend.freeMemory).toBe(free);
  });

  test("finds the modulus of a complex pair, and stops at an invariant subspace", async () => {
    const { A } = await dense(30, (i, j) => (i < 2 && j < 2 ? [3, 4, -4, 3][2 * i + j] : Number(i === j)));
    expect(await topEigenvalue(A)).toEqual({ value: expect.closeTo(5, 9), steps: 3 });
    expect((await topEigenvalue((await dense(4, () => 0)).A)).value).toBe(0);
  });
});

describe.each([pcg, minres])("on any space, %o", (method) => {
  const x = qk({ range: [0, 1], degree: 6, cells: 3 });
  const space = nodalSpace(backend, [{ weights: x.weights, coordinates: { x: x.nodes } }]);

  test("solves with an operator from a matrix", async () => {
    using A = matrixOperator(space, x.stiffness(), { weak: true });
    const u = space.field();
    expect((await method(A, await space.sample(2), u)).converged).toBe(true);
    expect(await space.norm(sub(u, await space.sample((at) => at * (1 - at))))).toBeLessThan(1e-11);
  });

  test("names an async apply, and an operator that is not self-adjoint in the weights", async () => {
    const [b, u] = [await space.sample((at) => Math.exp(5 * at)), space.field()];
    const late = async (input, output) => output.write(await input.read());
    await expect(method({ grid: space, apply: late }, b, u)).rejects.toThrow(/operator: has an async apply/);
    const { apply } = matrixMap(space, space, x.stiffness());
    const result = await method({ grid: space, apply }, b, u, { maxIterations: 100 });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/not self-adjoint.*divide/) });
  });
});
