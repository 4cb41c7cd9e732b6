import { evolvePhase } from "@sem/cahn-hilliard";
import { phaseArrays } from "@sem/cahn-hilliard/internal";
import { grid, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { fourier } from "@sem/fourier";
import { hermite } from "@sem/hermite";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { wasm } from "@sem/wasm";
import fc from "fast-check";
import { expect, test } from "vitest";

const shared = await native({ threads: 1 });
const formula = (text) => parseFormula(text, { coordinates: ["x", "y", "z"] });
const walled = (degree, cells, boundary = "neumann") => qk({ range: [-1, 1], degree, cells, boundary });
const ORDERS = { bdf1: 1, bdf2: 2, etd1: 1, etdrk2: 2 };
const SCHEMES = Object.keys(ORDERS);

async function run(axes, start, options, { backend = shared, precision } = {}) {
  const space = grid(backend, axes, { precision });
  const phi = await space.sample(formula(start));
  const series = [];
  const found = await evolvePhase(space, phi, { observe: (row) => void series.push(row), ...options });
  const error = async (exact) => (await space.norm(sub(phi, formula(exact)))) / (await space.norm(formula(exact)));
  return { ...found, space, phi, series, error };
}

/** The source that makes exp(t)·Π cos(πx) a solution: equation (3.11) of Liu, Shen and Zhang. */
function manufactured(names, equation) {
  const shape = names.map((x) => `cos(pi*${x})`).join("*");
  const [phi, level] = [`(${shape}*exp(t))`, `(${names.length}*pi^2)`];
  const slope = names.map((x) => `(pi*exp(t)*${shape.replace(`cos(pi*${x})`, `sin(pi*${x})`)})^2`).join(" + ");
  const mu = `(0.2*${level}*${phi} + (${phi}^3 - ${phi})/0.2)`;
  const laplacian = `(-(0.2*${level} - 5)*${level}*${phi} + (6*${phi}*(${slope}) - 3*${level}*${phi}^3)/0.2)`;
  const source = `${phi} + 0.01*${equation === "allen-cahn" ? mu : `(-${laplacian})`}`;
  return { shape, options: { equation, epsilon: 0.2, mobility: 0.01, source } };
}

test("BDF2 is of order 2 on the paper's solution, grid and scheme", async () => {
  const axis = walled(5, 10);
  const { shape, options } = manufactured(["x", "y", "z"], "cahn-hilliard");
  const errors = [];
  for (const step of [0.01, 0.005, 0.0025]) {
    const found = await run({ x: axis, y: axis, z: axis }, shape, { ...options, stabilization: 0, end: 0.1, step });
    errors.push(await found.error(`${shape}*exp(0.1)`));
  }
  for (const k of [0, 1]) expect(Math.log2(errors[k] / errors[k + 1])).toBeCloseTo(2, 0.7);
});

test.for(SCHEMES.flatMap((scheme) => ["cahn-hilliard", "allen-cahn"].map((equation) => [scheme, equation])))(
  "%s has its order on %s",
  async ([scheme, equation]) => {
    const { shape, options } = manufactured(["x", "y"], equation);
    const axes = { x: walled(12, 3), y: fourier({ range: [-1, 1], points: 16 }) };
    const errors = [];
    for (const step of [0.004, 0.002]) {
      errors.push(await (await run(axes, shape, { ...options, scheme, end: 0.2, step })).error(`${shape}*exp(0.2)`));
    }
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(ORDERS[scheme], 1);
  },
);

test("a flat interface has the profile tanh(x/√2ε) and the energy 2√2/3, on a long axis too", async () => {
  for (const axis of [walled(12, 12), walled(6, 75)]) {
    const found = await run({ x: axis }, "tanh(x/0.1)", { epsilon: 0.05, end: 1, step: 0.002 });
    expect(await found.error("tanh(x/(sqrt(2)*0.05))")).toBeLessThan(1e-7);
    expect(found.energies).toEqual({
      gradient: expect.closeTo(Math.SQRT2 / 3, 7),
      bulk: expect.closeTo(Math.SQRT2 / 3, 7),
    });
  }
});

test("a ripple grows at the spinodal rate mk²(1/ε − εk²)", async () => {
  const axes = { x: walled(8, 6, "periodic"), y: qk({ edges: [0, 0.3, 1], degree: 3, boundary: "neumann" }) };
  const found = await run(axes, "1e-6*sin(pi*x)", { epsilon: 0.1, mobility: 0.1, end: 0.1, step: 1e-4 });
  expect(await found.error("1e-6*sin(pi*x)*exp(0.01*pi^2*(10 - 0.1*pi^2))")).toBeLessThan(1e-5);
});

test("exponential differencing is exact on a quadratic free energy, between Dirichlet walls", async () => {
  const options = {
    equation: "allen-cahn",
    epsilon: 0.5,
    freeEnergy: "3*phi^2/2",
    stabilization: 3,
    end: 0.5,
    step: 0.25,
  };
  for (const scheme of ["etd1", "etdrk2"]) {
    const found = await run({ x: walled(14, 2, "dirichlet") }, "sin(pi*x)", { ...options, scheme });
    expect(await found.error("sin(pi*x)*exp(-(pi^2/2 + 6)/2)")).toBeLessThan(1e-11);
  }
});

test("under Allen–Cahn a circle shrinks by its curvature: R² = R₀² − 2mεt", async () => {
  const axis = qk({ range: [0, 1], degree: 6, cells: 12, boundary: "neumann" });
  const options = { equation: "allen-cahn", epsilon: 0.03, end: 3, step: 0.002, samples: 3, stabilization: 0 };
  const { series } = await run({ x: axis, y: axis }, "tanh((0.7 - hypot(x, y))/(sqrt(2)*0.03))", options);
  const squares = series.map(({ mass }) => (2 * (mass + 1)) / Math.PI);
  expect((squares[1] - squares[3]) / (2 * 2 * 0.03)).toBeCloseTo(1, 1.7);
});

test("from any start, mass is kept and the energy falls", async () => {
  const axes = { x: walled(5, 6), y: walled(4, 7, "periodic") };
  const share = fc.integer({ min: -45, max: 45 }).map((n) => n / 100);
  const property = fc.asyncProperty(share, share, fc.constantFrom(...SCHEMES), async (mean, size, scheme) => {
    const options = { scheme, epsilon: 0.1, mobility: 0.02, end: 0.5, step: 0.005, samples: 50 };
    const { series, massDrift, energyRise } = await run(axes, `${mean} + ${size}*cos(3*x + 1)*sin(pi*y + x)`, options);
    expect(series).toHaveLength(51);
    expect(Math.max(massDrift, energyRise)).toBeLessThan(1e-13);
    for (const [k, { mass, energy }] of series.slice(1).entries()) {
      expect(mass).toBeCloseTo(series[0].mass, 13);
      expect(energy).toBeLessThan(series[k].energy + 1e-13);
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 12 });
});

const PLANE = { x: walled(5, 5), y: walled(4, 6, "periodic") };
const BLOB = "0.1 + 0.8*cos(2*x + 1)*sin(pi*y)";
const BRIEF = { epsilon: 0.15, mobility: 0.05, end: 0.3, step: 0.005 };

test("stabilization carries a step that blows up without it", async () => {
  const options = { ...BRIEF, epsilon: 0.08, mobility: 1, end: 2, step: 0.02 };
  expect(await run(PLANE, BLOB, options)).toMatchObject({ converged: true, steps: 100, solves: 100, time: 2 });
  const { converged, reason, phi, time } = await run(PLANE, BLOB, { ...options, stabilization: 0 });
  expect([converged, reason, time < 2]).toEqual([false, expect.stringMatching(/blew up.*stabilization/), true]);
  expect((await phi.read()).every(Number.isFinite)).toBe(true);
});

test("every backend and precision agrees, and needs the arrays that it says", async () => {
  const portable = await wasm({ threads: 1 });
  const cases = [
    [{ backend: await cpuReference() }, 1e-12],
    [{ backend: portable }, 1e-12],
    [{ precision: "f32" }, 2e-5],
  ];
  for (const scheme of ["bdf2", "etdrk2"]) {
    const wanted = await (await run(PLANE, BLOB, { ...BRIEF, scheme })).phi.read();
    for (const [setting, error] of cases) {
      const { backend = shared, precision } = setting;
      const free = backend.freeMemory;
      const arrays = () => (free - backend.freeMemory) / (wanted.length * (precision ? 4 : 8));
      const observe = () => expect(arrays()).toBe(phaseArrays({ scheme }) + 1);
      const values = await (await run(PLANE, BLOB, { ...BRIEF, scheme, observe }, setting)).phi.read();
      expect(Math.max(...wanted.map((value, k) => Math.abs(value - values[k])))).toBeLessThan(error);
      expect(arrays()).toBe(1);
    }
  }
  portable.dispose();
});

test("in f32 the mass does not drift with the number of steps", async () => {
  expect((await run(PLANE, BLOB, { ...BRIEF, end: 10 }, { precision: "f32" })).massDrift).toBeLessThan(3e-7);
});

test.for(SCHEMES)("%s goes on from a checkpoint bit for bit", async (scheme) => {
  const options = { ...BRIEF, scheme, samples: 4, source: "x*sin(5*t)" };
  const { phi, series, space: _, error: __, ...whole } = await run(PLANE, BLOB, options);
  let [asked, kept] = [0, undefined];
  const save = async (fields, state) => {
    kept = { values: await Promise.all(fields.map((field) => field.read())), state: JSON.parse(JSON.stringify(state)) };
  };
  await run(PLANE, BLOB, { ...options, checkpoint: { due: () => ++asked === 31, save } });
  const resume = (state) => {
    const load = async (fields) => {
      for (const [k, field] of fields.entries()) await field.write(kept.values[k]);
      return state;
    };
    return run(PLANE, BLOB, { ...options, checkpoint: { due: () => false, save, saved: { state, fields: [], load } } });
  };
  const resumed = await resume(kept.state);
  expect(resumed).toMatchObject({ ...whole, series: series.slice(3) });
  expect(await resumed.phi.read()).toEqual(await phi.read());
  // Coefficients of another machine's eigenvectors are not used.
  for (const values of kept.values.slice(1)) values.reverse();
  expect((await resume({ ...kept.state, fingerprint: 0 })).energy).toBeCloseTo(whole.energy, 2);
});

test("bad input is refused by name", async () => {
  const refuses = (key, options, axes = PLANE, start = "0.5") =>
    expect(run(axes, start, { ...BRIEF, ...options })).rejects.toMatchObject({ key });
  for (const key of ["epsilon", "mobility", "end", "step", "samples", "stabilization", "scheme", "equation"]) {
    await refuses(key, { [key]: -1 });
  }
  await refuses("stabilization", { freeEnergy: "phi^4" });
  await refuses("freeEnergy", { freeEnergy: "log(-phi)", stabilization: 1 });
  await refuses("source", { source: "i*t" });
  await refuses("source", { source: "1/(x + 1)" });
  await refuses("axes.x.boundary", {}, { x: walled(4, 2, "dirichlet") });
  await refuses("axes.x", { equation: "allen-cahn" }, { x: hermite({ points: 8 }) });
  await refuses("phi", {}, PLANE, "i");
});
