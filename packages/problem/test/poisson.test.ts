import { cpuReference } from "@sem/cpu-reference";
import { runProblem } from "@sem/problem";
import { expect, test } from "vitest";
import { refusal, resultOf } from "./support.js";

const U = "exp(x)*sin(y)";
const x = {
  range: [0, 1],
  degree: 8,
  cells: 2,
  boundary: [{ dirichlet: U }, { robin: { coefficient: 2, value: `3*${U}` } }],
};
const y = { range: [0, 2], degree: 9, cells: 2, boundary: [{ neumann: "-exp(x)" }, { dirichlet: U }] };
const harmonic = { task: "solve", axes: { x, y }, source: 0, exact: U };
const withPotential = (potential) => ({ potential, source: `(${potential})*${U}` });

test.each([
  ["no potential", {}, true],
  ["a separable potential", withPotential("x^2 + 3*y"), true],
  ["a negative potential", withPotential("-9"), true],
  ["a coupled potential", withPotential("5*x*y"), false],
  ["minres", { method: "minres" }, false],
  ["a coefficient", { coefficient: "1 + x*y", source: "-exp(x)*(y*sin(y) + x*cos(y))" }, false],
  ["a coefficient and a potential", { coefficient: 3, ...withPotential("x*y") }, false],
])("boundary data work with %s", async (_, keys, direct) => {
  const point = [0.001, 1.999];
  const result = await resultOf({ ...harmonic, ...keys, probes: { point }, gradients: { point } });
  expect(result).toMatchObject({ converged: true, warnings: [], shape: [16, 18], unknowns: 288 });
  expect(result.iterations === 0).toBe(direct);
  expect(result.error.max).toBeLessThan(1e-9);
  const [value, slope] = [Math.sin, Math.cos].map((wave) => Math.exp(point[0]) * wave(point[1]));
  expect(result.probes.point).toBeCloseTo(value, 9);
  expect(result.gradients.point).toEqual([expect.closeTo(value, 7), expect.closeTo(slope, 7)]);
});

test.each([{}, { coefficient: 2 }])("mixed precision reaches f64 with data and %j", async (keys) => {
  const result = await resultOf({ ...harmonic, ...keys }, { precision: "mixed" });
  expect(result.converged).toBe(true);
  expect(result.error.max).toBeLessThan(1e-8);
});

test("the fields and the views have the boundary values, and a run can start from them", async () => {
  const backend = await cpuReference();
  const problem = { ...harmonic, ...withPotential("x*y"), views: { edge: { slice: "y", at: { x: 0 }, points: 5 } } };
  const run = await runProblem(backend, problem);
  expect([run.grid.shape, run.fields[0].shape]).toEqual([
    [17, 19],
    [17, 19],
  ]);
  const { coordinates, values } = run.result.views.edge;
  expect(values).toEqual(coordinates[0].map((at) => expect.closeTo(Math.sin(at), 9)));
  const again = await runProblem(backend, problem, { start: run });
  expect(again.result.iterations).toBeLessThan(2);
});

test("the grid is judged by the solution with its boundary values", async () => {
  const coarse = { range: [0, 1], degree: 4, cells: 1, boundary: { dirichlet: "cosh(9*x)*cos(9*y)" } };
  const { warnings } = await resultOf({ task: "solve", axes: { x: coarse, y: coarse }, source: 0 });
  expect(warnings).toEqual([expect.stringMatching(/too coarse/)]);
});

test("a coefficient that jumps inside a cell is pointed out, and one that jumps on an edge is not", async () => {
  const jumps = async (place) =>
    (await resultOf({ ...harmonic, coefficient: `3 + y*sign(x - ${place})` })).warnings.filter((text) =>
      /^coeff/.test(text),
    );
  expect(await jumps(0.3)).toEqual([expect.stringMatching(/near x = 0.3,/)]);
  expect(await jumps(0.5)).toEqual([]);
});

