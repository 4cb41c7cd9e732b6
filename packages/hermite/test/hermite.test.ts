import { matrixVector } from "@sem/core";
import { symmetricEigen } from "@sem/direct/internal";
import { hermite, hermiteSize } from "@sem/hermite";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const integral = ({ nodes, weights }, f) => nodes.reduce((sum, x, j) => sum + weights[j] * f(x), 0);
const distance = (values, expected) => Math.max(...values.map((value, j) => Math.abs(value - expected[j])));

/** The levels of −d²/dx² + V. */
function levels(axis, potential) {
  const { size, nodes, weights } = axis;
  const values = axis.stiffness().values.map((value, k) => {
    const [i, j] = [Math.floor(k / size), k % size];
    return value / Math.sqrt(weights[i] * weights[j]) + (i === j ? potential(nodes[i]) : 0);
  });
  return symmetricEigen({ rows: size, columns: size, values }).values;
}

describe("the rule", () => {
  test("has the closed forms of one to three points", () => {
    const root = Math.sqrt(Math.PI);
    expect([...hermite({ points: 1 }).nodes]).toEqual([0]);
    expect(hermite({ points: 1 }).weights[0]).toBeCloseTo(root, 14);
    expect(distance(hermite({ points: 2, scale: 3 }).nodes, [-3 * Math.SQRT1_2, 3 * Math.SQRT1_2])).toBeLessThan(1e-15);
    const outer = (root / 6) * Math.exp(1.5);
    expect(distance(hermite({ points: 3 }).weights, [outer, (2 * root) / 3, outer])).toBeLessThan(1e-15);
  });

  test("has the eigenvalues of the Jacobi matrix as its nodes", () => {
    for (const n of [2, 4, 5, 6, 7, 20, 61, 200]) {
      const values = new Float64Array(n * n);
      for (let k = 1; k < n; k++) values[k * n + k - 1] = Math.sqrt(k / 2);
      const expected = symmetricEigen({ rows: n, columns: n, values }).values;
      expect(distance(hermite({ points: n }).nodes, expected)).toBeLessThan(1e-13);
    }
  });

  test.each([746, 1000, 4001])("of %i points integrates Gaussians in the middle and far out", (points) => {
    const axis = hermite({ points });
    expect(axis.nodes.every((x, j) => j === 0 || x > axis.nodes[j - 1])).toBe(true);
    expect(integral(axis, (x) => x * x * Math.exp(-x * x))).toBeCloseTo(Math.sqrt(Math.PI) / 2, 13);
    const centre = axis.nodes[points - 1] - 6;
    expect(integral(axis, (x) => Math.exp(-((x - centre) ** 2)))).toBeCloseTo(Math.sqrt(Math.PI), 11);
    // Σ x² is the trace of the square of the Jacobi matrix.
    expect(axis.nodes.reduce((sum, x) => sum + x * x, 0) / (points * (points - 1))).toBeCloseTo(0.5, 13);
  });

  test("is mirror-symmetric to the last bit, and so is the stiffness", () => {
    const property = fc.property(fc.integer({ min: 1, max: 60 }), fc.integer({ min: -99, max: 99 }), (n, decade) => {
      const axis = hermite({ points: n, scale: 1.7 * 10 ** decade });
      const { values } = axis.stiffness();
      expect(axis.nodes.every((x, j) => x === -axis.nodes[n - 1 - j])).toBe(true);
      expect(axis.weights.toReversed()).toEqual(axis.weights);
      expect(values.toReversed()).toEqual(values);
      expect(values.every((value, k) => value === values[(k % n) * n + Math.floor(k / n)])).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe("the stiffness", () => {
  test.each([1, 2, 9, 40, 151])("gives all %i levels of the oscillator, and no spurious one", (points) => {
    for (const scale of [1, 0.3, 1e-30]) {
      const found = levels(hermite({ points, scale }), (x) => (x / scale ** 2) ** 2).map((level) => level * scale ** 2);
      const expected = found.map((_, k) => 2 * k + 1);
      expect(distance(found, expected)).toBeLessThan(1e-13 * points);
    }
  });

  test("gives the levels of the quartic oscillator and of a sech² well", () => {
    expect(levels(hermite({ points: 60, scale: 0.5 }), (x) => x ** 4)[0]).toBeCloseTo(1.060362090484183, 12);
    const [first, second] = levels(hermite({ points: 200, scale: 0.8 }), (x) => -6 / Math.cosh(x) ** 2);
    expect(distance([first, second], [-4, -1])).toBeLessThan(1e-11);
  });
});

describe.each([
  { points: 70, scale: 1, centre: 1 },
  { points: 301, scale: 0.25, centre: -2 },
  { points: 1500, scale: 1, centre: 43 },
])("a wave packet on $points points", ({ points, scale, centre }) => {
  const axis = hermite({ points, scale });
  const f = (x) => Math.exp(-(((x - centre) / scale) ** 2) / 2) * Math.cos((2 * x) / scale);
  const u = axis.nodes.map(f);

  test("is differentiated", () => {
    const slope = (x) => f(x) * ((centre - x) / scale ** 2 - (2 / scale) * Math.tan((2 * x) / scale));
    expect(distance(matrixVector(axis.derivative(), u), axis.nodes.map(slope))).toBeLessThan(1e-10);
  });

  test("is interpolated between the nodes, on them, and within rounding of them", () => {
    const near = axis.nodes.filter((x) => Math.abs(x - centre) < scale);
    const between = Array.from({ length: 200 }, (_, k) => centre + 0.0731 * scale * (k - 100));
    const places = [...between, ...[0, 2e-16, -1e-13, 1e-9].flatMap((gap) => [...near].map((x) => x * (1 + gap)))];
    expect(distance(matrixVector(axis.interpolation(places), u), places.map(f))).toBeLessThan(1e-12);
    expect(matrixVector(axis.interpolation(near), u)).toEqual(near.map(f));
  });
});

test("interpolation follows the tail beyond the last node, down to 0", () => {
  const axis = hermite({ points: 4, scale: 0.5 });
  const f = (x) => (1 + x ** 3) * Math.exp(-2 * x * x);
  const places = [-18, -5, 2, 12];
  const ratios = matrixVector(axis.interpolation(places), axis.nodes.map(f)).map((value, k) => value / f(places[k]));
  expect(distance(ratios, [1, 1, 1, 1])).toBeLessThan(1e-12);
  for (const wide of [axis, hermite({ points: 1000 })]) {
    expect(wide.interpolation([-1.7e308, -80, 1e3, 1e160]).values.every((value) => value === 0)).toBe(true);
  }
});

test.each([
  [undefined, /^options: /],
  [{}, /^points: is missing/],
  [{ points: 2.5 }, /^points: is 2.5/],
  [{ points: 1e6 }, /^points: .* from 1 to 10000/],
  [{ points: 5, scale: 0 }, /^scale: is 0/],
  [{ points: 5, scale: 1e-200 }, /^scale: .*unit of length/],
  [{ points: 5, range: [0, 1] }, /^range: is not an option/],
])("the options %j are refused", (options, message) => {
  expect(() => hermite(options)).toThrow(message);
  expect(() => hermiteSize(options)).toThrow(message);
});

test("positions that are not finite are refused", () => {
  expect(() => hermite({ points: 3 }).interpolation([Infinity])).toThrow(/^points: has Infinity/);
  expect(() => hermite({ points: 3 }).interpolation(1)).toThrow(/^points: is not a list/);
});
