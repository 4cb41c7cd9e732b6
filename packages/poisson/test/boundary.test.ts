import { grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable } from "@sem/direct";
import { fourier } from "@sem/fourier";
import { native } from "@sem/native";
import { boundaryData, gradient, poisson, probe, probeGradient } from "@sem/poisson";
import { qk } from "@sem/qk";
import { wasm } from "@sem/wasm";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { cube, errorOf, formulaOn, manufactured, solved } from "./support.js";

const backends = { native: await native(), reference: await cpuReference(), wasm: await wasm({ threads: 1 }) };
const backend = backends.native;
afterAll(() => Object.values(backends).forEach((own) => void own.dispose()));

const MIXED = {
  x: { range: [0, 1], degree: 8, cells: 2, boundary: ["dirichlet", { robin: 2 }] },
  y: { edges: [-1, -0.3, 0.5], degree: 9 },
  z: { range: [0, 0.7], degree: 9, cells: 1, boundary: ["neumann", "dirichlet"] },
};
const WAVE = "sin(x*z + y) + exp(x*y/2)";

describe.each(Object.keys(backends))("on %s", (name) => {
  test.each([
    ["f64", 2e-8],
    ["f32", 2e-5],
  ])("in %s, data of all three kinds give the solution on the closed grid", async (precision, limit) => {
    const options = { alpha: 0.5, kinetic: [1, 2, 0.5] };
    const { space, u, source, boundary } = manufactured(backends[name], MIXED, WAVE, { ...options, precision });
    const found = await solved(space, options, source, { boundary }, u);
    expect(found).toMatchObject({ converged: true, iterations: 0, solves: 1, grid: { shape: [17, 19, 10] } });
    expect(found.error).toBeLessThan(limit);
  });

  test("a long axis, which is solved banded, carries its data", async () => {
    for (const boundary of ["dirichlet", ["dirichlet", "neumann"], [{ robin: 1 }, "dirichlet"]]) {
      const axes = { x: { range: [0, 1], degree: 3, cells: 1 }, y: { range: [0, 9], degree: 7, cells: 180, boundary } };
      const exact = manufactured(backends[name], axes, "x^2*cos(y) + y");
      expect((await solved(exact.space, {}, exact.source, { boundary: exact.boundary }, exact.u)).error).toBeLessThan(
        1e-9,
      );
    }
  });
});

