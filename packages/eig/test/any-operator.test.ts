import { abs2, coordinate, grid, hostOperator, inner, matrixMap, matrixOperator, mul, nodalSpace } from "@sem/core";
import { operatorSum, separable, splitOperator } from "@sem/direct";
import { lowestStates } from "@sem/eig";
import { fourier } from "@sem/fourier";
import { native } from "@sem/native";
import { pcg } from "@sem/pcg";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const backend = await native();

/** The five-point Laplacian on the triangle 0 < y < x < 1, whose nodes are one axis, and its exact levels. */
function triangle(n, { precision = "f64", length = 1, constant = 0 } = {}) {
  const h = length / n;
  const points = [];
  for (let i = 2; i < n; i++) for (let j = 1; j < i; j++) points.push([i, j]);
  const index = new Map(points.map((point, k) => [`${point}`, k]));
  const around = points.map(([i, j]) =>
    [
      [i - 1, j],
      [i + 1, j],
      [i, j - 1],
      [i, j + 1],
    ].flatMap((point) => index.get(`${point}`) ?? []),
  );
  const space = nodalSpace(backend, [{ weights: points.map(() => h * h) }], { precision });
  const H = hostOperator(space, (u) =>
    u.map((value, k) => around[k].reduce((sum, j) => sum - u[j], 4 * value) / h ** 2 + constant * value),
  );
  const level = (m) => (2 * Math.sin((Math.PI * m) / n / 2)) ** 2 / h ** 2;
  return { space, H, levels: points.map(([m, k]) => level(m) + level(k) + constant).sort((a, b) => a - b) };
}

function expectLevels({ converged, reason, values }, levels, digits) {
  expect({ converged, reason }).toEqual({ converged: true });
  const scale = Math.max(...levels.slice(0, values.length).map(Math.abs)) || 1;
  values.forEach((value, j) => {
    expect(value / scale).toBeCloseTo(levels[j] / scale, digits);
  });
}

describe("the levels of a triangle", () => {
  test.each([1, 6])("come without a preconditioner (%i), with orthonormal states and no leak", async (count) => {
    const { space, H, levels } = triangle(24);
    const free = backend.freeMemory;
    const found = await lowestStates(H, { count });
    expectLevels(found, levels, 12);
    expect(found.solves).toBe(0);
    for (const [j, state] of found.states.entries()) {
      expect(await space.integrate(inner(found.states[0], state))).toBeCloseTo(Number(j === 0), 9);
    }
    found.dispose();
    expect(backend.freeMemory).toBe(free);
  });

  test("come in few iterations with a preconditioner, in any scaling", async () => {
    const { space, H, levels } = triangle(16);
    let calls = 0;
    const solve = async (r, z) => {
      await pcg(H, r, z, { tolerance: 1e-2 });
      space.assign(z, mul(1e-30, z));
      calls++;
    };
    const found = await lowestStates(H, { count: 2, preconditioner: { solve } });
    expectLevels(found, levels, 12);
    expect([found.iterations < 30, found.solves]).toEqual([true, calls]);
  });

  test.each([
    [{ constant: -200 }, 11],
    [{ length: 1e-9 }, 11],
    [{ length: 1e-9, precision: "f32" }, 4],
    [{ length: 1e6, precision: "f32" }, 4],
  ])("come with %j", async (options, digits) => {
    const { H, levels } = triangle(14, options);
    expectLevels(await lowestStates(H, { count: 3 }), levels, digits);
  });

  test("keep their digits under a large constant", async () => {
    const { H, levels } = triangle(14, { constant: 1e11 });
    const { values, converged } = await lowestStates(H, { count: 2 });
    expect([converged, Math.abs(values[1] - levels[1]) < 1e-3]).toEqual([true, true]);
  });

  test("come from a start that is an excited state", async () => {
    const { H, levels } = triangle(14);
    const { states } = await lowestStates(H, { count: 3 });
    expectLevels(await lowestStates(H, { initial: [states[2]] }), levels, 12);
  });

  test("come by inverse iteration, given a shift", async () => {
    const { H, levels } = triangle(10);
    const method = "inverse-iteration";
    expectLevels(await lowestStates(H, { method, inverse: { shift: 40 } }), levels, 12);
    await expect(lowestStates(H, { method })).rejects.toThrow(/inverse.shift: is missing/);
    await expect(lowestStates(H, { method, inverse: { shift: 60 } })).rejects.toThrow(/not below the lowest level/);
  });

  test("say when the iterations run out", async () => {
    const found = await lowestStates(triangle(24).H, { maxIterations: 5 });
    expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(/give a preconditioner/) });
  });
});

