import { describe, expect, test } from "vitest";
import { refusal, resultOf } from "./support.js";

const line = (points) => ({ basis: "hermite", points });
const near = (value, digits = 9) => expect.closeTo(value, digits);

/** The ground state of the oscillator, let go from x = 1. */
const swing = {
  task: "evolve",
  axes: { x: line(40) },
  kinetic: 0.5,
  potential: "x^2/2",
  initial: "pi^(-1/4)*exp(-(x - 1)^2/2)",
  exact: "pi^(-1/4)*exp(-(x - cos(t))^2/2 - i*(x*sin(t) + t/2 - sin(2*t)/4))",
  time: { end: 1 },
};
const split = { ...swing, separable: 0, time: { end: 1, step: 0.1 } };

/** Its normal modes have the frequencies √1.5 and √0.5. */
const coupled = {
  ...swing,
  axes: { x: line(22), y: line(22) },
  potential: "(x^2 + y^2 + x*y)/2",
  initial: "ground-state",
  exact: "stationary",
  time: { end: 1, step: 0.1 },
};
const COUPLED_LEVEL = (Math.sqrt(1.5) + Math.sqrt(0.5)) / 2;

describe("evolve", () => {
  test("takes a separable potential in one solve, and measures the final state", async () => {
    const result = await resultOf({ ...swing, time: { end: "-pi/3" }, observables: { x: "x", late: "t*x" } });
    expect(result).toMatchObject({
      ...{ converged: true, warnings: [], time: -Math.PI / 3, steps: 1, solves: 1, norm: near(1), energy: near(1) },
      energies: { kinetic: near(5 / 8), potential: near(3 / 8) },
      observables: { x: near(0.5), late: near(-Math.PI / 6) },
      error: { l2: near(0, 11) },
    });
    expect(result).not.toHaveProperty("residual");
  });

  test("takes the initial state as it stands", async () => {
    const result = await resultOf({ ...swing, exact: undefined, initial: `2*${swing.initial}` });
    expect(result).toMatchObject({ norm: near(2), energy: near(4) });
  });

  test.each([
    [{}, 60, 1e-7],
    [{ scheme: "strang" }, 10, 3e-3],
    [{ scheme: { a: [0, 1], b: ["1/2", "1/2"] } }, 10, 3e-3],
    [{ scheme: "qhop" }, 31, 1e-3],
    [{ scheme: "magnus2", nodes: 2 }, 61, 1e-5],
    [{ step: 0.3 }, 24, 1e-5],
  ])("with %j takes %i solves", async (time, solves, bound) => {
    const result = await resultOf({ ...split, time: { ...split.time, ...time } });
    expect(result).toMatchObject({ time: 1, solves, warnings: [] });
    expect(result.error.l2).toBeLessThan(bound);
  });

  test("finds the same error by the propagator as by the closed form", async () => {
    const file = { ...split, time: { ...split.time, scheme: "strang" } };
    const [formula, propagator] = [await resultOf(file), await resultOf({ ...file, exact: "propagator" })];
    expect(propagator).toMatchObject({ solves: 11, error: { l2: near(formula.error.l2, 11) } });
  });

  test.each([undefined, 0, "(x^2 + y^2)/2"])("turns a ground state with separable: %s", async (separable) => {
    const result = await resultOf({ ...coupled, separable });
    expect(result).toMatchObject({ converged: true, energy: near(COUPLED_LEVEL, 7), error: { l2: near(0, 5) } });
  });

  test("follows a driven oscillator, from the ground state at t = 0", async () => {
    const [q, p] = [(2 * Math.sin(2) - Math.sin(4)) / 3, (2 * Math.cos(2) - 2 * Math.cos(4)) / 3];
    const result = await resultOf({
      ...{ ...swing, exact: undefined, initial: "ground-state", potential: "x^2/2 - x*sin(2*t)" },
      ...{ observables: { x: "x" }, time: { end: 2, step: 0.02 } },
    });
    const energy = near((1 + q * q + p * p) / 2 - q * Math.sin(4));
    expect(result).toMatchObject({ warnings: [], observables: { x: near(q) }, energy });
  });

  test.each(["(x - t)^2/2", "x^2/2 - (x*t - t^2/2)", "-(x*t - x^2/2) + t^2/2"])(
    "moves the trap %s",
    async (potential) => {
      const file = { ...swing, exact: undefined, potential, observables: { x: "x" }, time: { end: 1, step: 0.05 } };
      const [q, p] = [1 + Math.cos(1) - Math.sin(1), 1 - Math.sin(1) - Math.cos(1)];
      const energy = near((1 + (q - 1) ** 2 + p * p) / 2, 7);
      expect(await resultOf(file)).toMatchObject({ observables: { x: near(q, 7) }, energy });
    },
  );

  test("swings a condensate at the trap's frequency, with its energy", async () => {
    const result = await resultOf({
      ...{ ...swing, axes: { x: line(80) }, exact: undefined, interaction: 1 },
      ...{ observables: { x: "x" }, time: { end: 1, step: 0.02 } },
    });
    expect(result).toMatchObject({
      energy: near(1 + 1 / Math.sqrt(8 * Math.PI), 6),
      observables: { x: near(Math.cos(1), 6) },
    });
    expect(Object.keys(result.energies)).toEqual(["kinetic", "potential", "interaction"]);
  });

  test("turns a condensate's ground state at its chemical potential", async () => {
    // This potential makes the oscillator's ground state that of the condensate, with the chemical potential 1/2.
    const file = { ...swing, potential: "x^2/2 - exp(-x^2)/sqrt(pi)", interaction: 1, initial: "ground-state" };
    for (const exact of ["stationary", "pi^(-1/4)*exp(-x^2/2 - i*t/2)"]) {
      const result = await resultOf({ ...file, exact, time: { end: 1, step: 0.02 } });
      expect(result).toMatchObject({ converged: true, error: { l2: near(0, 7) } });
    }
  });

  test("records samples at the ends of steps, which stay as they are", async () => {
    const file = { ...split, observables: { x: "x" }, time: { end: 1, step: 0.1, scheme: "yoshida" } };
    const [plain, sampled] = [await resultOf(file), await resultOf({ ...file, time: { ...file.time, samples: 3 } })];
    expect(sampled).toMatchObject({ steps: 10, solves: plain.solves, error: { l2: near(plain.error.l2, 12) } });
    expect(sampled.series).toEqual(
      [0, 0.3, 0.7, 1].map((time) => ({
        time,
        norm: near(1),
        energy: near(1, 4),
        observables: { x: near(Math.cos(time), 4) },
      })),
    );
  });

  test("samples the exact propagator evenly, and gives views of the end", async () => {
    const views = { cloud: { density: "x", points: 3, range: { x: [-1, 1] } } };
    const result = await resultOf({ ...swing, views, time: { end: "pi", samples: 4 } });
    expect(result.series.map(({ time }) => time / Math.PI)).toEqual([0, 0.25, 0.5, 0.75, 1]);
    expect(result.views.cloud.values).toEqual([0, 1, 4].map((square) => near(Math.exp(-square) / Math.sqrt(Math.PI))));
  });

  test("runs in f32", async () => {
    const result = await resultOf(split, { precision: "f32" });
    expect(result).toMatchObject({
      precision: "f32",
      warnings: [],
      norm: near(1, 6),
      energy: near(1, 4),
      error: { l2: near(0, 4) },
    });
  });
});

