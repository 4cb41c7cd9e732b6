import { InputError, matrixVector } from "@sem/core";
import { qk, qkSize } from "@sem/qk";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { anyEdges, BOUNDARIES, between, dense, largestError } from "./support.js";

const degrees = fc.integer({ min: 2, max: 12 });

test("any axis has ascending nodes, positive weights and an exactly symmetric stiffness", () => {
  fc.assert(
    fc.property(anyEdges, degrees, fc.constantFrom(...BOUNDARIES), (edges, degree, boundary) => {
      const axis = qk({ edges, degree, boundary });
      const { nodes, weights, size, range } = axis;
      const [left, right] = Array.isArray(boundary) ? boundary : [boundary, boundary];
      expect([nodes.length, weights.length, qkSize({ edges, degree, boundary })]).toEqual([size, size, size]);
      expect(range).toEqual([edges[0], edges.at(-1)]);
      expect([nodes[0] === range[0], nodes.at(-1) === range[1]]).toEqual([left !== "dirichlet", right === "neumann"]);
      expect(nodes.every((x, k) => weights[k] > 0 && (k === 0 || x > nodes[k - 1]))).toBe(true);
      const stiffness = dense(axis.stiffness());
      expect(stiffness.isSymmetric()).toBe(true);
      if (left !== "dirichlet" && right !== "dirichlet") {
        expect(Math.max(...stiffness.sum("row").map(Math.abs))).toBeLessThan(2e-15 * stiffness.max());
      }
      expect(dense(axis.interpolation(nodes)).to2DArray()).toEqual(Matrix.eye(size).to2DArray());
    }),
    { seed: 3 },
  );
});

test("cells that are symmetric to rounding give an axis that is symmetric to the last bit", () => {
  const ranges = fc.oneof(
    between(0.1, 30).map((half) => [-half, half]),
    fc.tuple(between(-20, 20), between(0.1, 30)).map(([left, length]) => [left, left + length]),
  );
  const equal = fc.record({ range: ranges, cells: fc.integer({ min: 1, max: 7 }) });
  const shares = fc.uniqueArray(fc.integer({ min: 1, max: 49 }), { maxLength: 3 });
  const graded = fc.tuple(ranges, shares, fc.boolean()).map(([[left, right], percents, middle]) => {
    const all = [...percents, ...(middle ? [50] : []), ...percents.map((p) => 100 - p)].sort((a, b) => a - b);
    return { edges: [left, ...all.map((p) => left + ((right - left) * p) / 100), right] };
  });
  const boundaries = fc.constantFrom("dirichlet", "neumann", "periodic");
  fc.assert(
    fc.property(fc.oneof(equal, graded), degrees, boundaries, (cells, degree, boundary) => {
      const axis = qk({ ...cells, degree, boundary });
      const { size, nodes, weights, range } = axis;
      const fixed = boundary === "periodic" ? 1 : 0;
      const image = (k) => (k < fixed ? k : size - 1 + fixed - k);
      const mirrors = (matrix, sign) =>
        dense(matrix)
          .to2DArray()
          .every((row, i, rows) => row.every((v, j) => v === sign * rows[image(i)][image(j)]));
      expect(nodes.every((x, k) => k < fixed || x + nodes[image(k)] === range[0] + range[1])).toBe(true);
      expect(weights.every((weight, k) => weight === weights[image(k)])).toBe(true);
      expect(mirrors(axis.stiffness(), 1)).toBe(true);
      expect(fixed === 1 || mirrors(axis.derivative(), -1)).toBe(true);
    }),
    { seed: 4, numRuns: 400 },
  );
});

test("cells that are not symmetric keep their edges, however slightly they differ", () => {
  for (const edges of [
    [0, 0.5 + 1e-13, 1],
    [0, 1e-13, 0.5, 1 - 1.01e-13, 1],
    [0, 1e-30, 1e-20, 1],
  ]) {
    expect([...qk({ edges, degree: 1, boundary: "neumann" }).nodes]).toEqual(edges);
  }
});

test("degree 1 is finite differences, on periodic axes of one and two cells too", () => {
  const stiffness = (cells, boundary) => dense(qk({ range: [0, cells], degree: 1, cells, boundary }).stiffness());
  expect(stiffness(3, "dirichlet").to1DArray()).toEqual([2, -1, -1, 2]);
  expect(stiffness(1, "periodic").to1DArray()).toEqual([0]);
  expect(stiffness(2, "periodic").to1DArray()).toEqual([2, -2, -2, 2]);
  expect(stiffness(4, "periodic").getRow(0)).toEqual([2, -1, 0, -1]);
});

test("the derivative at a kink is the mean of the slopes, weighted by the cells' widths", () => {
  const axis = qk({ edges: [-1, 0, 3], degree: 3, boundary: "neumann" });
  expect(matrixVector(axis.derivative(), axis.nodes.map(Math.abs))[3]).toBeCloseTo((-1 + 3) / 4, 13);
});

