import { mul, variable } from "@sem/core";
import { splitOperator } from "@sem/direct";
import { hermite } from "@sem/hermite";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { evolve } from "@sem/splitting";
import { stepCount } from "@sem/splitting/internal";
import { describe, expect, test } from "vitest";
import { COHERENT, formula, system } from "./support.js";

describe("the exact propagator", () => {
  test.each([0.3, -2, 50])("swings a coherent state to t = %f in one solve", async (end) => {
    const found = await (await system()).run({ end });
    expect(found).toMatchObject({ converged: true, time: end, steps: 1, solves: 1 });
    expect(found.error).toBeLessThan(1e-11);
  });

  test("spreads a free packet", async () => {
    const { run } = await system({
      axes: { x: qk({ range: [-16, 16], degree: 20, cells: 10 }) },
      potential: 0,
      solution: "exp((-x^2/2 + i*x - i*t/2)/(1 + i*t))/sqrt(1 + i*t)",
    });
    expect((await run({ end: 1.5, scheme: "exact" })).error).toBeLessThan(1e-9);
  });

  test("stands in for any scheme if nothing is left to split", async () => {
    const found = await (await system()).run({ end: 1, step: 0.1, scheme: "lie" });
    expect(found).toMatchObject({ steps: 10, solves: 1, error: expect.closeTo(0, 11) });
  });

  const mirrored = (cells, boundary?) => qk({ range: [-3, 3], degree: 5, cells, boundary });
  test.each([
    ["even and odd sizes", { x: mirrored(3), y: mirrored(4) }, "x^2 + y^2"],
    ["axes that differ by a constant", { x: mirrored(3), y: mirrored(3) }, "x^2 + y^2 - 7"],
    ["no symmetry", { x: mirrored(3), y: hermite({ points: 13 }) }, "x^3 + sin(y)"],
    ["periodic axes", { x: mirrored(3, "periodic"), y: mirrored(4, "periodic") }, "cos(pi*x/3)"],
  ])("is the same as one matrix for each axis, with %s", async (_, axes, potential) => {
    const backend = await native({ threads: 1 });
    const { H, at, distance } = await system({ backend, axes, potential, solution: "exp(i*x*y - (x - 1)^2 + y/3)" });
    const [psi, expected] = [await at(0), await at(0)];
    H.separable.propagator(0.7).apply(psi);
    H.separable.exponential(expected, expected, { imaginary: -0.7 });
    const difference = await distance(psi, expected);
    backend.dispose();
    // Equality to the last bit would mean that the matrices were not used.
    expect(difference).toBeGreaterThan(0);
    expect(difference).toBeLessThan(1e-12);
  });
});

describe("the span of time", () => {
  test("is cut into the fewest equal steps", async () => {
    const spans = [0, 0.3, 0.1 + 0.2, 0.31, -0.7, 1e-9];
    expect(spans.map((span) => stepCount(span, 0.1))).toEqual([0, 3, 3, 4, 7, 1]);
    const found = await (await system({ separable: 0 })).run({ end: 1.03, step: 0.1 });
    expect(found).toMatchObject({ time: 1.03, steps: 11, error: expect.closeTo(0, 7) });
  });

  test("may be empty", async () => {
    const found = await (await system({ separable: 0 })).run({ start: 2, end: 2, step: 0.1 });
    expect(found).toMatchObject({ converged: true, time: 2, steps: 0, solves: 0, error: expect.closeTo(0, 14) });
  });

  test("run backward undoes a symmetric scheme", async () => {
    const { H, run, error } = await system();
    const terms = { step: 0.1, scheme: "magnus2", interaction: 1, drive: formula("x*t^2") };
    const there = await run({ ...terms, start: 0.5, end: 1.5 });
    await evolve(H, there.psi, { ...terms, start: 1.5, end: 0.5 });
    expect(there.error).toBeGreaterThan(0.1);
    expect(await error(there.psi, 0.5)).toBeLessThan(1e-11);
  });
});

describe("observers", () => {
  test("see the state at any times, and are waited for", async () => {
    const { run, error } = await system({ separable: 0 });
    const [times, seen] = [[0, 0.123, 0.123, Math.SQRT1_2, 1], []];
    const observe = async (psi, time) => {
      await new Promise((resolve) => setTimeout(resolve));
      seen.push([time, await error(psi, time)]);
    };
    const found = await run({ end: 1, step: 0.1, times, observe });
    expect(seen).toEqual(times.map((time) => [time, expect.closeTo(0, 7)]));
    expect(found.steps).toBe(2 + 6 + 3);
  });

  test.each([
    ["strang", 0],
    ["blanes-moan4", 0],
    ["qhop", 1],
    ["magnus2", 1],
  ])("leave the result of %s as it is, for %i solves a stop", async (scheme, cost) => {
    const { run, distance } = await system({ separable: 0 });
    const settings = { scheme, end: 1, step: 0.1, interaction: 1, drive: formula("x*sin(t)") };
    const [plain, watched] = [await run(settings), await run({ ...settings, times: [0, 0.3, 0.7, 1], observe() {} })];
    expect(watched).toMatchObject({ steps: 10, solves: plain.solves + 2 * cost });
    expect(await distance(plain.psi, watched.psi)).toBeLessThan(1e-12);
  });
});

