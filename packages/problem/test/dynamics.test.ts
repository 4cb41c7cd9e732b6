import { native } from "@sem/native";
import { parseProblem, runProblem } from "@sem/problem";
import { wasm } from "@sem/wasm";
import { afterAll, describe, expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const line = (points, scale = 1) => ({ basis: "hermite", points, scale });
const near = (value, digits = 9) => expect.closeTo(value, digits);
const backends = { native: await native({ threads: 1 }), wasm: await wasm({ threads: 1 }) };
afterAll(() => {
  for (const backend of Object.values(backends)) backend.dispose();
});

async function run(file, time = {}, { backend = "native", precision = "f64" } = {}) {
  const problem = { task: "evolve", kinetic: 0.5, ...file, time: { ...file.time, ...time } };
  const done = await runProblem(backends[backend], parseProblem(JSON.stringify(problem)), { precision });
  done.dispose();
  return done.result;
}
const errorOf = async (...args) => (await run(...args)).error.l2;
const solved = (exact) => ({ exact, initial: exact.replace(/\bt\b/g, "0") });
const coherent = (x) => `pi^(-1/4)*exp(-(${x} - cos(t))^2/2 - i*((${x})*sin(t) + t/2 - sin(2*t)/4))`;
const ring = { x: axis(1, 4, 1, "periodic") };
const s = { basis: "components", count: 2 };
const trap = { axes: { x: line(40) }, potential: "x^2/2" };
const plane = { axes: { x: line(24), y: line(24) }, potential: "(x^2 + y^2)/2" };

/** Each has a closed form, and parts that do not commute. */
const SOLVED = {
  // The lens transform of a soliton, with the width 1 + t/4.
  "an interaction that changes": {
    ...{ axes: { x: axis(36, 18, 24) }, interaction: "-1/(1 + t/4)", time: { end: 1, step: 0.125 } },
    ...solved("exp(i*(x^2/8 + t/2)/(1 + t/4))/cosh(x/(1 + t/4))/sqrt(1 + t/4)"),
  },
  // The frame turns by sin t.
  "a rotation that changes": {
    ...{ ...plane, rotation: "cos(t)", separable: "x^2/2", time: { end: 1, step: 0.25 } },
    ...solved(`${coherent("x*cos(sin(t)) - y*sin(sin(t))")}*exp(-(x*sin(sin(t)) + y*cos(sin(t)))^2/2 - i*t/2)`),
  },
  // Allen and Eberly's pulse, Ω = √2 sech t with the detuning tanh t, carries the spin from pole to pole.
  "a Rabi coupling that changes": {
    ...{ axes: { s, x: line(30) }, separable: 0, time: { end: 1, step: 0.25 } },
    ...{ rabi: "sqrt(2)/cosh(t - 1/2)", potential: "x^2/2 + (1/2 - s)*tanh(t - 1/2)" },
    ...solved(
      `((1 - s)*exp((t - 1/2)/2)*exp(-i*(t - 1/2)/2) + s*(1 + i)/sqrt(2)*exp(-(t - 1/2)/2 - i*(t - 1/2)/2))` +
        `/sqrt(cosh(t - 1/2))*${coherent("x")}`,
    ),
  },
};

/** These take the default scheme. */
const OTHERS = {
  "a quintic soliton": {
    ...{ axes: { x: axis(20, 16, 40) }, nonlinearity: "-density^2", time: { end: 0.5, step: 0.01 } },
    ...solved("1.5^(1/4)*exp(i*(x))/sqrt(cosh(2*(x - t)))"),
  },
  // Equal interactions do not see the spin, so Manakov's soliton flops between the components.
  "a soliton of two components with a Rabi coupling": {
    ...{ axes: { x: axis(20, 14, 20), s }, rabi: 2, time: { end: 1, step: 0.025 } },
    interaction: [
      [-1, -1],
      [-1, -1],
    ],
    ...solved("((1 - s)*cos(t) - i*s*sin(t))*exp(i*t/2)/cosh(x)"),
  },
  "two uniform components with their own interactions": {
    ...{
      axes: { s, ...ring },
      interaction: [
        [1, "t"],
        ["t", 3],
      ],
      time: { end: 1, step: 0.1 },
    },
    ...solved("(1 - s)*exp(-i*(t + 2*t^2)) + 2*s*exp(-i*(t^2/2 + 12*t))"),
  },
  "a rotation alone": { ...SOLVED["a rotation that changes"], separable: undefined, time: { end: 1, step: 0.05 } },
  "a uniform gas that is absorbed, in one step": {
    ...{ axes: ring, potential: "-i/2", interaction: 3, time: { end: 1, step: 1, scheme: "strang" } },
    ...solved("exp(-t/2 - 3*i*(1 - exp(-t)))"),
  },
};

/** These lose norm, and have order 2. */
const LOSSY = {
  "an oscillator of complex frequency": {
    ...{ ...trap, potential: "(1 - i/5)^2*x^2/2", time: { end: 1, step: 0.01 } },
    ...solved("exp(-(1 - i/5)*(x^2 + i*t)/2)"),
  },
  "a uniform quintic gas that is absorbed ever faster": {
    ...{ axes: ring, potential: "-i/(2 - t)", nonlinearity: "density^2", time: { end: 1, step: 0.01 } },
    ...solved("(1 - t/2)*exp(-2*i*(1 - (1 - t/2)^5)/5)"),
  },
  "damped levels in a rotating trap": {
    ...{ ...plane, rotation: 0.5, separable: "x^2/2", damping: { rate: 0.2, chemicalPotential: 1.25 } },
    ...solved("(exp((i + 0.2)*t/4) + (x + i*y)*exp(-(i + 0.2)*t/4))*exp(-(x^2 + y^2)/2)"),
    time: { end: 0.5, step: 0.02 },
  },
  // The density follows the logistic curve.
  "a damped uniform gas": {
    ...{ axes: ring, interaction: 1, damping: { rate: 0.5, chemicalPotential: 2 }, time: { end: 1, step: 0.01 } },
    ...solved("(2/(1 + exp(-2*t)))^(1/2 + i)"),
  },
  "damped levels that keep their norm": {
    ...{ ...trap, separable: 0, damping: 0.3, time: { end: 1, step: 0.02 } },
    ...solved("(1 + sqrt(2)*x*exp(-(i + 0.3)*t))*exp(-x^2/2 - i*t/2)/sqrt(1 + exp(-0.6*t))"),
  },
};

describe.each(Object.entries(SOLVED))("%s", (_, file) => {
  test.each([
    ["lie", 1, 1 / 4],
    ["strang", 2, 1 / 2],
    ["qhop", 2, 1 / 2],
    ["yoshida", 4, 1 / 4],
    ["magnus2", 4, 1 / 2],
    ["blanes-moan4", 4, 1],
    ["blanes-moan6", 6, 2],
  ])("leaves %s its order %i", async (scheme, order, share) => {
    const step = share * file.time.step;
    const [coarse, fine] = [await errorOf(file, { scheme, step }), await errorOf(file, { scheme, step: step / 2 })];
    expect(Math.log2(coarse / fine)).toBeGreaterThan(order - 0.3);
  });
});

describe("closed forms", () => {
  test.each(Object.entries(OTHERS))("%s", async (_, file) => {
    expect(await errorOf(file)).toBeLessThan(1e-7);
  });

  test.each(Object.entries(LOSSY))("%s, at order 2", async (_, file) => {
    const [coarse, fine] = [await errorOf(file), await errorOf(file, { step: file.time.step / 2 })];
    expect([coarse < 1e-4, Math.log2(coarse / fine)]).toEqual([true, near(2, 1)]);
  });

  test.each(Object.entries({ ...SOLVED, ...OTHERS, ...LOSSY }))("%s, in f32 on WebAssembly", async (_, file) => {
    expect(await errorOf(file, {}, { backend: "wasm", precision: "f32" })).toBeLessThan(2e-4);
  });
});

describe("dipoles", () => {
  const axes = { x: line(14), y: line(14), z: line(14) };
  const gas = { axes, potential: "(x^2 + y^2 + z^2)/2", initial: "(2/pi^3)^(1/4)*exp(-(x^2 + y^2)/2 - z^2)" };

  test("have the energy of a Gaussian, and keep it", async () => {
    // The energy is −(2π/3)·g·f·∫ρ², with the anisotropy function f at the aspect ratio √2.
    const [f, overlap] = [-5 + (6 * Math.PI) / 4, Math.SQRT2 / (2 * Math.PI) ** 1.5];
    const { energy, drift } = await run({ ...gas, dipolar: { strength: 1 }, time: { end: 0.2, step: 0.1 } });
    expect(energy).toEqual(near(1.625 - ((2 * Math.PI) / 3) * f * overlap, 3));
    expect(drift.energy).toBeLessThan(1e-7);
  });

  test("that change keep the order", async () => {
    const file = { ...gas, axes: { x: line(8), y: line(8), z: line(8) }, dipolar: { strength: "2*sin(3*t)" } };
    const sizes = [];
    for (const step of [0.1, 0.05, 0.025]) {
      sizes.push(
        (await run({ ...file, observables: { z: "z^2" } }, { end: 0.4, step, scheme: "yoshida" })).observables.z,
      );
    }
    expect(Math.log2((sizes[0] - sizes[1]) / (sizes[1] - sizes[2]))).toEqual(near(4, 0));
  });
});

describe("losses", () => {
  const packet = {
    ...{ axes: { x: axis(16, 16, 16) }, potential: "-i*max(abs(x) - 10, 0)^2" },
    ...{ initial: "pi^(-1/4)*exp(-x^2/2 + 6*i*x)", time: { end: 5, step: 0.02 } },
  };

  test.each([undefined, "strang", "yoshida", "blanes-moan6"])("a layer takes a packet with %s", async (scheme) => {
    const { norm, drift, warnings } = await run(packet, { scheme });
    expect([norm < 1e-3, drift]).toEqual([true, undefined]);
    expect(warnings.some((warning) => /order is 2/.test(warning))).toBe(scheme !== undefined && scheme !== "strang");
  });

  test("a wall of any height amplifies nothing", async () => {
    const { series } = await run(
      { ...packet, potential: "-1e6*i*heaviside(x - 3)" },
      { scheme: "yoshida", samples: 20 },
    );
    for (let k = 1; k < series.length; k++) expect(series[k].norm).toBeLessThan(series[k - 1].norm + 1e-12);
  });

  test("the order holds away from the layer, and a wrong sign is warned of", async () => {
    const file = { ...trap, ...solved(coherent("x")), separable: 0, time: { end: 1, step: 0.05 } };
    expect(await errorOf({ ...file, potential: "x^2/2 - i*max(abs(x) - 7, 0)^2" })).toBeLessThan(1e-8);
    expect((await run({ ...file, potential: "x^2/2 + i" })).warnings).toContainEqual(
      expect.stringMatching(/norm grow/),
    );
  });

  test("damping takes a gas to its ground state, at order 2", async () => {
    // This potential makes the oscillator's ground state that of the gas.
    const gas = { ...trap, potential: "x^2/2 - exp(-x^2)/sqrt(pi)", interaction: 1, damping: 1 };
    const file = { ...gas, initial: solved(coherent("x")).initial, observables: { x: "x" } };
    const { energy, norm } = await run(file, { end: 12, step: 0.02 });
    expect([energy, norm]).toEqual([near(0.5 - 1 / Math.sqrt(8 * Math.PI), 6), near(1)]);
    const x = [];
    for (const step of [0.04, 0.02, 0.01]) x.push((await run(file, { end: 1, step })).observables.x);
    expect(Math.log2((x[0] - x[1]) / (x[1] - x[2]))).toEqual(near(2, 1));
  });
});

describe("adaptive steps", () => {
  const soliton = { ...SOLVED["an interaction that changes"], time: { end: 1 } };
  const swing = { ...trap, ...solved(coherent("x")), separable: 0, time: { end: 6 } };

  test.each([
    ["strang", swing, [1e-3, 1e-5]],
    ["yoshida", soliton, [1e-6, 1e-8]],
    ["blanes-moan4", swing, [1e-6, 1e-8, 1e-10]],
    [{ a: [0.5, 0.5], b: [1, 0] }, { ...swing, time: { end: 2 } }, [1e-4]],
    [undefined, { ...LOSSY["an oscillator of complex frequency"], time: { end: 1 } }, [1e-6]],
    [undefined, { ...LOSSY["a damped uniform gas"], time: { end: 1 } }, [1e-6]],
  ])("of %j follow the tolerance", async (scheme, file, tolerances) => {
    for (const tolerance of tolerances) {
      const share = (await errorOf(file, { scheme, tolerance })) / tolerance;
      expect(share).toBeLessThan(1);
      expect(share).toBeGreaterThan(0.02);
    }
  });

  test("hit their samples, and find a jump in time", async () => {
    const file = {
      ...trap,
      potential: "x^2/2 - x*heaviside(t - 0.777)",
      initial: "ground-state",
      observables: { x: "x" },
    };
    const { series, rejectedSteps, steps } = await run(file, { end: 3, tolerance: 1e-7, samples: 3 });
    const centre = (t) => near(1 - Math.cos(Math.max(t - 0.777, 0)), 6);
    expect(series).toMatchObject([0, 1, 2, 3].map((time) => ({ time, observables: { x: centre(time) } })));
    expect([rejectedSteps > 0, steps < 500]).toEqual([true, true]);
  });

  test("run backward, and in f32", async () => {
    expect(await errorOf(swing, { end: -3, tolerance: 1e-4 }, { precision: "f32" })).toBeLessThan(1e-4);
  });

  test.each([
    ["f32", swing, 1e-8, /cannot be reached.*f64/],
    ["f64", swing, 1e-16, /cannot be reached.*rounding/],
    ["f64", { ...swing, potential: "x^2/2 + x*sqrt(0.5 - t)" }, 1e-6, /cannot be reached: at t = 0.5/],
  ])("say in %s what they cannot reach (%#)", async (precision, file, tolerance, reason) => {
    const result = await run(file, { tolerance }, { precision });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(reason) });
  });
});

