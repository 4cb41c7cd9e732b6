import { describe, expect, test } from "vitest";
import { axis, resultOf } from "./support.js";

const level = (axes, potential, more = {}) => ({ task: "eigenstates", axes, potential, ...more });
const warningsOf = async (file, options?) => (await resultOf(file, options)).warnings;
const sizeIn = (warning) => Number(warning.match(/about (\S+?)\.? /)[1]);
const fine = axis(7, 12, 4);
const packet = (potential, end, more = {}) => ({
  task: "evolve",
  axes: { x: axis(16, 12, 20) },
  kinetic: 0.5,
  potential,
  initial: "exp(-x^2/2 + 6*i*x)",
  time: { end, step: 0.01 },
  ...more,
});

describe("a box that is too small", () => {
  test.each(["dirichlet", "neumann", "periodic"])("is named, with the shift of the level: %s", async (boundary) => {
    const { warnings, eigenvalues } = await resultOf(level({ x: fine, y: axis(2.5, 12, 2, boundary) }, "x^2 + y^2"));
    expect(warnings).toEqual([expect.stringMatching(/box may be too small along y:.*Widen the range/)]);
    // The kinetic energy is 1.
    expect(Math.abs(Math.log(sizeIn(warnings[0]) / Math.abs(eigenvalues[0] - 2)))).toBeLessThan(0.5);
  });

  test.each([
    ["a flat exterior", level({ x: axis(4, 12, 4) }, "-2/cosh(x)^2")],
    ["a higher state", level({ x: axis(4.5, 12, 4) }, "x^2", { states: 6 })],
    ["SI units", level({ x: axis(2e-9, 12, 4) }, "1e-20*(x/1e-9)^2", { kinetic: 1e-38 })],
    ["a soliton", { task: "ground-state", axes: { x: axis(4, 12, 4) }, kinetic: 0.5, interaction: -2 }],
    ["a solve in a trap", { task: "solve", axes: { x: axis(2, 12, 4) }, potential: "x^2", source: "exp(-4*x^2)" }],
    ["a packet that hits the wall", packet(0, 2.7)],
  ])("is found with %s", async (_, file) => {
    expect(await warningsOf(file)).toEqual([expect.stringMatching(/box may be too small along x:/)]);
  });
});

describe("a grid that is too coarse", () => {
  test.each([
    ["low degree", axis(7, 1, 50)],
    ["high degree", axis(7, 20, 1)],
    ["Hermite", { basis: "hermite", points: 8, scale: 1.6 }],
    ["Fourier", { basis: "fourier", points: 12, range: [-7, 7] }],
  ])("is named: %s", async (_, x) => {
    const { warnings, eigenvalues } = await resultOf(level({ x, y: fine }, "x^2 + y^2"));
    expect(Math.abs(eigenvalues[0] - 2)).toBeGreaterThan(1e-3);
    expect(warnings).toEqual([expect.stringMatching(/too coarse along x:.*Add/)]);
  });

  test("is found at a jump, though the state is smooth", async () => {
    const { warnings, eigenvalues } = await resultOf(level({ x: axis(6, 12, 12) }, "where(abs(x) < 1, 0, 10)"));
    expect(warnings).toEqual([expect.stringMatching(/too coarse for the potential along x:/)]);
    expect(sizeIn(warnings[0])).toBeGreaterThan(Math.abs(eigenvalues[0] - 1.40721472477) / 2);
  });

  test("is found on one short axis among six", async () => {
    const axes = Object.fromEntries([..."abcdfg"].map((name) => [name, { basis: "hermite", points: 5 }]));
    const warnings = await warningsOf(level(axes, "a^2 + b^2 + 9*c^2 + d^2 + f^2 + g^2"));
    expect(warnings).toEqual([expect.stringMatching(/too coarse along c:/)]);
  });

  test("is found in a solve", async () => {
    const file = { task: "solve", axes: { x: axis(1, 6, 2), y: axis(1, 6, 2) }, source: "sin(4*pi*x)*cos(pi*y/2)" };
    expect(await warningsOf(file)).toEqual([expect.stringMatching(/too coarse along x:/)]);
  });
});

test.each([
  ["a particle in a box", level({ x: axis(1, 10, 2) }, 0, { states: 3 })],
  ["a gas in a box", { task: "ground-state", axes: { x: axis(1, 12, 4) }, interaction: 100 }],
  ["a bouncing ball", level({ x: { range: [0, 12], degree: 12, cells: 3 } }, "x")],
  ["a radial equation", level({ r: { range: [0, 60], degree: 12, cells: 8 } }, "2/r^2 - 2/r")],
  ["a lattice cut at its top", level({ x: axis(Math.PI, 10, 4, "periodic") }, "-3*cos(x)")],
  ["a lattice cut on a slope", level({ x: { basis: "fourier", range: [1, "1 + 2*pi"], points: 32 } }, "3*cos(x)")],
  ["a plane of symmetry", level({ x: { ...fine, range: [0, 6], boundary: ["neumann", "dirichlet"] } }, "(x^2 - 2)^2")],
  ["a jump on an edge", level({ x: axis(6, 12, 12) }, "5 + 5*sign(abs(x) - 1)")],
  ["a Poisson solve", { task: "solve", axes: { x: axis(1, 8, 2), y: axis(1, 8, 2) }, source: 1 }],
  ["noise", { task: "solve", axes: { x: axis(1, 4, 2) }, source: "random" }],
  ["a solution that is zero", { task: "solve", axes: { x: fine }, source: 0 }],
  ["a packet on its way", packet(0, 1)],
  ["a packet that is absorbed", packet("-i*max(abs(x) - 10, 0)^2", 5)],
  ["a standing wave", packet(0, 1, { initial: "cos(pi*x/32)" })],
])("%s gets no warning", async (_, file) => {
  expect(await warningsOf(file)).toEqual([]);
});

test("rounding in f32 is not taken for a coarse grid, nor does it hide a wall", async () => {
  const file = level({ x: axis(7, 20, 6), y: axis(2, 20, 2) }, "x^2 + y^2");
  expect(await warningsOf(file, { precision: "f32" })).toEqual([expect.stringMatching(/too small along y:/)]);
});

test("a complex state on a large grid is judged as on a small one", async () => {
  const file = (y) => ({
    ...packet("x^2/2", 0.01),
    axes: { x: axis(7, 6, 6), y },
    initial: "exp(-x^2 - 8*y^2 + 3*i*x)",
  });
  const [small, large] = [await warningsOf(file(axis(3, 16, 4))), await warningsOf(file(axis(3, 16, 12)))];
  expect(small).toEqual([expect.stringMatching(/too coarse along x:/)]);
  expect(large).toEqual(small);
});