describe("a long run", () => {
  const settings = { scheme: "qhop", nodes: 1, end: 2, step: 0.002 };

  test("keeps the norm that it was given, reports progress, and merges across its reports", async () => {
    const { run } = await system({ separable: 0, solution: `3*${COHERENT}` });
    const fractions = [];
    const found = await run({ ...settings, interaction: 2, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(found).toMatchObject({ steps: 1000, solves: 1001, norm: expect.closeTo(3, 10) });
    expect(fractions.length).toBeGreaterThan(2);
    expect(fractions).toEqual([...fractions.slice(0, -1).toSorted((a, b) => a - b), 1]);
  });

  test.each([
    ["f64", 1e-10, 1e-11],
    ["f32", 1e-4, 5e-7],
  ])("in %s keeps the state and the norm on the native backend", async (precision, error, drift) => {
    const backend = await native({ threads: 1 });
    const { run, space } = await system({
      ...{ backend, precision, separable: "x^2/4 + y^2/2", potential: "(x^2 + y^2)/2" },
      axes: { x: hermite({ points: 32 }), y: hermite({ points: 16 }) },
      solution: `${COHERENT}*pi^(-1/4)*exp(-y^2/2 - i*t/2)`,
    });
    const found = await run({ end: 2, step: 0.01 });
    const norms = [found.norm, await space.norm(found.psi)];
    backend.dispose();
    expect(found.error).toBeLessThan(error);
    for (const norm of norms) expect(Math.abs(norm - 1)).toBeLessThan(drift);
  });

  test("stops on an abort, and frees what it took", async () => {
    const { backend, H, at } = await system({ separable: 0 });
    const psi = await at(0);
    await evolve(H, psi, { end: 0.1, step: 0.1 });
    const [free, solves, control] = [backend.freeMemory, H.separable.solves, new AbortController()];
    const { signal } = control;
    const aborted = { name: "AbortError" };
    await expect(evolve(H, psi, { ...settings, signal, onProgress: () => control.abort() })).rejects.toMatchObject(
      aborted,
    );
    const taken = H.separable.solves - solves;
    expect(taken).toBeLessThan(500);
    await expect(evolve(H, psi, { ...settings, signal })).rejects.toMatchObject(aborted);
    expect([H.separable.solves - solves, backend.freeMemory]).toEqual([taken, free]);
  });

  test("that blows up says so soon, without waiting for the next stop", async () => {
    const { H, at } = await system();
    const found = await evolve(H, await at(0), {
      ...settings,
      drive: formula("x*sqrt(0.5 - t)"),
      times: [0.7],
      observe() {},
    });
    expect(found).toMatchObject({ converged: false, reason: expect.stringMatching(/blew up/) });
    expect(found.time).toBeGreaterThan(0.5);
    expect(found.time).toBeLessThan(0.6);
  });
});

describe("bad input", () => {
  const observe = () => {};
  test.each([
    ["end", { end: undefined }],
    ["start", { start: Number.NaN }],
    ["step", { step: undefined }],
    ["step", { step: -0.1 }],
    ["step", { step: 1e-20 }],
    ["scheme", { scheme: "euler" }],
    ["scheme", { scheme: "exact" }],
    ["scheme.a", { scheme: { a: [0.5, 0.499], b: [1, 0] } }],
    ["scheme.b", { scheme: { a: [1] } }],
    ["scheme.b", { scheme: { a: [1], b: [0.5, 0.5] } }],
    ["nodes", { scheme: "strang", nodes: 3 }],
    ["nodes", { scheme: "qhop", nodes: 0 }],
    ["interaction", { interaction: Infinity }],
    ["drive", { drive: formula("i*x*t") }],
    ["drive", { drive: variable("time") }],
    ["drive", { drive: "x*t" }],
    ["drive", { drive: (x, t) => x * t }],
    ["times", { times: [0.5] }],
    ["times", { observe }],
    ["times", { times: [0.5], observe: true }],
    ["times.1", { times: [0.5, 0.2], observe }],
    ["times.0", { times: [1.5], observe }],
  ])("names %s, and leaves ψ alone (%#)", async (key, options) => {
    const { H, at, error } = await system({ separable: 0 });
    const psi = await at(0);
    await expect(evolve(H, psi, { end: 1, step: 0.1, ...options })).rejects.toMatchObject({ name: "InputError", key });
    expect(await error(psi, 0)).toBeLessThan(1e-14);
  });

  test("names a state or an operator that does not fit", async () => {
    const { H, space, at } = await system();
    const zero = await at(0);
    space.assign(zero, mul(0, zero));
    for (const psi of [undefined, zero, await space.sample(1), await (await system()).at(0)]) {
      await expect(evolve(H, psi, { end: 1 })).rejects.toMatchObject({ key: "psi" });
    }
    for (const other of [H.separable, await splitOperator(H.separable, { coupling: { grid: space, apply() {} } })]) {
      await expect(evolve(other, await at(0), { end: 1 })).rejects.toMatchObject({ key: "H" });
    }
  });
});