test("the drift is that of what H conserves", async () => {
  const file = { ...trap, separable: 0, initial: solved(coherent("x")).initial, time: { end: 1, step: 0.1 } };
  const { drift, energy } = await run(file, { scheme: "strang" });
  expect(drift).toEqual({ norm: near(0, 12), energy: near(Math.abs(energy - 1)) });
  expect(drift.energy).toBeGreaterThan(1e-4);
  expect((await run({ ...file, potential: "x^2*(1 + t)/2" })).drift).toEqual({ norm: near(0, 12) });
});

describe("a quench", () => {
  const width = { ...trap, observables: { square: "x^2" }, time: { end: 1 } };
  // From the frequency 2 to 1.
  const breathing = Math.cos(1) ** 2 / 4 + Math.sin(1) ** 2;

  test.each([
    [{ initial: { potential: "2*x^2" } }, 1],
    [{ initial: { potential: "2*x^2", eigenstate: 2 } }, 5],
    [{ initial: { kinetic: 1 / 8 } }, 1],
    [{ potential: "(w*x)^2/2", constants: { w: 1, high: 2 }, initial: { constants: { w: "high" } } }, 1],
    [{ units: "atomic", potential: "m_e*(w*x)^2/2", constants: { w: 1 }, initial: { constants: { w: 2 } } }, 1],
    [{ initial: { potential: "2*x^2 - 3*exp(-2*x^2)*sqrt(2/pi)", interaction: 3 } }, 1],
  ])("makes the state breathe: %j", async (keys, factor) => {
    const { observables, warnings } = await run({ ...width, axes: { x: line(70, 0.8) }, ...keys });
    expect([observables.square, warnings]).toEqual([near(factor * breathing, 6), []]);
  });

  test("changes the constants of particles", async () => {
    const particles = { particles: { count: 2, trap: "(w*x)^2/2" }, constants: { w: 1 }, potential: undefined };
    const file = { ...width, ...particles, observables: { square: "x2^2" }, initial: { constants: { w: 2 } } };
    expect((await run(file)).observables.square).toEqual(near(breathing, 5));
  });

  test("switches a Rabi coupling on", async () => {
    const file = { ...trap, axes: { s, x: line(20) }, rabi: 1, time: { end: 1, step: 0.5 } };
    const { populations } = await run({ ...file, initial: { rabi: 0, populations: [0.9, 0.1], phase: "s*pi/2" } });
    const first = 0.5 + 0.4 * Math.cos(1) + 0.3 * Math.sin(1);
    expect(populations).toEqual([near(first, 7), near(1 - first, 7)]);
  });

  test.each([
    { ...plane, rotation: 0.6, initial: { eigenstate: 1 } },
    {
      ...trap,
      axes: { s, x: line(40) },
      interaction: [
        [2, 1],
        [1, 3],
      ],
      populations: [1, 2],
      initial: "ground-state",
    },
  ])("that changes nothing leaves the state at rest (%#)", async (file) => {
    expect(await errorOf({ ...file, exact: "stationary" }, { end: 0.5, step: 0.025 })).toBeLessThan(1e-6);
  });

  test("warns of an eigenstate that shares its level", async () => {
    const { warnings } = await run({ ...plane, initial: { eigenstate: 1 }, time: { end: 1 } });
    expect(warnings).toEqual([expect.stringMatching(/shares its level/)]);
  });

  test("imprints a phase and vortices", async () => {
    const kicked = await run({ ...width, initial: { phase: "2*x" }, observables: { x: "x" } });
    expect(kicked.observables.x).toEqual(near(2 * Math.sin(1)));
    // A core much wider than the cloud makes the state (x − iy)·exp(−r²/2).
    const initial = { vortices: [{ at: [0, 0], charge: -1 }], core: 1e6 };
    const exact = "(x - i*y)*exp(-(x^2 + y^2)/2 - 2.5*i*t)/sqrt(pi)";
    const turning = await run({ ...plane, rotation: 0.5, initial, exact, time: { end: 1, step: 1 } });
    expect(turning).toMatchObject({ energies: { coupling: near(0.5) }, error: { l2: near(0, 7) } });
  });
});

