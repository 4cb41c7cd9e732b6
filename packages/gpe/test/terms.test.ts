import { abs2, add, call, grid, inner, mul, scoped, sub, variable } from "@sem/core";
import { operatorSum } from "@sem/direct";
import { fourier } from "@sem/fourier";
import { componentMatrix, components, dipolar, excitations, findVortices, groundState, vortexFactor } from "@sem/gpe";
import { hermite } from "@sem/hermite";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import { afterAll, describe, expect, test } from "vitest";
import { Condensate } from "../src/state/condensate.js";
import { splitPart } from "../src/state/linear-part.js";

const backend = await native({ threads: 1 });
afterAll(() => backend.dispose());
const cube = (axis) => grid(backend, { x: axis, y: axis, z: axis });
const density = variable("density");
const MATRIX = [
  [3, -1],
  [-1, 2],
];

describe("the action of a term is the derivative of its energy", () => {
  const space = grid(backend, {
    s: components(2),
    x: qk({ edges: [-3, 0.5, 3], degree: 4, boundary: ["neumann", "dirichlet"] }),
    y: fourier({ range: [-3, 3], points: 8 }),
    z: hermite({ points: 7 }),
  });
  const TERMS = {
    "kinetic energy and a separable potential": () => [{ kinetic: [1, 0.5, 2, 1], potential: "x^2 + s" }],
    "a coupled potential": () => [{ potential: "x*y*z + s*y" }],
    rotation: () => [{ rotation: 0.7 }],
    "Rabi coupling": () => [{ coupling: componentMatrix(space, MATRIX) }],
    contact: () => [{}, { interaction: 30 }],
    "a matrix of interactions": () => [{}, { nonlocal: componentMatrix(space, MATRIX) }],
    quintic: () => [{}, { nonlinearity: mul(500, density, density) }],
    "Lee–Huang–Yang": () => [{}, { nonlinearity: mul(100, call("pow", density, 1.5)) }],
    "a logarithm": () => [{}, { nonlinearity: mul(density, call("log", density)) }],
    "a saturating term": () => [{}, { nonlinearity: call("tanh", mul(100, density)) }],
    dipoles: () => [{}, { nonlocal: dipolar(space, { strength: 9, direction: [1, 2, 3] }) }],
    "dipoles with a cutoff": () => [{}, { nonlocal: dipolar(space, { strength: 9, direction: [1, 2, 3], cutoff: 4 }) }],
    "a sum": () => {
      const operators = [componentMatrix(space, MATRIX), dipolar(space, { strength: 1 })];
      return [
        {},
        { nonlocal: operatorSum(operators.map((operator) => ({ operator, factor: 4 }))), populations: [2, 1] },
      ];
    },
  };

  test.each(Object.keys(TERMS))("%s", (name) =>
    scoped(async (scope) => {
      const [options, gas = {}] = TERMS[name]();
      const wave = async (k) => {
        const size = await space.sample((s, x, y, z) => Math.exp(Math.sin(k * x + y) - (z - s) ** 2 / 4));
        const phase = await space.sample((s, x, y, z) => k * x * y + s * z);
        return scope.own(await space.sample(mul(scope.own(size), call("exp", call("complex", 0, scope.own(phase))))));
      };
      const [u, d, base] = [await wave(1), await wave(0.3), await wave(1)];
      const state = scope.own(new Condensate(splitPart(scope.own(await hamiltonian(space, options))), gas, u));
      await state.measure();
      space.assign(base, u);
      // The residual is the gradient on the states of fixed populations, to which a measurement scales back.
      const slope = 2 * (await state.mean(inner(state.r, d)));
      const energy = async (step) => {
        space.assign(u, add(base, mul(step, d)));
        return (await state.measure()).energy;
      };
      expect(((await energy(1e-5)) - (await energy(-1e-5))) / 2e-5 / slope).toBeCloseTo(1, 6);
    }),
  );
});

