import { describe, expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const line = { task: "ground-state", kinetic: 0.5, axes: { x: axis(12, 14, 6) }, potential: "x^2/2" };
const plane = { ...line, axes: { x: axis(6, 10, 4), y: axis(6, 10, 4) }, potential: "(x^2 + y^2)/2" };
const mixture = { ...line, axes: { s: { basis: "components", count: 2 }, ...line.axes } };
const HERMITE = { basis: "hermite", points: 16, scale: 0.9 };
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

/** A mean interaction of 31.371 between equal halves is the single gas of that β. */
const MISCIBLE = [
  [40, 22.742],
  [22.742, 40],
];
const SINGLE = { energy: 3.981004, chemicalPotential: 6.552683 };

describe("rotation", () => {
  test("a slow gas has none, and its dipole modes split by 2Ω", async () => {
    const file = {
      ...plane,
      axes: { x: HERMITE, y: HERMITE },
      interaction: 2,
      rotation: -0.2,
      starts: 1,
      excitations: 2,
    };
    expect(await resultOf(file)).toMatchObject({ vortices: [], excitations: near([0.8, 1.2], 3) });
  });
});

describe("components", () => {
  test("a miscible mixture is one gas, with Kohn's mode among its own", async () => {
    const result = await resultOf({ ...mixture, interaction: MISCIBLE, excitations: 2 });
    expect(result.energy).toBeCloseTo(SINGLE.energy, 5);
    expect(result.chemicalPotentials).toEqual(near([SINGLE.chemicalPotential, SINGLE.chemicalPotential], 4));
    expect(result.excitations[1]).toBeCloseTo(1, 4);
    expect(result.warnings).toEqual([]);
  });

  test("each keeps its own norm in its own trap", async () => {
    const result = await resultOf({ ...mixture, potential: "(1 + s)^2*x^2/2", populations: [3, 5] });
    expect(result).toMatchObject({ populations: near([3, 5], 10), chemicalPotentials: near([0.5, 1], 6) });
    expect(result.energy).toBeCloseTo(6.5, 6);
  });

  test("an immiscible mixture separates, from a symmetric start too", async () => {
    const interaction = [
      [40, 80],
      [80, 40],
    ];
    const file = { ...mixture, interaction, observables: { split: "(2*s - 1)*x" } };
    const [free, led] = [await resultOf(file), await resultOf({ ...file, initial: "exp(-x^2)" })];
    expect(Math.abs(free.observables.split)).toBeGreaterThan(1);
    expect(led.energy).toBeCloseTo(free.energy, 8);
  });

  test.each([{}, { rabi: -1 }, { initial: "exp(-x^2)" }])(
    "Rabi coupling lowers the energy by half: %j",
    async (keys) => {
      const { energy, energies } = await resultOf({ ...mixture, interaction: MISCIBLE, rabi: 1, ...keys });
      expect([energy, energies.coupling]).toEqual(near([SINGLE.energy - 0.5, -0.5], 5));
    },
  );

  test.each([{}, { initial: "exp(-x^2)" }])("two detuned levels repel: %j", async (keys) => {
    const { energy, populations } = await resultOf({ ...mixture, potential: "x^2/2 + s", rabi: 1, ...keys });
    expect([energy, populations[0]]).toEqual(near([1 - Math.SQRT1_2, (1 + Math.SQRT1_2) / 2], 7));
  });
});

describe("nonlinearities", () => {
  test("a quintic term that the potential cancels leaves the oscillator's Gaussian", async () => {
    const result = await resultOf({ ...line, nonlinearity: "3*density^2", potential: "x^2/2 - 3/pi*exp(-2*x^2)" });
    expect([result.chemicalPotential, result.energies.interaction]).toEqual(near([0.5, 1 / Math.PI / 3 ** 0.5], 7));
  });

  // Astrakharchik and Malomed, "Dynamics of one-dimensional quantum droplets", give the norm as a function of μ.
  test("a Lee–Huang–Yang droplet holds itself together", async () => {
    const file = {
      ...line,
      axes: { x: axis(40, 12, 12) },
      potential: 0,
      interaction: 1,
      nonlinearity: "-sqrt(density)",
    };
    const root = Math.sqrt((await resultOf(file)).chemicalPotential / (-2 / 9));
    expect((4 / 3) * (Math.log((1 + root) / Math.sqrt(1 - root ** 2)) - root)).toBeCloseTo(1, 6);
  });
});

describe("attraction", () => {
  test("a bright soliton has the energy −β²/24, and stays in the middle", async () => {
    const file = { ...line, axes: { x: axis(24, 14, 12) }, potential: 0, interaction: -2, observables: { at: "x" } };
    const { energy, observables } = await resultOf(file);
    expect([energy, observables.at]).toEqual(near([-1 / 6, 0], 7));
  });

  test("the gas chooses one of two equal wells", async () => {
    const file = { ...line, potential: "(x^2 - 4)^2/4", interaction: -1, observables: { at: "x" } };
    expect(Math.abs((await resultOf(file)).observables.at)).toBeGreaterThan(1.5);
  });

  // Townes's soliton sets the threshold in two dimensions at β = −5.85.
  test("a gas is bound above Townes's threshold, and collapses below it", async () => {
    expect((await resultOf({ ...plane, interaction: -4.5 })).converged).toBe(true);
    const fallen = await resultOf({ ...plane, interaction: -6.2 });
    expect([fallen.converged, fallen.reason]).toEqual([false, expect.stringMatching(/collapsed/)]);
  });
});

test("one small component can collapse alone", async () => {
  const axes = { s: mixture.axes.s, x: axis(5, 8, 4), y: axis(5, 8, 4) };
  const interaction = [
    [-200, 0],
    [0, 20],
  ];
  const { reason } = await resultOf({
    ...plane,
    axes,
    interaction,
    populations: [0.05, 0.95],
    starts: 1,
    tolerance: 1e-4,
  });
  expect(reason).toMatch(/collapsed/);
});

test("a nonlinearity that f32 would round to 0 is refused, and f64 scales it", async () => {
  const plain = { ...line, nonlinearity: "30*density^1.5" };
  const axes = { x: axis(12e-12, 14, 6) };
  const scaled = { ...line, axes, kinetic: 0.5e-54, potential: "1e-6*x^2/2", nonlinearity: "30e-48*density^1.5" };
  expect((await resultOf(scaled)).energy * 1e30).toBeCloseTo((await resultOf(plain)).energy, 10);
  await expect(resultOf(scaled, { precision: "f32" })).rejects.toThrow(/use f64/);
});

describe("excitations", () => {
  test("a trapped gas in one dimension", async () => {
    const { excitations } = await resultOf({
      ...line,
      axes: { x: axis(9, 14, 8) },
      interaction: 31.371,
      excitations: 3,
    });
    expect(excitations).toEqual(near([1, 1.74420263, 2.49111547], 6));
  });

  test("a uniform gas has Bogoliubov's spectrum, each level twice", async () => {
    const axes = { x: { basis: "fourier", range: [0, "2*pi"], points: 64 } };
    const { excitations } = await resultOf({ ...line, axes, potential: 0, interaction: "6*pi", excitations: 4 });
    const frequencies = [1, 1, 2, 2].map((k) => Math.sqrt((k ** 2 / 2) * (k ** 2 / 2 + 6)));
    expect(excitations).toEqual(near(frequencies, 8));
  });
});

test.each([
  [{ ...line, observables: { width: "x" } }, "observables.width", /width: \{ width: x \}/],
  [{ ...line, task: "evolve", time: { end: 1 }, initial: { state: 1 } }, "initial.state", /eigenstate: 1/],
  [{ ...line, rotation: 1 }, "rotation", /two or more/],
  [{ ...line, interaction: MISCIBLE }, "interaction", /axis of components/],
  [{ ...line, nonlinearity: "t*density" }, "nonlinearity", /time/],
  [{ ...line, nonlinearity: "density", constants: { density: 1 } }, "constants.density", /another name/],
  [{ ...line, nonlinearity: "density", method: "h1-flow" }, "method", /riemannian-cg/],
  [{ ...line, dipolar: { strength: 1 } }, "dipolar", /three axes/],
  [{ ...line, excitations: 100 }, "excitations", /fewer/],
  [{ ...mixture, interaction: 1 }, "interaction", /matrix/],
  [{ ...mixture, interaction: MISCIBLE.with(0, [1, 2]) }, "interaction.0.1", /symmetric/],
  [{ ...mixture, populations: [1] }, "populations", /one for each/],
  [{ ...mixture, populations: [1, 1], rabi: 1 }, "populations", /moves atoms/],
])("refusal %#", (file, key, message) => {
  const error = refusal(file);
  expect([error.key, error.detail]).toEqual([key, expect.stringMatching(message)]);
});