test.each(["dirichlet", "periodic"])("the derivative is skew-adjoint with %s ends", (boundary) => {
  const axis = qk({ edges: [0, 0.2, 1, 1.3], degree: 7, boundary });
  const weighted = dense(axis.derivative()).mulColumnVector([...axis.weights]);
  expect(Matrix.add(weighted, weighted.transpose()).abs().max()).toBeLessThan(1e-14);
});

test.each([1e-30, 1e30])("an axis scaled by %d is the scaled axis", (scale) => {
  const [unit, scaled] = [1, scale].map((s) => qk({ edges: [-s, 0.3 * s, 2 * s], degree: 6 }));
  expect(
    largestError(
      scaled.nodes.map((x) => x / scale),
      unit.nodes,
    ),
  ).toBeLessThan(1e-15);
  expect(
    largestError(
      scaled.stiffness().values.map((s) => s * scale),
      unit.stiffness().values,
    ),
  ).toBeLessThan(1e-12);
  expect(() => scaled.interpolation([2.001 * scale])).toThrow(/outside/);
});

describe("interpolation", () => {
  const at = (axis, f, points) => matrixVector(axis.interpolation(points), axis.nodes.map(f));

  test("wraps on a periodic axis", () => {
    const axis = qk({ range: [1, 1 + 2 * Math.PI], degree: 20, cells: 2, boundary: "periodic" });
    const points = [-100, 0, 1 - 1e-16, 1, 7.2, axis.range[1], 50];
    expect(largestError(at(axis, Math.sin, points), points.map(Math.sin))).toBeLessThan(1e-13);
  });

  test("gives 0 at a Dirichlet end, tolerates rounding there, and refuses points beyond", () => {
    const axis = qk({ range: [0, 0.3], degree: 3, cells: 2, boundary: ["dirichlet", "neumann"] });
    expect([...at(axis, (x) => x, [-1e-17, 0, 0.1 + 0.2])]).toEqual([0, 0, 0.3]);
    expect(() => axis.interpolation([0.3000001])).toThrow(/points: has 0.3000001, which is outside.* from 0 to 0.3/);
    expect(() => axis.interpolation([Number.NaN])).toThrow(/finite/);
    expect(() => axis.interpolation(0.1)).toThrow(/not a list/);
  });
});

test("qkSize builds nothing, and an axis does not share the caller's edges", () => {
  expect(qkSize({ range: [0, 1], degree: 1, cells: 6e7, boundary: "periodic" })).toBe(6e7);
  const edges = new Float64Array([0, 1, 3]);
  const axis = qk({ edges, degree: 1 });
  edges.fill(0);
  expect([...axis.stiffness().values]).toEqual([1.5]);
});

const good = { range: [0, 1], degree: 2, cells: 2 };
test.each([
  [undefined, "options", /not a map/],
  [{ ...good, degree: 0 }, "degree", /1 to 256/],
  [{ ...good, degree: 257 }, "degree", /1 to 256/],
  [{ ...good, degree: "2" }, "degree", /the text "2"/],
  [{ ...good, degree: 1, cells: 1 }, "degree", /no unknown/],
  [{ ...good, cells: undefined }, "cells", /missing/],
  [{ ...good, cells: 2.5 }, "cells", /whole number/],
  [{ ...good, cells: 1e12 }, "cells", /memory/],
  [{ ...good, range: undefined }, "range", /two finite/],
  [{ ...good, range: [0, Infinity] }, "range", /two finite/],
  [{ ...good, range: [0, "1"] }, "range", /two finite/],
  [{ ...good, range: [1, 1] }, "range", /smaller end first/],
  [{ ...good, range: [1e16, 1e16 + 4] }, "range", /tell apart/],
  [{ ...good, edges: [0, 1] }, "edges", /either/],
  [{ degree: 2, edges: [0] }, "edges", /two or more/],
  [{ degree: 2, edges: [0, 2, 1] }, "edges", /1 after 2/],
  [{ degree: 2, edges: [0, Number.NaN, 1] }, "edges", /index 1/],
  [{ degree: 2, edges: [0, 1, 1 + 1e-15] }, "edges", /tell apart/],
  [{ ...good, boundary: "Neumann" }, "boundary", /"neumann"/],
  [{ ...good, boundary: ["neumann"] }, "boundary", /pair/],
  [{ ...good, boundary: ["periodic", "neumann"] }, "boundary", /alone/],
  [{ ...good, boundry: "neumann" }, "boundry", /not an option/],
])("%j is refused", (options, key, message) => {
  for (const build of [qk, qkSize]) {
    expect(() => build(options)).toThrow(InputError);
    expect(() => build(options)).toThrow(expect.objectContaining({ key, detail: expect.stringMatching(message) }));
  }
});