describe("an attractive gas in a plane", () => {
  const gas = {
    ...{ ...plane, axes: { x: axis(6, 8, 10), y: axis(6, 8, 10) }, observables: { square: "x^2 + y^2" } },
    ...{ initial: "exp(-(x^2 + y^2)/2)/sqrt(pi)", time: { end: 1.5, step: 0.005, scheme: "strang" } },
  };

  test("breathes by the virial law below the critical strength", async () => {
    const energy = 1 - 4 / (4 * Math.PI);
    const { converged, observables } = await run({ ...gas, interaction: -4 });
    expect([converged, observables.square]).toEqual([true, near(energy + (1 - energy) * Math.cos(3), 3)]);
  });

  test.each([
    [{ interaction: -10 }, {}],
    [{ interaction: -10, axes: { x: axis(6, 12, 12), y: axis(6, 12, 12) } }, { step: 0.05 }],
    [{ interaction: -10 }, { step: 0.02, scheme: undefined }],
    [{ nonlinearity: "-10*density" }, { step: undefined, scheme: undefined, tolerance: 1e-3 }],
  ])("collapses above it, before that law's width is 0: %j %j", async (keys, time) => {
    const energy = 1 - 10 / (4 * Math.PI);
    const result = await run({ ...gas, ...keys }, time);
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/collapsed/) });
    expect(result.time).toBeLessThan(Math.acos(-energy / (1 - energy)) / 2);
  });
});