test("any ends in 1 to 4 dimensions hold a quadratic exactly, edges and corners too, by every way to solve", async () => {
  const end = fc.constantFrom("dirichlet", "dirichlet", "neumann", { robin: 1.5 });
  const axis = fc.record({
    range: fc.constantFrom([0, 1], [-2, 0.5]),
    degree: fc.integer({ min: 3, max: 4 }),
    cells: fc.integer({ min: 1, max: 2 }),
    boundary: fc.tuple(end, end),
  });
  const way = fc.constantFrom({}, { method: "pcg" }, { method: "minres" });
  const property = fc.asyncProperty(
    fc.array(axis, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(0.3, 40, -3.3),
    way,
    async (list, alpha, options) => {
      const axes = Object.fromEntries(list.map((own, k) => [`x${k}`, { ...own }]));
      const exact = list.map((_, k) => `(1 + ${k + 1}*x${k}/3 - x${k}^2/2)`).join("*");
      const { space, u, source, boundary } = manufactured(backend, axes, exact, { alpha });
      const found = await solved(space, { alpha }, source, { boundary, ...(alpha > 0 && options) }, u);
      expect(found.converged).toBe(true);
      expect(found.error).toBeLessThan(1e-9);
    },
  );
  await fc.assert(property, { seed: 9, numRuns: 40 });
});

test("the error falls with order k + 2", async () => {
  const errors = [];
  for (const cells of [8, 16]) {
    const axes = { x: { range: [0, 1], degree: 3, cells }, y: { range: [0, 2], degree: 3, cells } };
    const { space, u, source, boundary } = manufactured(backend, axes, "exp(x)*sin(2*y)");
    errors.push((await solved(space, {}, source, { boundary }, u)).error);
  }
  expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(5, 0);
});

test("data may be functions, arrays or complex, and a source a closed field or singular on a face", async () => {
  const axis = qk({ range: [0, 1], degree: 4, cells: 2 });
  const space = grid(backend, { x: axis, y: axis });
  const operator = await poisson(space, { alpha: 1 });
  const { nodes } = operator.closed.axes[0];
  const boundary = { x: (x, y) => x * y + 1, y: [nodes.map(() => 1), nodes.map((x) => x + 1)] };
  const field = await operator.closed.sample(formulaOn(space, "x*y + 1"));
  const sources = [field, await field.read(), (x, y) => x * y + 1, await space.sample(formulaOn(space, "x*y + 1"))];
  for (const source of [...sources, "x^2*y/x + 1"]) {
    for (const method of ["direct", "pcg"]) {
      expect(await errorOf(await operator.solve(source, { boundary, method }), "x*y + 1")).toBeLessThan(1e-11);
    }
  }
  const wave = "exp(i*x + sqrt(2)*y)";
  expect(await errorOf(await operator.solve(0, { boundary: { x: wave, y: wave } }), wave)).toBeLessThan(1e-5);
});

test("where two Dirichlet faces disagree their edge has the mean, whichever way it is solved", async () => {
  const space = cube(backend, { degree: 6, cells: 2 });
  const operator = await poisson(space);
  for (const method of ["direct", "pcg"]) {
    const { grid: closed, solution } = await operator.solve(0, { boundary: { z: [0, 6] }, method });
    const at = (point) => probe(closed, solution, point);
    // Six such problems add up to the constant 6.
    expect(await at([0, 0, 0])).toBeCloseTo(1, 9);
    for (const [point, value] of [
      [[0, 0, 1], 6],
      [[0, 1, 1], 3],
      [[1, 1, 1], 2],
      [[1, 0, 0], 0],
    ]) {
      expect(await at(point)).toBeCloseTo(value, 12);
    }
  }
});

test("the two halves make any solver take data", async () => {
  const { space, u, source, boundary } = manufactured(backend, MIXED, WAVE);
  const data = await boundaryData(space, boundary);
  const field = await space.sample(source);
  data.load(field, [1, 1, 1]);
  (await separable(space)).solve(field);
  expect(await errorOf({ grid: data.closed, solution: data.complete(field) }, u)).toBeLessThan(2e-8);
  expect(() => data.load(data.closed.field(), [1, 1, 1])).toThrow(/^source: is not a field of the grid of unknowns/);
});

test.each([1e-9, 1e7])("f32 is as accurate on a box of width %d", async (width) => {
  const axis = qk({ range: [0, width], degree: 6, cells: 3 });
  const u = `exp(x/${width})*sin(y/${width})`;
  const space = grid(backend, { x: axis, y: axis }, { precision: "f32" });
  expect((await solved(space, {}, 0, { boundary: { x: u, y: u } }, u)).error).toBeLessThan(1e-5);
});

describe("with only Neumann and periodic ends", () => {
  const axes = {
    x: { range: [0, 1], degree: 7, cells: 2, boundary: "neumann" },
    y: { range: [0, 1], degree: 10, cells: 3, boundary: "periodic" },
  };

  test.each([{}, { coefficient: "2 + x*sin(2*pi*y)" }])(
    "balanced data give the solution of mean 0, with %j",
    async (options) => {
      const { space, u, source, boundary } = manufactured(backend, axes, "x^2 - 1/3 + x*cos(2*pi*y)", options);
      const found = await solved(space, options, source, { boundary }, u);
      expect(found).toMatchObject({ converged: true, warnings: [expect.stringMatching(/mean 0/)] });
      expect(found.error).toBeLessThan(1e-7);
    },
  );

  test.each([0, -2.001, 2])("the source %d is refused beside a flux of 2", async (source) => {
    const { space } = manufactured(backend, axes, 0);
    await expect(solved(space, {}, source, { boundary: { x: [0, 2] } })).rejects.toMatchObject({
      key: "source",
      message: expect.stringMatching(/Neumann data let in a flux 2\.00 per unit volume/),
    });
  });

  test("what only the quadrature of rough data leaves over is removed", async () => {
    const { space } = manufactured(backend, axes, 0);
    const found = await solved(space, {}, -0.29, { boundary: { x: [0, "abs(y - 0.3)"] } });
    expect(found).toMatchObject({ converged: true, warnings: [expect.stringMatching(/Neumann data, is within/)] });
  });
});

describe("geometry", () => {
  test("a flux through layers keeps its value, and the gradient jumps with the coefficient", async () => {
    const x = qk({ edges: [0, 1, 3], degree: 3, coefficient: [2, 10], boundary: ["dirichlet", "neumann"] });
    const { grid: closed, solution } = await (await poisson(grid(backend, { x }))).solve(0, {
      boundary: { x: [1, 3] },
    });
    expect(await probe(closed, solution, [3])).toBeCloseTo(1 + 15 + 6, 10);
    for (const [at, slope] of [
      [0, 15],
      [0.99, 15],
      [1, 9],
      [1.01, 3],
      [3, 3],
    ]) {
      expect((await probeGradient(closed, solution, [at]))[0]).toBeCloseTo(slope, 9);
    }
  });

  test.each([{}, { coefficient: 2 }])("a cylinder and its axis, with %j", async (options) => {
    const z = qk({ range: [0, 1], degree: 6, cells: 1 });
    for (const [winding, u, slope] of [
      [0, "r^2 - 2*z^2", "2*r"],
      [1, "r*z", "z"],
    ]) {
      const r = qk({ range: [0, 2], degree: 5, cells: 2, radial: { winding }, boundary: "neumann" });
      const found = await solved(grid(backend, { r, z }), options, 0, { boundary: { r: slope, z: u } }, u);
      expect(found.error).toBeLessThan(1e-9);
    }
  });

  test.each([{}, { coefficient: 2 }])("a sector with data on its straight sides, with %j", async (options) => {
    const r = qk({ range: [1, 2], degree: 6, cells: 2, radial: { angle: "t" } });
    const t = qk({ range: [0.2, 1], degree: 8, cells: 2, boundary: ["neumann", "dirichlet"] });
    const u = "r^2*sin(2*t)";
    const boundary = { r: u, t: ["-2*r*cos(2*t)", u] };
    expect((await solved(grid(backend, { r, t }), options, 0, { boundary }, u)).error).toBeLessThan(1e-8);
  });

  test("the gradient on a disc is that of the plane, at its centre too", async () => {
    const r = qk({ range: [0, 2], degree: 4, cells: 2, radial: { angle: "t" } });
    const space = grid(backend, { r, t: fourier({ range: [0, 2 * Math.PI], points: 8 }) });
    for (const options of [{}, { coefficient: "3 + r*sin(t)" }]) {
      const { grid: closed, solution } = await (await poisson(space, options)).solve(0, {
        boundary: { r: "r*cos(t)" },
      });
      for (const radius of [0, 1.3, 2]) {
        const slopes = await probeGradient(closed, solution, [radius, 1]);
        expect(slopes).toEqual([expect.closeTo(Math.cos(1), 8), expect.closeTo(-Math.sin(1), 8)]);
      }
      expect(await errorOf({ grid: closed, solution: gradient(closed, solution)[1] }, "-sin(t)")).toBeLessThan(1e-8);
    }
  });
});

test("gradients and probes are right in the end cells", async () => {
  const { space, source, boundary } = manufactured(backend, MIXED, "exp(x)*sin(y) + z^2");
  const { grid: closed, solution } = await (await poisson(space)).solve(source, { boundary });
  const exact = ["exp(x)*sin(y)", "exp(x)*cos(y)", "2*z"];
  for (const [k, part] of gradient(closed, solution).entries()) {
    expect(await errorOf({ grid: closed, solution: part }, exact[k])).toBeLessThan(1e-8);
  }
  const [x, y, z] = [0.003, 0.499, 0.7];
  expect(await probe(closed, solution, [x, y, z])).toBeCloseTo(Math.exp(x) * Math.sin(y) + z * z, 9);
  const slopes = [Math.exp(x) * Math.sin(y), Math.exp(x) * Math.cos(y), 2 * z];
  expect(await probeGradient(closed, solution, [x, y, z])).toEqual(slopes.map((slope) => expect.closeTo(slope, 7)));
  await expect(probe(space, solution, [x, y, z])).rejects.toThrow(/^field: /);
  await expect(probe(closed, solution, [x, 2, z])).rejects.toThrow(/^point\.1: /);
});

test.each([
  [{ w: 1 }, "boundary.w"],
  [{ y: 1 }, "boundary.y"],
  [{ x: [1, 2, 3] }, "boundary.x"],
  [{ x: [1, "1/y"] }, "boundary.x.1"],
  [{ x: [new Float64Array(3), 0] }, "boundary.x.0"],
])("the data %j are refused", async (boundary, key) => {
  const [x, y] = ["dirichlet", "periodic"].map((ends) => qk({ range: [0, 1], degree: 2, cells: 2, boundary: ends }));
  await expect(solved(grid(backend, { x, y }), {}, 1, { boundary })).rejects.toMatchObject({ key });
});
