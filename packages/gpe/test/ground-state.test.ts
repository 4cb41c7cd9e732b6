import { grid } from "@sem/core";
import { groundState } from "@sem/gpe";
import { groundStateArrays } from "@sem/gpe/internal";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import { afterAll, describe, expect, test } from "vitest";

const backend = await native({ threads: 1 });
afterAll(() => backend.dispose());

function box(names, { half = 8, degree = 14, cells = 4, boundary, precision, ...options }) {
  const axis = qk({ range: [-half, half], degree, cells, boundary });
  const space = grid(backend, Object.fromEntries([...names].map((name) => [name, axis])), { precision });
  return hamiltonian(space, options);
}

const METHODS = ["riemannian-cg", "h1-flow", "au-flow"];
const lattice = (names, depth = 100) => [...names].map((x) => `${x}^2 + ${depth}*sin(pi*${x}/4)^2`).join(" + ");
/** With β = 30 this well cancels the repulsion of the oscillator's Gaussian, whose μ is 2. */
const CANCELLED = "x^2 + y^2 - 30/pi*exp(-x^2 - y^2)";

describe("a Gaussian that is the ground state", () => {
  const starts = [undefined, "constant", "linear", "thomas-fermi", "x*exp(-(x - 2)^2 - y^2)", (x, y) => x + y];
  test.each(METHODS.flatMap((method) => starts.map((initial) => [method, initial])))(
    "%s from %s",
    async (method, initial) => {
      const H = await box("xy", { half: 6, potential: CANCELLED });
      const found = await groundState(H, { interaction: 30, method, initial });
      expect(found.converged).toBe(true);
      expect(found.residual).toBeLessThanOrEqual(1e-9);
      expect(found.chemicalPotential).toBeCloseTo(2, 8);
      const repulsion = 30 / (4 * Math.PI);
      expect(found.energy).toBeCloseTo(2 - repulsion, 9);
      expect(found.energies.kinetic).toBeCloseTo(1, 7);
      expect(found.energies.potential).toBeCloseTo(1 - 2 * repulsion, 7);
      expect(found.energies.interaction).toBeCloseTo(repulsion, 7);
      const [centre] = await H.grid.interpolate(found.state, { x: [0], y: [0] }).read();
      expect(centre).toBeCloseTo(Math.PI ** -0.5, 7);
      const energies = found.trace.map(({ energy }) => energy);
      expect(energies.filter((energy, k) => energy > energies[k - 1] + 1e-12)).toEqual([]);
    },
  );

  test.each(METHODS)("%s in f32", async (method) => {
    const H = await box("xy", { half: 6, potential: CANCELLED, precision: "f32" });
    const found = await groundState(H, { interaction: 30, method });
    expect(found.converged).toBe(true);
    expect(found.energy).toBeCloseTo(2 - 30 / (4 * Math.PI), 4);
  });

  test.each([
    [1e-30, 1e-6, "f64"],
    [1e-12, 1e4, "f32"],
  ])("with energies in units of %s and lengths in units of %s, in %s", async (e, l, precision) => {
    const potential = `${e}*(${CANCELLED.replace(/\b[xy]\b/g, (x) => `(${x}/${l})`)})`;
    const H = await box("xy", { half: 6 * l, potential, kinetic: e * l * l, precision });
    const found = await groundState(H, { interaction: 30 * e * l * l });
    expect(found.converged).toBe(true);
    expect(found.chemicalPotential / e).toBeCloseTo(2, precision === "f64" ? 8 : 2);
  });
});

test("a uniform gas on a torus", async () => {
  const found = await groundState(await box("xy", { half: 1, boundary: "periodic", potential: -7 }), {
    interaction: 12,
    initial: "2 + sin(pi*x)",
  });
  expect([found.energy, found.chemicalPotential]).toEqual([expect.closeTo(-5.5, 10), expect.closeTo(-4, 8)]);
});

test("without interaction it is the lowest level, at once if H is separable", async () => {
  const found = await groundState(await box("xy", { potential: "x^2 + 4*y^2", degree: 20 }));
  expect(found).toMatchObject({ converged: true, solves: 0, energy: expect.closeTo(3, 9) });
});

test("a bright soliton has μ = −β²/16, and a supercritical gas collapses", async () => {
  const soliton = await groundState(await box("x", { half: 24, cells: 16 }), { interaction: -4 });
  expect(soliton).toMatchObject({ converged: true, chemicalPotential: expect.closeTo(-1, 7) });
  // The Townes soliton puts the threshold at β = −11.70.
  const H = await box("xy", { half: 6, potential: "x^2 + y^2" });
  expect((await groundState(H, { interaction: -11.5 })).converged).toBe(true);
  for (const interaction of [-11.9, -40]) expect((await groundState(H, { interaction })).reason).toMatch(/collapsed/);
});

test.each([
  [10, 14.1966008676, 20],
  [100, 20.6824597728, 40],
  [1600, 33.8022837534, 55],
])("Liu and Zhang's lattice on 99³ at β = %s", async (interaction, half, solves) => {
  const H = await box("xyz", { degree: 20, cells: 5, potential: lattice("xyz") });
  const found = await groundState(H, { interaction });
  expect(found.energy / 2).toBeCloseTo(half, 9);
  expect(found.solves).toBeLessThanOrEqual(solves);
  found.dispose();
});

describe("no false ground state", () => {
  test("a well that the start leaves empty is filled", async () => {
    const H = await box("x", { cells: 16, potential: "4*(x^2 - 16)^2" });
    const found = await groundState(H, { interaction: 5, initial: "exp(-8*(x - 4)^2)" });
    const [left, right] = await H.grid.interpolate(found.state, { x: [-4, 4] }).read();
    expect(left / right).toBeCloseTo(1, 6);
  });
});

describe("a search that ends early", () => {
  test.each([
    [{ maxIterations: 2 }, /After 2 iterations/],
    [{ tolerance: 1e-17 }, /rounding in f64/],
    [{ method: "h1-flow", flow: { step: 50 } }, /Shorten flow.step/],
  ])("says why, with %j", async (options, reason) => {
    const found = await groundState(await box("xy", { potential: CANCELLED }), { interaction: 30, ...options });
    expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(reason) });
  });

  test.each(METHODS)("%s holds the fields that it announces, and frees them on an abort", async (method) => {
    const H = await box("xy", { potential: "x^2 + y^2" });
    const [free, stop] = [backend.freeMemory, new AbortController()];
    let held = 0;
    const onProgress = ({ iteration }) => {
      held = (free - backend.freeMemory) / (8 * H.grid.size);
      if (iteration === 2) stop.abort(new Error("stop"));
    };
    await expect(groundState(H, { interaction: 9, method, onProgress, signal: stop.signal })).rejects.toThrow("stop");
    expect(held).toBe(groundStateArrays({ interaction: 9, method, separable: true }));
    expect(backend.freeMemory).toBe(free);
  });
});

test.each([
  [{ interaction: Number.NaN }, "interaction"],
  [{ method: "gradient" }, "method"],
  [{ method: "au-flow", interaction: -1 }, "method"],
  [{ flow: { step: 0.1 } }, "flow.step"],
  [{ method: "h1-flow", flow: { shift: -1 } }, "flow.shift"],
  [{ initial: "thomas-fermi" }, "initial"],
  [{ initial: 0 }, "initial"],
  [{ initial: "q" }, "initial"],
])("refuses %j", async (options, key) => {
  await expect(groundState(await box("x", { potential: "x^2" }), options)).rejects.toMatchObject({ key });
});