describe("the new keys", () => {
  const file = { task: "evolve", ...trap, initial: "ground-state", time: { end: 1, step: 0.1 } };

  test("together free what they take", async () => {
    const result = await resultOf({
      ...{
        ...file,
        axes: { s, x: line(6), y: line(6) },
        rotation: 0.1,
        rabi: "t",
        interaction: [
          [1, 0],
          [0, 1],
        ],
      },
      ...{ potential: "x^2 + y^2 - i*x^2/9", damping: { rate: 0.1, chemicalPotential: 2 } },
      ...{ initial: { rotation: 0, interaction: 0, rabi: 1, phase: "x" }, time: { end: 0.1, tolerance: 1e-2 } },
    });
    expect(result.converged).toBe(true);
  });

  test.each([
    ["damping", ["damping=-1"]],
    ["damping", ["damping=1", "potential=-i"]],
    ["time.scheme", ["damping=1", "time.scheme=yoshida"]],
    ["time.end", ["potential=-i", "time.end=-1"]],
    ["time.tolerance", ["time.tolerance=2"]],
    ["time.step", ["damping=1", "time.step=null"]],
    ["initial.potential", ["initial={ potential: y }"]],
    ["initial.potential", ["initial={ state: x, potential: x }"]],
    ["initial.eigenstate", ["initial={ eigenstate: 40 }"]],
    ["initial.eigenstate", ["initial={ eigenstate: 1 }", "interaction=1"]],
    ["initial.constants.w", ["initial={ constants: { w: 1 } }"]],
    ["initial.vortices", ["initial={ vortices: [{ at: [0, 0] }] }"]],
    ["initial.phase", ["initial={ phase: i*x }"]],
    ["exact", ["initial={ phase: x }", "exact=stationary"]],
    ["exact", ["initial={ potential: x^2 }", "exact=stationary"]],
  ])("are refused under %s for %j", (key, overrides) => {
    expect(refusal(file, ...overrides).key).toBe(key);
  });
});
