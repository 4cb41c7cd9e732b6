import { matrixVector } from "@sem/core";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { anyEdges, between, dense, largestError, spectrum } from "./support.js";

const { PI, sin, cos, exp, sqrt } = Math;
const integral = (axis, f) => axis.weights.reduce((sum, weight, k) => sum + weight * f(axis.nodes[k]), 0);

describe("the Gauss–Lobatto rule", () => {
  test("has the known nodes and weights at degree 4", () => {
    const { nodes, weights } = qk({ range: [-1, 1], degree: 4, cells: 1, boundary: "neumann" });
    expect(largestError(nodes, [-1, -sqrt(3 / 7), 0, sqrt(3 / 7), 1])).toBeLessThan(3e-16);
    expect(largestError(weights, [1 / 10, 49 / 90, 32 / 45, 49 / 90, 1 / 10])).toBeLessThan(3e-16);
  });

  test("integrates Chebyshev polynomials up to degree 2k − 1, and no further, for every k", () => {
    for (let degree = 1; degree <= 256; degree++) {
      const axis = qk({ range: [-1, 1], degree, cells: 1, boundary: "neumann" });
      const error = (n) => Math.abs(integral(axis, (x) => cos(n * Math.acos(x))) - (n % 2 ? 0 : 2 / (1 - n * n)));
      for (const n of [0, degree, 2 * degree - 2, 2 * degree - 1]) expect(error(n)).toBeLessThan(1e-13);
      expect(error(2 * degree)).toBeGreaterThan(1);
    }
  });
});

describe("on any cells, for polynomials of the element's degree", () => {
  const polynomial = fc.array(between(-1, 1), { minLength: 2, maxLength: 13 });
  const cases = fc.tuple(anyEdges, polynomial).map(([edges, coefficients]) => {
    const [left, length] = [edges[0], edges.at(-1) - edges[0]];
    const sum = (term) => (x) => coefficients.reduce((total, c, n) => total + c * term((x - left) / length, n), 0);
    return {
      axis: qk({ edges, degree: coefficients.length - 1, boundary: "neumann" }),
      at: (share) => left + share * length,
      u: sum((t, n) => t ** n),
      slope: sum((t, n) => (n ? (n * t ** (n - 1)) / length : 0)),
      area: sum((t, n) => (length * t ** (n + 1)) / (n + 1))(left + length),
    };
  });

  test("quadrature, derivative and stiffness are exact", () => {
    fc.assert(
      fc.property(cases, ({ axis, u, slope, area }) => {
        const values = axis.nodes.map(u);
        expect(integral(axis, u)).toBeCloseTo(area, 12);
        expect(largestError(matrixVector(axis.derivative(), values), axis.nodes.map(slope))).toBeLessThan(1e-9);
        const energy = matrixVector(axis.stiffness(), values).reduce((sum, value, k) => sum + value * values[k], 0);
        expect(Math.abs(energy - integral(axis, (x) => slope(x) ** 2))).toBeLessThan(1e-9 * (1 + energy));
      }),
      { seed: 1 },
    );
  });

  test("interpolation is exact", () => {
    fc.assert(
      fc.property(cases, fc.array(between(0, 1), { minLength: 1 }), ({ axis, u, at }, shares) => {
        const points = shares.map(at);
        const values = matrixVector(axis.interpolation(points), axis.nodes.map(u));
        expect(largestError(values, points.map(u))).toBeLessThan(1e-12);
      }),
      { seed: 2 },
    );
  });
});

test.each([32, 100, 256])("degree %i differentiates and interpolates a smooth function to rounding", (degree) => {
  const axis = qk({ range: [-1, 1], degree, cells: 1, boundary: "neumann" });
  const u = (x) => sin(3 * x + 1);
  const slopes = axis.nodes.map((x) => 3 * cos(3 * x + 1));
  const points = [-0.99999, -0.3, 1e-320, 0.77];
  const values = axis.nodes.map(u);
  expect(largestError(matrixVector(axis.derivative(), values), slopes)).toBeLessThan(1e-15 * degree ** 2);
  expect(largestError(matrixVector(axis.interpolation(points), values), points.map(u))).toBeLessThan(1e-14);
  expect(spectrum(axis)[1] / (PI / 2) ** 2).toBeCloseTo(1, 7);
});