describe("an evolution that goes wrong", () => {
  test("warns of a step that does not keep the energy", async () => {
    const { warnings } = await resultOf({ ...split, time: { end: 1, step: 1, scheme: "strang" } });
    expect(warnings).toEqual([expect.stringMatching(/energy should be conserved.*time\.step/)]);
  });

  test("says that it blew up, and measures nothing", async () => {
    const views = { cloud: { density: "x", points: 3 } };
    const result = await resultOf({ ...split, views, potential: "x^2/2 + x*sqrt(0.5 - t)" });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/blew up/) });
    expect([result.energy, result.error]).toEqual([undefined, undefined]);
  });

  test("says that its ground state was not found", async () => {
    const result = await resultOf({ ...coupled, maxIterations: 1 });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/initial ground state/) });
  });

  test("stops on an abort", async () => {
    const control = new AbortController();
    const onProgress = ({ stage }) => stage === "evolve" && control.abort();
    const run = resultOf({ ...split, time: { end: 1e6, step: 0.1 } }, { signal: control.signal, onProgress });
    await expect(run).rejects.toMatchObject({ name: "AbortError" });
  });

  test.each([
    ["time", ["time=null"]],
    ["time.step", ["time.step=0"]],
    ["time.step", ["time.step=1e-20"]],
    ["time.step", ["interaction=1"]],
    ["time.step", ["potential=x*t"]],
    ["time.scheme", ["time.scheme=euler"]],
    ["time.scheme", ["time.scheme=exact", "interaction=1"]],
    ["time.scheme.a", ["time.scheme={ a: [0.9], b: [1] }"]],
    ["time.nodes", ["time.nodes=3"]],
    ["time.nodes", ["time.scheme=qhop", "time.nodes=0"]],
    ["time.samples", ["time.samples=0"]],
    ["initial", ["initial=null"]],
    ["initial", ["initial=groundstate"]],
    ["initial", ["initial=x*t"]],
    ["separable", ["separable=x*t"]],
    ["time.step", ["potential=i*x"]],
    ["tolerance", ["tolerance=1e-6"]],
    ["exact", ["exact=stationary"]],
    ["exact", ["exact=propagator", "interaction=1", "time.step=0.1"]],
  ])("is refused under %s for %j", (key, overrides) => {
    expect(refusal(swing, ...overrides).key).toBe(key);
  });

  test.each([
    ["time.step", { ...coupled, time: { end: 1 } }],
    ["time.scheme", { ...split, time: { end: 1, scheme: "exact" } }],
    ["exact", { ...coupled, exact: "propagator" }],
    ["initial", { ...swing, initial: 0 }],
    ["initial", { ...swing, initial: "log(x)" }],
  ])("is refused under %s once the grid shows the fault (%#)", async (key, file) => {
    await expect(resultOf(file)).rejects.toMatchObject({ name: "InputError", key });
  });
});