test("accuracy chooses a grid for boundary data, and finds a narrow spot in them", async () => {
  const open = ({ range, boundary }) => ({ range, boundary });
  const result = await resultOf({ ...harmonic, axes: { x: open(x), y: open(y) }, accuracy: 1e-7 });
  expect(result.converged).toBe(true);
  expect(result.error.l2).toBeLessThan(result.accuracy.estimate);
  const spot = { dirichlet: "exp(-((y - 0.3137)/0.004)^2)" };
  const axes = {
    x: { edges: [0, 0.01, 0.1, 1], degree: 5, boundary: [spot, "neumann"] },
    y: { range: [0, 1], boundary: "neumann" },
  };
  const far = await resultOf({ task: "solve", axes, source: 0, accuracy: 0.01, probes: { end: [1, 0.5] } });
  expect(far.probes.end / (0.004 * Math.sqrt(Math.PI))).toBeCloseTo(1, 1);
});

test.each([{}, { method: "pcg" }, { coefficient: 1 }])(
  "Neumann data must balance the source, with %j",
  async (keys) => {
    const axes = { x: { range: [0, 1], degree: 5, cells: 2, boundary: ["neumann", { neumann: 2 }] } };
    const problem = { task: "solve", axes, source: -2, exact: "x^2 - 1/3", ...keys };
    const result = await resultOf(problem);
    expect(result.warnings).toEqual([expect.stringMatching(/mean 0\.$/)]);
    expect(result.error.max).toBeLessThan(1e-12);
    await expect(resultOf({ ...problem, source: 0 })).rejects.toThrow(
      /^source: has the mean 0.00, and the Neumann data/,
    );
  },
);

test("layers and a radius take data", async () => {
  const r = {
    edges: [1, 2, 4],
    degree: 14,
    radial: true,
    coefficient: [1, 5],
    boundary: [{ dirichlet: 7 }, { neumann: 0.25 }],
  };
  const result = await resultOf({
    task: "solve",
    axes: { r },
    source: 0,
    exact: "7 + 5*log(min(r, 2)) + log(max(r/2, 1))",
  });
  expect(result.error.max).toBeLessThan(1e-10);
});

test.each([0, "3*x"])("fractional raises the Laplacian to a power, beside the potential %s", async (potential) => {
  const axes = { x: { range: [0, 1], degree: 12, cells: 2 } };
  const source = `((2*9*pi^2)^0.4 + ${potential})*sin(3*pi*x)`;
  const result = await resultOf({
    task: "solve",
    axes,
    kinetic: 2,
    fractional: 0.4,
    potential,
    source,
    exact: "sin(3*pi*x)",
  });
  expect(result.error.max).toBeLessThan(1e-7);
});

test.each([
  [{ fractional: 0.5 }, "axes.x.boundary.0.dirichlet"],
  [{ fractional: -1 }, "fractional"],
  [{ fractional: 0.5, coefficient: 2 }, "fractional"],
  [{ coefficient: "1 + i" }, "coefficient"],
  [{ coefficient: 2, method: "direct" }, "method"],
  [{ coefficient: 2, separable: 0 }, "separable"],
  [{ coefficient: 2, preconditioner: "laplacian" }, "preconditioner"],
  [{ gradients: { a: [3, 0] } }, "gradients.a.0"],
])("%j is refused before any work", (keys, key) => {
  expect(refusal({ ...harmonic, ...keys }).key).toBe(key);
});

test.each([
  [{ axes: { x, y: { ...y, boundary: { dirichlet: "1/x" } } } }, "axes.y.boundary.dirichlet"],
  [{ axes: { x, y: { ...y, boundary: { dirichlet: "1/x" } } }, method: "pcg" }, "axes.y.boundary.dirichlet"],
  [{ coefficient: "x - y" }, "coefficient"],
  [{ coefficient: 1, potential: "log(x - 0.5)" }, "potential"],
])("case %# is refused by its key in the file", async (keys, key) => {
  await expect(resultOf({ ...harmonic, ...keys })).rejects.toMatchObject({ key });
});
