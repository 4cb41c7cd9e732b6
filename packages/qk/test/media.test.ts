import { forEachEntry, matrixVector } from "@sem/core";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { expect, test } from "vitest";

const integral = (axis, f) => axis.weights.reduce((sum, weight, i) => sum + weight * f(axis.nodes[i]), 0);
const energy = (axis, f) => {
  const u = axis.nodes.map(f);
  return matrixVector(axis.stiffness(), u).reduce((sum, value, i) => sum + value * u[i], 0);
};

test("a radial axis has positive weights and no node at 0, and is exact for its polynomials", () =>
  fc.assert(
    fc.property(fc.constantFrom(1, 2, 5, 12, 64, 128), fc.integer({ min: 1, max: 3 }), (degree, cells) => {
      const axis = qk({ range: [0, 1], degree, cells, radial: true, boundary: "neumann" });
      expect(Math.min(...axis.weights, ...axis.nodes)).toBeGreaterThan(0);
      expect(axis.nodes.every((r, i) => i === 0 || r > axis.nodes[i - 1])).toBe(true);
      for (const power of [-1, 0, 2 * degree - 2]) {
        expect(integral(axis, (r) => r ** power) * (power + 2)).toBeCloseTo(2 * Math.PI, 11);
      }
      const u = axis.nodes.map((r) => 1 + r ** degree);
      expect([...matrixVector(axis.interpolation([0, 0.2]), u)]).toEqual(
        [1, 1 + 0.2 ** degree].map((value) => expect.closeTo(value, 11)),
      );
      const slopes = matrixVector(axis.derivative(), u).map(
        (slope, i) => slope / degree - axis.nodes[i] ** (degree - 1),
      );
      expect(Math.max(...slopes.map(Math.abs))).toBeLessThan(1e-10);
      expect(energy(axis, (r) => r ** degree) / degree).toBeCloseTo(Math.PI, 9);
    }),
    { seed: 1, numRuns: 14 },
  ));

test("a function that jumps on the edges gives the stiffness of its layers", () => {
  const cells = { edges: [0, 0.1, 0.3, 1], degree: 5, radial: { winding: 2 }, boundary: { robin: 3 } };
  const layers = qk({ ...cells, coefficient: [2, 50, 7] });
  const steps = qk({ ...cells, coefficient: (r) => (r < 0.1 ? 2 : r <= 0.3 ? 50 : 7) });
  forEachEntry(layers.stiffness(), (_, __, value, k) => expect(steps.stiffness().values[k] / value).toBeCloseTo(1, 12));
  expect(steps.coefficient.typical).toBeCloseTo(1 / (0.1 / 2 + 0.2 / 50 + 0.7 / 7), 12);
});

test("the stiffness holds the coefficient and the Robin terms", () => {
  const axis = qk({
    range: [1, 2],
    degree: 6,
    cells: 2,
    coefficient: (x) => x * x,
    boundary: [{ robin: 3 }, { robin: 5 }],
  });
  // ∫ x²(2x)² + 3·a(1)u(1)² + 5·a(2)u(2)².
  expect(energy(axis, (x) => x * x)).toBeCloseTo((4 * 31) / 5 + 3 + 5 * 4 * 16, 10);
});

test("the closed axis holds the unknowns, and tells the flux at its ends", () => {
  const axis = qk({ range: [1, 3], degree: 4, cells: 2, coefficient: [2, 5], radial: { angle: "t" } });
  const { axis: closed, first, flux } = axis.closed();
  expect([closed.size, first, flux]).toEqual([9, 1, [2, 15]]);
  expect(closed.weights.slice(1, 8)).toEqual(axis.weights);
  expect(energy(closed, () => 1)).toBeCloseTo(0, 12);
  expect(qk({ range: [0, 1], degree: 4, cells: 2, radial: true }).closed()).toMatchObject({
    first: 0,
    flux: [0, 2 * Math.PI],
  });
  expect(qk({ range: [0, 1], degree: 4, cells: 2, boundary: "periodic" }).closed).toBeUndefined();
});

test.each([
  [{ coefficient: [1] }, /coefficient: has 1 values; give one number for each of the 2 cells/],
  [{ coefficient: [1, 0] }, /coefficient: is 0 in cell 1/],
  [{ coefficient: (x) => x - 0.5 }, /coefficient: is -0.4\d* at 0.0/],
  [{ boundary: { robin: -1 } }, /boundary: has the Robin coefficient -1/],
  [{ radial: true, range: [-1, 1] }, /radial: .* starts at -1/],
  [{ radial: true, boundary: "periodic" }, /boundary: is periodic/],
  [{ radial: true, boundary: ["dirichlet", "neumann"] }, /radius 0 is no boundary/],
  [{ radial: { winding: 0.5 } }, /radial.winding/],
  [{ radial: { winding: 1, angle: "t" } }, /either winding or angle/],
  [{ radial: { m: 1 } }, /radial: is {"m":1}/],
])("refuses %j", (options, message) => {
  expect(() => qk({ range: [0, 1], degree: 4, cells: 2, ...options })).toThrow(message);
});