describe("dipoles", () => {
  test.each([
    ["spectral elements", qk({ range: [-8, 8], degree: 14, cells: 4 }), undefined],
    ["Hermite functions", hermite({ points: 40 }), undefined],
    ["waves, with a cutoff", fourier({ range: [-8, 8], points: 36 }), 14],
  ])("a long Gaussian cloud has its energy in free space on %s", async (_, axis, cutoff) => {
    const [space, radius, length] = [cube(axis), 0.8, 1.2];
    const cloud = await space.sample((x, y, z) => Math.exp(-((x / length) ** 2 + (y * y + z * z) / radius ** 2) / 2));
    const potential = space.field();
    dipolar(space, { strength: 3, direction: [-2, 0, 0], cutoff }).apply(cloud, potential);
    const k2 = (radius / length) ** 2;
    const anisotropy = (1 + 2 * k2) / (1 - k2) - (3 * k2 * Math.atanh(Math.sqrt(1 - k2))) / (1 - k2) ** 1.5;
    const expected = -4 * Math.PI * anisotropy * Math.PI ** 1.5 * radius ** 2 * length;
    expect((await space.integrate(mul(cloud, potential))) / expected).toBeCloseTo(1, 6);
  });

  test("far from a round cloud the potential is that of one dipole, up to the walls", async () => {
    const space = cube(qk({ range: [-6, 6], degree: 14, cells: 4 }));
    const cloud = await space.sample((x, y, z) => Math.exp(-(x * x + y * y + z * z)) / Math.PI ** 1.5);
    const potential = space.field();
    dipolar(space, { strength: 1, direction: [0, 3, 4] }).apply(cloud, potential);
    const [value] = await space.interpolate(potential, { x: [2], y: [1], z: [4] }).read();
    expect(value).toBeCloseTo((1 - (3 * 3.8 ** 2) / 21) / 21 ** 1.5, 4);
  });
});

test("imprinted vortices are found, each with its place and charge", async () => {
  const axis = qk({ range: [-6, 6], degree: 8, cells: 8 });
  const space = grid(backend, { x: axis, y: axis });
  const vortices = [
    { at: [-1, 0.5], charge: -1 },
    { at: [1, 0], charge: 1 },
  ];
  const cloud = await space.sample((x, y) => Math.exp(-(x * x + y * y) / 8));
  const found = await findVortices(space, await space.sample(mul(cloud, vortexFactor(space, vortices, 0.5))));
  expect(found).toEqual(vortices.map(({ at, charge }) => ({ at: at.map((x) => expect.closeTo(x, 0)), charge })));
});

test("the starts of a search get vortices by the rotation of H", async () => {
  const axis = fourier({ range: [-7, 7], points: 32 });
  const H = await hamiltonian(grid(backend, { x: axis, y: axis }), { potential: "x^2 + y^2", rotation: 1.4 });
  const trials = async (rotationHint) =>
    (await groundState(H, { interaction: 200, starts: 2, maxIterations: 3, rotationHint })).trials;
  expect(await trials(undefined)).toEqual(await trials(1.4));
  expect(await trials(undefined)).not.toEqual(await trials(0));
});

describe("excitations", () => {
  const space = grid(backend, { x: qk({ range: [-9, 9], degree: 14, cells: 8 }) });

  test("Kohn's mode is u, v = (xψ ∓ ψ′)/√2", async () => {
    const H = await hamiltonian(space, { kinetic: 0.5, potential: "x^2/2" });
    const { state } = await groundState(H, { interaction: 20 });
    const [{ u, v }] = (await excitations(H, state, { interaction: 20, tolerance: 1e-8 })).modes;
    const moved = await space.sample((x) => x);
    expect(await space.integrate(sub(abs2(u), abs2(v)))).toBeCloseTo(1, 10);
    const miss = sub(call("abs", add(u, v)), call("abs", mul(Math.SQRT2, moved, state)));
    const other = sub(call("abs", sub(u, v)), call("abs", mul(Math.SQRT2, moved, state)));
    expect(await space.norm(other)).toBeLessThan(1e-5);
    expect(await space.norm(miss)).toBeGreaterThan(0.1);
  });

  test("a state that was found with other terms has none", async () => {
    const H = await hamiltonian(space, { kinetic: 0.5, potential: "x^2/2" });
    const found = await excitations(H, (await groundState(H, { interaction: 20 })).state);
    expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(/Give the terms/), frequencies: [] });
  });

  test("a state that is no minimum has none, and says so", async () => {
    const H = await hamiltonian(space, { kinetic: 0.5, potential: "x^2/2" });
    const found = await excitations(H, await space.sample((x) => x * Math.exp((-x * x) / 2)));
    expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(/no minimum/), frequencies: [] });
  });
});
