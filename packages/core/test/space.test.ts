import { coordinate, grid, InputError, mul, nodalSpace, sparseMatrix } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { noise } from "./support.js";

const backend = await cpuReference();

test("a grid has the volume, the weights and the coordinates of its axes", async () => {
  const [x, r] = [
    qk({ range: [1, 3], degree: 4, cells: 2, boundary: "neumann" }),
    qk({ range: [0, 5], degree: 3, cells: 1, boundary: "periodic" }),
  ];
  const space = grid(backend, { x, r });
  expect(space.volume).toBeCloseTo(10, 13);
  expect(space.volume).toBeCloseTo(await space.integrate(1), 13);
  expect(space.weights).toEqual([x.weights, r.weights]);
  expect(space.coordinates.r).toMatchObject({ axis: 1, values: r.nodes });
});

describe("a nodal space", () => {
  // The midpoints of a triangle's sides integrate quadratics exactly.
  const triangle = { weights: [1 / 6, 1 / 6, 1 / 6], coordinates: { x: [0.5, 0.5, 0], y: [0, 0.5, 0.5] } };
  const line = { weights: [1, 1], coordinates: { z: [1 - 3 ** -0.5, 1 + 3 ** -0.5] } };

  test("carries several coordinates on one axis", async () => {
    const prism = nodalSpace(backend, [triangle, line]);
    expect([prism.shape, prism.volume]).toEqual([[3, 2], 1]);
    const [x, y, z] = ["x", "y", "z"].map(coordinate);
    expect(await prism.integrate(mul(x, y, z, z))).toBeCloseTo((1 / 24) * (8 / 3), 14);
    using sampled = await prism.sample((x, y, z) => x * y * z * z);
    expect(await prism.integrate(sampled)).toBeCloseTo(1 / 9, 14);
    await expect(prism.sample((x) => 1 / x)).rejects.toThrow("x = 0, y = 0.5, z =");
  });

  test.each([
    [[], "sets"],
    [[{ weights: [1, 0] }], "sets.0.weights"],
    [[{ weights: [1], coordinates: { x: [1, 2] } }], "sets.0.coordinates.x"],
    [[{ weights: [1], coordinates: [[1]] }], "sets.0.coordinates"],
    [[line, line], "sets.1.coordinates.z"],
    [[{ weights: [1], nodes: [1] }], "sets.0.nodes"],
  ])("refuses %j", (sets, key) => {
    expect(() => nodalSpace(backend, sets)).toThrow(expect.objectContaining({ constructor: InputError, key }));
  });
});

describe("an axis of the user's", () => {
  const dense = (...values) => ({ rows: 3, columns: 3, values: Float64Array.from(values) });
  const sound = {
    ...{ size: 3, range: [0, 4], nodes: Float64Array.of(1, 2, 3), weights: Float64Array.of(1, 1, 1) },
    stiffness: () => dense(2, -1, 0, -1, 2, -1, 0, -1, 2),
  };
  const withStiffness = (matrix) => ({ stiffness: () => matrix });

  test.each([
    [{ size: 2.5 }, "size", /whole number/],
    [{ nodes: Float64Array.of(1, 2) }, "nodes", /has 2 entries/],
    [{ nodes: Float64Array.of(1, Number.NaN, 3) }, "nodes", /NaN at index 1/],
    [{ weights: Float64Array.of(1, 1, 1, 1) }, "weights", /has 4 entries/],
    [{ weights: Float64Array.of(1, 1, -1) }, "weights", /-1 at index 2/],
    [
      withStiffness([
        [2, -1, 0],
        [-1, 2, -1],
        [0, -1, 2],
      ]),
      "stiffness",
      /not a matrix/,
    ],
    [withStiffness(Float64Array.of(2, -1, 0, -1, 2, -1, 0, -1, 2)), "stiffness", /not a matrix/],
    [{ range: [3, 0] }, "range", /is \[3,0\]; give \[left, right\]/],
    [{ range: [0, Number.NaN] }, "range", /NaN/],
    [{ stiffness: sound.stiffness() }, "stiffness", /not a function/],
    [withStiffness(dense(-2, 1, 0, 1, -2, 1, 0, 1, -2)), "stiffness", /negative diagonal/],
    [withStiffness(undefined), "stiffness", /not a matrix/],
    [withStiffness(dense(2, -1, -1, 2)), "stiffness", /needs 9 values/],
    [withStiffness({ rows: 2, columns: 3, values: new Float64Array(6) }), "stiffness", /has 2 rows/],
    [withStiffness(dense(2, -1, 0, -1, Number.NaN, -1, 0, -1, 2)), "stiffness", /not finite at the entry \(1, 1\)/],
    [withStiffness(dense(2, -1, 0, -2, 2, -1, 0, -1, 2)), "stiffness", /\(0, 1\) is -1, but \(1, 0\) is -2/],
    [withStiffness(sparseMatrix(3, 3, (put) => put(2, 0, 1))), "stiffness", /not symmetric/],
    [withStiffness({ ...sound.stiffness(), imaginary: new Float64Array(9).fill(1) }), "stiffness", /complex/],
    [withStiffness({ ...dense(1, 1, 1), rowStart: Int32Array.of(0, 1, 2, 3) }), "stiffness", /compressed sparse rows/],
  ])("is refused with %o", (change, key, message) => {
    const error = { constructor: InputError, key: `axes.x.${key}`, message: expect.stringMatching(message) };
    expect(() => grid(backend, { x: { ...sound, ...change } })).toThrow(expect.objectContaining(error));
  });

  test("is refused for any one entry that is off, and not for rounding", () => {
    const place = fc.integer({ min: 0, max: 5 });
    const property = fc.property(
      fc.nat(1000),
      place,
      place,
      fc.integer({ min: -30, max: 30 }),
      (seed, i, j, decade) => {
        fc.pre(i !== j);
        const random = noise(36, seed);
        const values = random.map((value, k) => (2 + value + random[(k % 6) * 6 + Math.floor(k / 6)]) * 10 ** decade);
        const axis = (error) => {
          const own = values.with(6 * i + j, values[6 * i + j] + error * 10 ** decade);
          const ones = new Float64Array(6).fill(1);
          return { size: 6, nodes: ones, weights: ones, stiffness: () => ({ rows: 6, columns: 6, values: own }) };
        };
        expect(grid(backend, { x: axis(3e-8) }).size).toBe(6);
        expect(() => grid(backend, { x: axis(1e-4) })).toThrow(/not symmetric/);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test("is checked once, also if it is one of ours with another stiffness", () => {
    const stiffness = vi.fn(sound.stiffness);
    const axis = { ...sound, stiffness };
    for (const _ of [1, 2]) grid(backend, { x: axis, y: axis });
    expect(stiffness).toHaveBeenCalledTimes(1);
    const ours = qk({ range: [0, 1], degree: 2, cells: 2 });
    ours.stiffness = () => dense(1, 2, 3, 4, 5, 6, 7, 8, 9);
    expect(() => grid(backend, { x: ours })).toThrow(/not symmetric/);
  });

  test("may do without a stiffness, for integrals", async () => {
    const refuse = () => {
      throw new Error("none");
    };
    for (const stiffness of [undefined, refuse])
      expect(await grid(backend, { x: { ...sound, stiffness } }).integrate(2)).toBe(6);
  });
});