test("any diagonal matrix gives its least entries, with zeros and multiplicities", async () => {
  const entries = fc.array(fc.integer({ min: -2, max: 6 }), { minLength: 1, maxLength: 40 });
  const property = fc.asyncProperty(
    entries,
    fc.integer({ min: 1, max: 5 }),
    fc.boolean(),
    async (given, wanted, clip) => {
      const diagonal = given.map((value) => (clip ? Math.max(value, 0) : value));
      const space = nodalSpace(backend, [{ weights: diagonal.map((_, i) => 1 + i) }]);
      using found = await lowestStates(
        hostOperator(space, (u) => u.map((value, i) => diagonal[i] * value)),
        { count: Math.min(wanted, space.size) },
      );
      expectLevels(
        found,
        diagonal.toSorted((a, b) => a - b),
        10,
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

describe("on a grid", () => {
  const x = qk({ range: [-8, 8], degree: 12, cells: 6 });
  const line = grid(backend, { x });

  test("the zero level of a ring is found, alone and in a null space of five", async () => {
    const ring = fourier({ range: [0, 2 * Math.PI], points: 32 });
    for (const copies of [1, 5]) {
      const space = nodalSpace(backend, [{ weights: Array(copies).fill(1) }, { weights: ring.weights }]);
      expectLevels(await lowestStates(matrixOperator(space, ring.stiffness(), { axis: 1, weak: true })), [0], 11);
    }
  });

  test("a complex operator gives the levels of a ring with flux", async () => {
    const ring = fourier({ range: [0, 2 * Math.PI], points: 15 });
    const space = grid(backend, { x: ring });
    const D = ring.derivative();
    const momentum = matrixOperator(space, {
      ...D,
      values: D.values.map(() => 0),
      imaginary: D.values.map((value) => -value),
    });
    const H = operatorSum([{ operator: await separable(space) }, { operator: momentum, factor: -1.4 }]);
    expectLevels(await lowestStates(H, { count: 3 }), [-0.4, 0, 1.2], 11);
  });

  test("a separable operator serves as the preconditioner, also of a split operator", async () => {
    const laplacian = await separable(line);
    const H = await splitOperator(laplacian, { remainder: abs2(coordinate("x")) });
    const preconditioner = { solve: (r, z) => laplacian.solve(r, z, { shift: 10 }) };
    for (const operator of [H, { grid: line, apply: H.apply }]) {
      const found = await lowestStates(operator, { count: 3, preconditioner });
      expectLevels(found, [1, 3, 5], 8);
      expect(found.iterations).toBeLessThan(50);
    }
  });

  test("the real cause is named, in H and in a coupling", async () => {
    const late = { grid: line, apply: async (input, output) => output.write(await input.read()) };
    const bare = { grid: line, apply: matrixMap(line, line, x.stiffness()).apply };
    await expect(lowestStates(late)).rejects.toThrow(/H: has an async apply/);
    await expect(lowestStates(bare)).rejects.toThrow(/H: is not self-adjoint/);
    const laplacian = await separable(line);
    for (const coupling of [late, operatorSum([{ operator: laplacian }, { operator: late }])]) {
      await expect(splitOperator(laplacian, { coupling })).rejects.toThrow(/coupling: has an async apply/);
    }
    const found = await lowestStates(await splitOperator(laplacian, { coupling: bare }), { maxIterations: 60 });
    expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(/coupling is not self-adjoint/) });
  });
});

describe("a chain with a potential", () => {
  const n = 60;
  const chain = (potential, precision) => {
    const space = nodalSpace(backend, [{ weights: Array(n).fill(1) }], { precision });
    return hostOperator(space, (u) =>
      u.map((value, i) => (2 + potential(i)) * value - (u[i - 1] ?? 0) - (u[i + 1] ?? 0)),
    );
  };
  const lowest = (sites) => 2 - 2 * Math.cos(Math.PI / (sites + 1));

  test.each([
    ["f64", 1e12, 30],
    ["f64", 1e25, 30],
    ["f64", 1e25, 5],
    ["f64", 1e100, 30],
    ["f32", 1e16, 30],
  ])("in %s is right, or says that it is not, behind a wall of %d", async (precision, wall, sites) => {
    const { converged, values } = await lowestStates(
      chain((i) => (i < sites ? 0 : wall), precision),
      { maxIterations: 60 },
    );
    expect(!converged || Math.abs(values[0] / lowest(sites) - 1) < 1e-3).toBe(true);
  });

  test.each([
    ["f32", 1e4, 5e-3],
    ["f64", 1e8, 1e-6],
    ["f64", 1e12, 1e-3],
  ])("in %s keeps what digits a constant of %d leaves", async (precision, constant, error) => {
    const { converged, values } = await lowestStates(
      chain(() => constant, precision),
      { count: 3 },
    );
    expect([converged, Math.abs(values[0] - constant - lowest(n)) < error]).toEqual([true, true]);
  });

  test("names an async term of a sum", async () => {
    const H = chain(() => 0);
    const late = { grid: H.grid, apply: async (input, output) => output.write(await input.read()) };
    await expect(lowestStates(operatorSum([{ operator: H }, { operator: late }]))).rejects.toThrow(/async apply/);
  });
});
