import { sub } from "@sem/core";
import { native } from "@sem/native";
import { runProblem } from "@sem/problem";
import { afterAll, describe, expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const backend = await native({ threads: 1 });
afterAll(() => backend.dispose());

const run = async (problem, options?) => {
  const { result, ...rest } = await runProblem(backend, problem, options);
  for (const field of rest.fields) field.dispose();
  expect(result.reason).toBeUndefined();
  return result;
};
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const radius = (outer, radial = true, more = {}) => ({ range: [0, outer], degree: 12, cells: 4, radial, ...more });
const turn = (points) => ({ basis: "fourier", range: [0, "2*pi"], points });
const polar = (outer, points, more = {}) => ({ r: radius(outer, { angle: "a" }, more), a: turn(points) });

describe("layers", () => {
  const strip = (degree, coefficient) => ({
    task: "solve",
    axes: { x: { range: [0, 4], degree, cells: 4, coefficient }, y: { range: [0, 1], degree, cells: 1 } },
    source: 1,
    probes: { centre: [2, 0.5] },
  });

  // The problem of Kwan and Shen's Table 1, whose values of a are not known. The figures are those of a modal basis.
  test.each([
    [[1, 10, 1, 10], 0.1218689372, [4.44e-6, 1.03e-7, 1.74e-9]],
    [[1, 1, 1, 1], 0.1245181786, [3.77e-6, 8.76e-8, 1.48e-9]],
  ])("a = %j converges as the corners allow", async (coefficient, centre, modal) => {
    const fine = await runProblem(backend, strip(96, coefficient));
    expect(fine.result).toMatchObject({ iterations: 0, probes: { centre: expect.closeTo(centre, 9) } });
    const errors = [];
    for (const degree of [8, 16, 32]) {
      const { grid, fields } = await runProblem(backend, strip(degree, coefficient));
      errors.push(await grid.norm(sub(fields[0], fine.grid.interpolate(fine.fields[0], grid))));
    }
    for (const [k, error] of errors.entries()) expect(Math.abs(Math.log10(error / modal[k]))).toBeLessThan(0.7);
    for (const k of [1, 2]) expect(errors[k - 1] / errors[k]).toBeGreaterThan(42);
  });

  test("a formula gives Legendre's levels, and small units keep their digits", async () => {
    const x = { ...axis(1, 8, 2, "neumann"), coefficient: "1 - x^2" };
    expect((await resultOf({ task: "eigenstates", axes: { x }, states: 4 })).eigenvalues).toEqual(
      near([0, 2, 6, 12], 11),
    );
    const thin = { ...axis(7, 12, 5), coefficient: 1e-14 };
    const potential = "1e-14*(x^2 + y^2 + x*y)";
    const { eigenvalues } = await run({ task: "eigenstates", axes: { x: thin, y: thin }, potential });
    expect(eigenvalues[0] * 1e14).toBeCloseTo(Math.sqrt(1.5) + Math.sqrt(0.5), 8);
  });

  test("a Robin end gives the root of k·tan k = 1", async () => {
    const x = {
      range: [0, 1],
      degree: 16,
      cells: 2,
      coefficient: 2,
      boundary: ["neumann", { robin: { coefficient: 1 } }],
    };
    const k = Math.sqrt((await resultOf({ task: "eigenstates", axes: { x } })).eigenvalues[0] / 2);
    expect(k * Math.tan(k)).toBeCloseTo(1, 12);
  });

  test("a jump is exact on an edge, and warned of inside a cell", async () => {
    const levelOn = (x, more = {}) => run({ task: "eigenstates", axes: { x }, ...more });
    const coefficient = "2 + sign(x - 0.3)";
    const edges = [0, 0.3, 1];
    for (const { eigenvalues, warnings } of [
      await levelOn({ edges, degree: 14, coefficient }),
      await levelOn({ edges, coefficient: [1, 3] }, { accuracy: 1e-9 }),
      await levelOn(
        { edges, degree: 14, coefficient: [1, 3] },
        { method: "lobpcg", coarse: [{ axes: { x: { cells: 1 } } }] },
      ),
    ]) {
      // The flux a·u′/u is the same on both sides.
      const [k, q] = [1, 3].map((a) => Math.sqrt(eigenvalues[0] / a));
      expect([k / Math.tan(0.3 * k) + (3 * q) / Math.tan(0.7 * q), warnings]).toEqual([expect.closeTo(0, 8), []]);
    }
    const { warnings } = await levelOn({ range: [0, 1], degree: 12, cells: 4, coefficient });
    expect(warnings).toContainEqual(expect.stringMatching(/coefficient jumps inside a cell, near x = 0.3,/));
  });

  test("each particle gets the coefficient, and unlike axes are not exchanged", async () => {
    const x = { ...axis(6, 8, 4), coefficient: "1 + x^2/10" };
    const { eigenvalues: one } = await run({ task: "eigenstates", axes: { x }, potential: "x^2", states: 2 });
    const pair = { task: "eigenstates", exchange: { symmetry: "antisymmetric" } };
    const { eigenvalues } = await run({ ...pair, axes: { x }, particles: { count: 2, trap: "x^2" } });
    expect(eigenvalues[0]).toBeCloseTo(one[0] + one[1], 8);
    const exchange = { ...pair.exchange, particles: [["x"], ["y"]] };
    await expect(run({ ...pair, axes: { x, y: axis(6, 8, 4) }, exchange })).rejects.toThrow(/differ in/);
  });
});

describe("cylinders", () => {
  test("an annulus and a coated wire have their closed forms", async () => {
    const r = { range: [1, 2], degree: 14, cells: 1, radial: true };
    const ring = await resultOf({ task: "solve", axes: { r }, source: 1, exact: "(1 - r^2)/4 + 3*log(r)/log(2)/4" });
    expect(ring.error.max).toBeLessThan(1e-12);
    // With a slit, the lowest angular order is 1/2, whose Bessel functions are sines over √r.
    const slit = { r: { ...r, radial: { angle: "a" } }, a: { range: [0, "2*pi"], degree: 14, cells: 1 } };
    expect((await resultOf({ task: "eigenstates", axes: slit })).eigenvalues).toEqual(near([Math.PI ** 2], 10));
    const wire = {
      edges: [0, 0.5, 1],
      degree: 4,
      radial: true,
      coefficient: [8, 2],
      boundary: { robin: { coefficient: 5 } },
    };
    const { probes } = await resultOf({ task: "solve", axes: { r: wire }, source: 1, probes: { centre: [0] } });
    expect(probes.centre).toBeCloseTo(0.25 / 32 + 0.75 / 8 + 1 / 20, 13);
  });

  test("a coefficient acts in the whole plane, with a winding number or an angle", async () => {
    const layers = { coefficient: [1, 4, 4, 2] };
    const levels = async (axes, states) => (await run({ task: "eigenstates", axes, states })).eigenvalues;
    const [wound] = await levels({ r: radius(1, { winding: -1 }, layers) }, 1);
    expect((await levels(polar(1, 5, layers), 3)).slice(1)).toEqual(near([wound, wound], 10));
    expect(await levels({ r: radius(1, { winding: 1 }, { coefficient: 4 }) }, 1)).toEqual(
      near([4 * 3.8317059702075125 ** 2], 10),
    );
  });

  test.each([
    [
      "(r, z) with m = 1",
      { axes: { r: radius(7, { winding: 1 }), z: axis(7, 12, 6) }, potential: "r^2 + z^2" },
      [5, 7, 9],
    ],
    ["an ellipse", { axes: polar(6, 32), potential: "r^2*(cos(a)^2 + 4*sin(a)^2)" }, [3, 5]],
    [
      "a shifted trap",
      { axes: { a: turn(24), r: radius(7, { angle: "a" }) }, potential: "r^2 + 2*r*cos(a)" },
      [1, 3, 3],
    ],
    ["a rotating trap", { axes: polar(7, 12), potential: "r^2", rotation: 0.5 }, [2, 3.5, 4.5]],
    [
      "hydrogen in the plane",
      { axes: { r: radius(60, true, { degree: 16, cells: 10 }) }, potential: "-2/r" },
      [-4, -4 / 9],
    ],
  ])("the levels of %s", async (_, problem, levels) => {
    const { eigenvalues, warnings } = await run({ task: "eigenstates", ...problem, states: levels.length });
    expect([eigenvalues, warnings]).toEqual([near(levels, 8), []]);
  });

  test("a potential of the angle alone gives Mathieu's levels on a thin ring", async () => {
    const r = { range: [0.9999, 1.0001], degree: 2, cells: 1, boundary: "neumann", radial: { angle: "a" } };
    const problem = {
      task: "eigenstates",
      axes: { r, a: turn(24) },
      potential: "2*cos(2*a)",
      states: 2,
      tolerance: 1e-5,
    };
    expect((await run(problem)).eigenvalues).toEqual(near([-0.4551386, -0.1102488], 6));
    await expect(run({ ...problem, separable: "cos(a)" })).rejects.toThrow(/separable: depends on the angle/);
  });

  test.each([
    ["f64", 1e-9],
    ["mixed", 1e-9],
    ["f32", 1e-5],
  ])("a solve in (r, θ, z) is direct in %s", async (precision, bound) => {
    const axes = { ...polar(1, 8, { cells: 1 }), z: { range: [0, 1], degree: 10, cells: 1 } };
    const source = "(8 + pi^2*(1 - r^2))*r*cos(a)*sin(pi*z)";
    const result = await run({ task: "solve", axes, source, exact: "(1 - r^2)*r*cos(a)*sin(pi*z)" }, { precision });
    expect([result.iterations, result.error.max < bound]).toEqual([0, true]);
  });

  test("boundary values go with a shell, a sector and a winding number", async () => {
    const exact = "r^2*cos(2*a)";
    const shell = [{ neumann: "-2*cos(2*a)" }, { robin: { coefficient: 1, value: "8*cos(2*a)" } }];
    const sides = { range: [0, 1], degree: 14, cells: 1, boundary: [{ dirichlet: exact }, { neumann: "-2*r*sin(2)" }] };
    for (const problem of [
      { axes: polar(2, 8, { range: [1, 2], boundary: shell, coefficient: 3 }), exact },
      { axes: { ...polar(1, 8, { boundary: { dirichlet: exact } }), a: sides }, exact },
      { axes: { r: radius(2, { winding: 3 }, { boundary: { dirichlet: 8 } }) }, exact: "r^3" },
    ]) {
      expect((await run({ task: "solve", source: 0, ...problem })).error.max).toBeLessThan(1e-11);
    }
  });

  const gas = { task: "ground-state", kinetic: 0.5, interaction: 100 };

  test("a condensate in (r, z) is the one of a Cartesian box", async () => {
    const [x, z] = [axis(7, 12, 5), axis(5, 12, 4)];
    const [round, square] = [
      await run({ ...gas, axes: { r: radius(7), z }, potential: "r^2/2 + 2*z^2", observables: { size: "r^2" } }),
      await run({
        ...gas,
        axes: { x, y: x, z },
        potential: "(x^2 + y^2)/2 + 2*z^2",
        observables: { size: "x^2 + y^2" },
      }),
    ].map(({ energies, chemicalPotential, observables }) => [
      ...Object.values(energies),
      chemicalPotential,
      observables.size,
    ]);
    expect(round).toEqual(near(square, 6));
  });

  test("a planar gas breathes at twice the trap's frequency, and its density has the plane's measure", async () => {
    const problem = { ...gas, axes: { r: radius(8, { winding: 1 }) }, potential: "r^2/2", excitations: 1 };
    expect((await run(problem)).excitations).toEqual(near([2], 6));
    const views = { n: { density: ["r"], points: 9 } };
    const result = await run({
      task: "eigenstates",
      axes: { r: radius(8), z: axis(7, 12, 5) },
      potential: "r^2 + z^2",
      views,
    });
    const gaussian = [0, 1, 2].map((r) => Math.exp(-r * r) / Math.PI);
    expect(result.views.n.values.slice(0, 3)).toEqual(near(gaussian, 8));
  });

  test("a rotating gas finds the vortex of winding 1, and three at a higher rate", async () => {
    const trap = { ...gas, potential: "r^2/2" };
    const wound = await run({ ...trap, axes: { r: radius(8, { winding: 1 }) } });
    const observables = { spin: { angularMomentum: ["r", "a"] } };
    const one = await run({ ...trap, axes: polar(8, 16), rotation: 0.45, observables });
    expect([one.energy + 0.45, one.observables.spin]).toEqual(near([wound.energy, 1], 7));
    expect(one.vortices).toEqual([{ at: near([0, 0], 1), charge: 1 }]);
    // The energy is that of the Cartesian example of three vortices.
    const three = await run({ ...trap, axes: polar(8, 48), rotation: 0.65, starts: 2 });
    expect(three.energy).toBeCloseTo(3.65061, 4);
    expect(three.vortices.map(({ at }) => Math.hypot(...at))).toEqual(near([1.41, 1.41, 1.41], 1));
  });

  test("an attractive gas collapses on the axis just beyond the Townes soliton", async () => {
    const problem = (interaction) => ({ ...gas, axes: { r: radius(8) }, potential: "r^2/2", interaction });
    expect((await resultOf(problem(-5.5))).converged).toBe(true);
    expect((await resultOf(problem(-6.2))).reason).toMatch(/collapsed/);
    const falling = { ...problem(-12), task: "evolve", initial: "exp(-r^2/2)/sqrt(pi)", time: { end: 1, step: 0.002 } };
    expect((await resultOf(falling)).reason).toMatch(/collapsed by t = 0.4/);
  });

  test("a gas swings through the axis as Kohn's theorem says, and breathes as the virial law does", async () => {
    const { observables, norm, energy, warnings } = await run({
      ...{ ...gas, task: "evolve", axes: polar(9, 24), potential: "r^2/2", interaction: 10 },
      initial: "exp(-((r*cos(a) - 1)^2 + (r*sin(a))^2)/2)/sqrt(pi)",
      time: { end: 2, step: 0.02 },
      observables: { x: "r*cos(a)", square: "r^2" },
    });
    const start = 1.5 + 10 / (4 * Math.PI);
    const expected = [Math.cos(2), start + (2 - start) * Math.cos(4), 1, start];
    expect([[observables.x, observables.square, norm, energy], warnings]).toEqual([near(expected, 5), []]);
  });

  test("the warnings know a small radius and too few angles, and accuracy refines a radius", async () => {
    const trap = { task: "eigenstates", potential: "r^2" };
    const small = await run({ ...trap, axes: polar(2.5, 4) });
    const [, size] = small.warnings[0].match(/too small along r: .* about (\S+) /);
    // The kinetic energy is near 1.
    expect(Math.abs(Math.log(size / (small.eigenvalues[0] - 2)))).toBeLessThan(0.5);
    const coarse = await run({ ...trap, axes: polar(8, 10), potential: "r^2 + 4*r*cos(a)" });
    expect(coarse.warnings).toEqual([expect.stringMatching(/too coarse along a:/)]);
    const chosen = await run({ ...trap, axes: { r: { range: [0, 8], radial: { winding: 2 } } }, accuracy: 1e-9 });
    expect(chosen.eigenvalues).toEqual(near([6], 8));
  });
});

const [r, x] = [radius(1), axis(1, 4, 2)];
const gasIn = (axes, more) => ({ task: "ground-state", axes, ...more });
test.each([
  ["axes.x.coefficient", /depends on y/, gasIn({ x: { ...x, coefficient: "y" }, y: x })],
  ["axes.x.coefficient", /has 3 values/, gasIn({ x: { ...x, coefficient: [1, 2, 3] } })],
  ["axes.x.coefficient", /give edges/, gasIn({ x: { range: [0, 1], coefficient: [1, 2] } }, { accuracy: 1e-6 })],
  [
    "axes.x.boundary.1.dirichlet",
    /only the task solve/,
    gasIn({ x: { ...x, boundary: ["neumann", { dirichlet: 1 }] } }),
  ],
  ["axes.x.boundary.robin.coefficient", /0 or more/, gasIn({ x: { ...x, boundary: { robin: { coefficient: -1 } } } })],
  ["axes.x.boundary", /has both/, gasIn({ x: { ...x, boundary: { dirichlet: 0, neumann: 0 } } })],
  ["axes.r.boundary", /no boundary/, gasIn({ r: { ...r, boundary: ["neumann", "dirichlet"] } })],
  ["axes.s.radial", /second radius/, gasIn({ r, s: r })],
  ["axes.r.radial.angle", /no other axis/, gasIn({ r: radius(1, { angle: "a" }) })],
  ["axes.r.radial.angle", /next to r/, gasIn({ r: radius(1, { angle: "a" }), x, a: turn(4) })],
  ["axes.a", /in radians/, gasIn({ ...polar(1, 4), a: { ...turn(4), range: [0, 360] } })],
  [
    "axes.a.boundary",
    /Robin end on an angle/,
    gasIn({ ...polar(1, 4), a: { ...x, boundary: { robin: { coefficient: 1 } } } }),
  ],
  ["axes.r.radial", /particles/, gasIn({ r }, { particles: { count: 2 } })],
  ["rotation", /winding number/, gasIn({ r, x }, { rotation: 1 })],
  ["dipolar", /axes.r.radial/, gasIn({ ...polar(1, 4), x }, { dipolar: { strength: 1 } })],
  ["dipolar", /axes.z.coefficient/, gasIn({ x, y: x, z: { ...x, coefficient: 2 } }, { dipolar: { strength: 1 } })],
  [
    "observables.l.angularMomentum",
    /Cartesian/,
    gasIn({ r, x }, { observables: { l: { angularMomentum: ["r", "x"] } } }),
  ],
  [
    "initial.vortices",
    /winding/,
    { task: "evolve", axes: { r, x }, initial: { vortices: [{ at: [0, 0] }] }, time: { end: 1 } },
  ],
])("refuses %s: %s", (key, message, problem) => {
  expect(refusal(problem)).toMatchObject({ key, message: expect.stringMatching(message) });
});