describe("the eigenvalues of −d²/dx² on an interval of length π", () => {
  describe.each([
    ["dirichlet", [1, 4, 9, 16, 25]],
    ["neumann", [0, 1, 4, 9, 16]],
    ["periodic", [0, 4, 4, 16, 16]],
    [
      ["dirichlet", "neumann"],
      [0.25, 2.25, 6.25, 12.25, 20.25],
    ],
    [
      ["neumann", "dirichlet"],
      [0.25, 2.25, 6.25, 12.25, 20.25],
    ],
  ])("with %j ends", (boundary, exact) => {
    test.each([
      { range: [0, PI], cells: 1, degree: 28 },
      { range: [-1, PI - 1], cells: 2, degree: 18 },
      { range: [0, PI], cells: 7, degree: 10 },
      { edges: [0, 0.1, 1, 2.5, PI], degree: 18 },
    ])("on %j", (options) => {
      expect(largestError(spectrum(qk({ ...options, boundary })).slice(0, 5), exact)).toBeLessThan(1e-9);
    });
  });
});

describe("−Δu + u = f converges at the nodes with order k + 2", () => {
  const waves = [
    ["dirichlet", (x) => sin(PI * x), PI ** 2],
    ["neumann", (x) => cos(PI * x), PI ** 2],
    ["periodic", (x) => sin(PI * x + 1), PI ** 2],
    [["dirichlet", "neumann"], (x) => sin(1.25 * PI * x), (1.25 * PI) ** 2],
  ];
  const laplacian = (axis) => dense(axis.stiffness()).divColumnVector([...axis.weights]);
  const error = (operator, source, exact, weights) => {
    const u = solve(operator.add(Matrix.eye(exact.length)), Matrix.columnVector(source)).to1DArray();
    return sqrt(u.reduce((sum, value, k) => sum + weights[k] * (value - exact[k]) ** 2, 0));
  };

  test.each(waves)("in 1D with %j ends, and with order 2 for k = 1", (boundary, wave, eigenvalue) => {
    for (const degree of [1, 2, 3, 4, 5, 6]) {
      const [coarse, fine] = [6, 12].map((cells) => {
        const axis = qk({ range: [0, 2], degree, cells, boundary });
        const exact = Array.from(axis.nodes, wave);
        const source = exact.map((u) => (1 + eigenvalue) * u);
        return error(laplacian(axis), source, exact, axis.weights);
      });
      expect(Math.abs(Math.log2(coarse / fine) - (degree === 1 ? 2 : degree + 2))).toBeLessThan(0.25);
    }
  });

  test.each([2, 3, 4])("in 2D with k = %i", (degree) => {
    const [coarse, fine] = [3, 6].map((cells) => {
      const x = qk({ range: [0, 1], degree, cells });
      const y = qk({ range: [0, 1], degree, cells, boundary: "neumann" });
      const outer = (a, b, f) => [...a].flatMap((p) => [...b].map((q) => f(p, q)));
      const operator = laplacian(x).kroneckerSum(laplacian(y));
      const exact = outer(x.nodes, y.nodes, (p, q) => exp(p) * sin(PI * p) * cos(PI * q));
      const source = outer(
        x.nodes,
        y.nodes,
        (p, q) => 2 * PI * exp(p) * (PI * sin(PI * p) - cos(PI * p)) * cos(PI * q),
      );
      return error(
        operator,
        source,
        exact,
        outer(x.weights, y.weights, (v, w) => v * w),
      );
    });
    expect(Math.abs(Math.log2(coarse / fine) - (degree + 2))).toBeLessThan(0.3);
  });
});

test("an axis of 10⁵ points has banded matrices and the right energy", () => {
  const axis = qk({ range: [0, PI], degree: 10, cells: 10_000 });
  const u = axis.nodes.map(sin);
  expect(axis.stiffness().values.length).toBeLessThan(12 * axis.size);
  expect(matrixVector(axis.stiffness(), u).reduce((sum, value, k) => sum + value * u[k], 0)).toBeCloseTo(PI / 2, 5);
  expect(largestError(matrixVector(axis.derivative(), u), axis.nodes.map(cos))).toBeLessThan(1e-9);
});
