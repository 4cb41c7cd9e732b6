import { readFileSync } from "node:fs";
import { SemError } from "@sem/core";
import { readCheckpoint } from "@sem/io";
import { native } from "@sem/native";
import { parseProblem, runProblem } from "@sem/problem";
import { afterAll, describe, expect, test } from "vitest";
import { bytesOf } from "../../io/test/checkpoint-support.js";
import { axis } from "./support.js";

const backend = await native({ threads: 1 });
afterAll(() => backend.dispose());

/** A store in memory. `moments` holds what a kill would have left after each write. */
function memory(start = {}) {
  const files = { ...start };
  const moments = [];
  const list = async () =>
    Object.entries(start).map(([name, bytes]) => ({ name, path: `${name}.ckpt`, source: new Blob([bytes]) }));
  const write = async (name, fill) => {
    files[name] = await bytesOf(fill);
    moments.push({ ...files });
  };
  return { files, moments, list, write };
}

/** The result without its times, the fields, and the rows that `onSample` saw. */
async function outcome(file, checkpoints?, options = {}) {
  const rows = [];
  const onSample = (_grid, _fields, time, row) => void rows.push([row, time]);
  const run = await runProblem(backend, parseProblem(JSON.stringify(file)), { checkpoints, onSample, ...options });
  const { seconds, resumed, ...result } = run.result;
  const fields = await Promise.all(run.fields.map((field) => field.read()));
  run.dispose();
  return { result, fields, rows, resumed, history: run.history };
}

/** Runs with a checkpoint at every chance. */
async function recorded(file, options?) {
  const store = memory();
  return { ...(await outcome(file, { store, seconds: 0 }, options)), moments: store.moments };
}

const resume = (file, files, options?) => outcome(file, { store: memory(files) }, options);
const at = (moments, share) => moments[Math.round(share * (moments.length - 1))];

const packet = {
  task: "evolve",
  axes: { x: axis(8, 8, 4) },
  kinetic: 0.5,
  potential: "x^2/2 + 0.3*x*sin(2*t)",
  interaction: 2,
  initial: "exp(-(x - 1)^2/2)",
  time: { end: 1, step: 0.025, samples: 4 },
  observables: { centre: "x", 2: { momentum: "x" }, back: { overlap: "initial" } },
};
const plane = { x: axis(6, 6, 3), y: axis(6, 6, 3) };
const components = { s: { basis: "components", count: 2 }, ...packet.axes };

describe("an evolution ends bit for bit as an unbroken one", () => {
  const still = { potential: "x^2/2" };
  test.each([
    ["with equal steps and a drive", {}],
    ["in f32, which puts the norm back at each sample", {}, { precision: "f32" }],
    ["with adaptive steps", { time: { end: 1, tolerance: 1e-4, samples: 3 } }],
    ["backward, without samples", { time: { end: -1, step: 0.02, scheme: "strang" } }],
    ["by the exact propagator", { ...still, interaction: undefined, time: { end: 9, samples: 6 } }],
    ["with an absorber", { potential: "-i*max(abs(x) - 4, 0)^2", initial: "exp(-x^2 + 4*i*x)" }],
    ["with damping", { ...still, damping: 0.1 }],
    [
      "with two components",
      {
        axes: components,
        interaction: [
          [2, 1],
          [1, 3],
        ],
        rabi: "sin(t)",
      },
    ],
    ["from a ground state", { initial: "ground-state" }],
    ["from an eigenstate", { ...still, interaction: undefined, initial: { eigenstate: 1 }, exact: "stationary" }],
    ["that collapses", { ...still, axes: { x: axis(6, 8, 12) }, interaction: 0, nonlinearity: "-3*density^2" }],
    [
      "with its warning of a wall",
      { potential: "0.01*x*t", initial: "exp(-x^2 + 9*i*x)", axes: { x: axis(6, 12, 8) } },
    ],
  ])("%s", async (name, change, options?) => {
    const file = { ...packet, ...change };
    const unbroken = await outcome(file, undefined, options);
    expect(unbroken.result.converged).toBe(!name.includes("collapses"));
    if (name.includes("wall")) expect(unbroken.result.warnings.join()).toMatch(/reaches a wall/);
    const { moments, ...saving } = await recorded(file, options);
    expect(saving).toEqual(unbroken);
    expect(moments.length).toBeGreaterThan(3);
    for (const share of [0, 0.7, 1]) {
      const { result, fields, rows, resumed } = await resume(file, at(moments, share), options);
      expect(JSON.stringify(result)).toBe(JSON.stringify(unbroken.result));
      expect([fields, resumed]).toEqual([unbroken.fields, true]);
      expect(rows).toEqual(unbroken.rows.slice(unbroken.rows.length - rows.length));
      if (share > 0.5) expect(rows.length).toBeLessThan(3);
    }
  });
});

describe("an iteration goes on from its iterate", () => {
  const potential = "x^2 + y^2 + 6*exp(-(x - 1)^2 - (y - x)^2)";
  const solve = { task: "solve", axes: plane, potential, source: "exp(-x^2 - y^2)", probes: { u: [0, 1] } };
  const levels = { task: "eigenstates", axes: plane, potential, states: 2 };
  const gas = { task: "ground-state", axes: plane, potential, interaction: 20 };
  const mixed = { precision: "mixed" };
  const answer = ({ probes, eigenvalues, energy, excitations = [] }) =>
    [probes?.u ?? eigenvalues ?? energy, excitations].flat();

  test.each([
    ["pcg", solve],
    ["amp-pcg", { ...solve, method: "amp-pcg" }],
    ["minres", { ...solve, potential: `${potential} - 7` }],
    [
      "pcg with a coefficient and boundary data",
      {
        ...solve,
        axes: { ...plane, x: axis(6, 6, 3, { dirichlet: "y" }) },
        potential: 1,
        coefficient: "2 + sin(x*y/9)",
      },
    ],
    ["refinement", solve, mixed],
    ["lobpcg", levels],
    ["lobpcg in mixed precision", levels, mixed],
    ["inverse iteration", { ...levels, states: 1, method: "inverse-iteration" }],
    ["from a coarse grid", { ...levels, coarse: [{ degree: 4 }] }],
    ["a descent", gas],
    ["a descent in mixed precision", gas, mixed],
    ["a gradient flow", { ...gas, axes: packet.axes, potential: "x^2", method: "au-flow" }],
    [
      "several starts",
      {
        ...gas,
        axes: components,
        potential: "x^2",
        interaction: [
          [9, 4],
          [4, 7],
        ],
        populations: [1, 2],
      },
    ],
    ["excitations", { ...gas, axes: { x: axis(8, 8, 8) }, potential: "x^2", excitations: 2 }],
    ["accuracy", { ...gas, axes: { x: { range: [-8, 8] } }, potential: "x^2", accuracy: 1e-4 }],
  ])("%s", async (_, file, options?) => {
    const unbroken = await outcome(file, undefined, options);
    const { moments, ...saving } = await recorded(file, options);
    expect(saving).toEqual(unbroken);
    for (const share of [0.2, 0.8]) {
      const store = memory(at(moments, share));
      const { result, history } = await outcome(file, { store, seconds: 0 }, options);
      expect(result.converged).toBe(true);
      if (!options && !result.levels) expect(history[0]).toBe(unbroken.history[0]);
      expect(answer(result)).toEqual(answer(unbroken.result).map((value) => expect.closeTo(value, 7)));
      if (share > 0.5) expect(store.moments.length).toBeLessThan(0.6 * moments.length);
    }
    const ended = await resume(file, moments.at(-1), options);
    expect(ended).toEqual({ ...unbroken, resumed: true });
  });
});

describe("a checkpoint", async () => {
  const { moments, ...unbroken } = await recorded(packet);
  const half = at(moments, 0.5);

  test.each([
    [{ interaction: 3 }, "interaction was 2, and is now 3"],
    [{ time: { ...packet.time, end: 2 } }, "time.end was 1, and is now 2"],
    [{ axes: { x: axis(8, 8, 5) } }, "axes.x.cells was 4, and is now 5"],
    [{ damping: 0.1 }, "damping was not set, and is now 0.1"],
  ])("of another problem is refused by name: %j", async (change, cause) => {
    const message = `evolve-31.ckpt: is a checkpoint of another problem: ${cause}.`;
    await expect(resume({ ...packet, ...change }, half)).rejects.toThrow(message);
  });

  test("is refused in another precision, with other settings, and with the axes in another order", async () => {
    await expect(resume(packet, half, { precision: "f32" })).rejects.toThrow("precision f64, and this run is in f32");
    const settings = { every: 2 };
    await expect(outcome(packet, { store: memory(half), settings })).rejects.toThrow("every was not set, and is now 2");
    const file = { ...packet, axes: plane, time: { end: 0.1, step: 0.1 } };
    const turned = { ...file, axes: { y: plane.y, x: plane.x } };
    await expect(resume(turned, (await recorded(file)).moments[0])).rejects.toThrow("the axes were in another order");
  });

  test("is taken when only the writing of the problem differs", async () => {
    const rewritten = Object.fromEntries(Object.entries({ ...packet, interaction: "2.0" }).reverse());
    expect((await resume(rewritten, half)).fields).toEqual(unbroken.fields);
  });

  test("that is damaged is refused by name", async () => {
    const bytes = half["evolve-31"].with(100, half["evolve-31"][100] ^ 1);
    await expect(resume(packet, { "evolve-31": bytes })).rejects.toThrow(/^evolve-31\.ckpt: is damaged: the bytes/);
  });

  test("is written when a stop is asked for, however long the interval", async () => {
    const [store, control] = [memory(), new AbortController()];
    let released = 0;
    const listen = () => ({ stop: control.signal, release: () => void released++ });
    const onProgress = ({ iteration }) => iteration >= 15 && control.abort(new Error("enough"));
    await expect(outcome(packet, { store, listen }, { onProgress })).rejects.toThrow("enough");
    expect([store.moments.length, released]).toEqual([1, 1]);
    expect((await resume(packet, store.files)).fields).toEqual(unbroken.fields);
  });

  test("that cannot be written ends the run, unless its work is done", async () => {
    const store = { ...memory(), write: () => Promise.reject(new SemError("The disk is full.")) };
    await expect(outcome(packet, { store, seconds: 0 })).rejects.toThrow("The disk is full.");
    const { result, fields } = await outcome(packet, { store });
    expect([result.warnings[0], fields]).toEqual(["The disk is full.", unbroken.fields]);
  });
});

test("a blow-up stops the run at once, and keeps the state of the last step before it", async () => {
  const time = { end: 1000, step: 0.01, scheme: "strang" };
  const file = { ...packet, potential: "x^2/2 + 1e-30*x*sqrt(0.432 - t)", time };
  const { result, fields, moments } = await recorded(file);
  expect(result).toMatchObject({ converged: false, steps: 44, reason: expect.stringMatching(/after t = 0.44, and/) });
  expect(result.solves).toBeLessThan(400);
  const before = await outcome({ ...file, potential: "x^2/2", time: { ...time, end: 0.44 } });
  expect([...fields[0]]).toEqual([...before.fields[0]].map((value) => expect.closeTo(value, 12)));
  expect((await resume(file, moments.at(-1))).fields).toEqual(fields);
});

test("the kept checkpoint of format 1 opens, and its run ends at the closed form", async () => {
  const bytes = Buffer.from(readFileSync(new URL("./checkpoint-1.base64", import.meta.url), "utf8"), "base64");
  expect(bytes.readUInt32LE(8)).toBe(1);
  const { content, fields } = await readCheckpoint(new Blob([bytes]), "kept");
  expect(fields).toEqual([{ shape: [24], precision: "f64", complex: true }]);
  expect(content.state).toMatchObject({ steps: 25, time: 1.25 });
  const { result, rows } = await resume(content.problem, { "evolve-24": bytes });
  expect(rows.map(([row]) => row)).toEqual([3, 4]);
  // x″ = −x − sin 2t, from rest at x = 1.
  const centre = (t) => Math.cos(t) + (Math.sin(2 * t) - 2 * Math.sin(t)) / 3;
  expect(result.series.map(({ time, observables }) => [time, observables.centre])).toEqual(
    [0, 0.5, 1, 1.5, 2].map((t) => [t, expect.closeTo(centre(t), 7)]),
  );
});

test("a phase field ends bit for bit as an unbroken one, before, at and after a sample", async () => {
  const file = {
    ...{ task: "cahn-hilliard", axes: { x: axis(1, 6, 4, "neumann") }, epsilon: 0.15, initial: 0.1, noise: 0.2 },
    ...{ time: { end: 0.03, step: 0.001, samples: 3 }, observables: { square: "phi^2", 1: "x*phi" } },
  };
  const { result, fields } = await outcome(file);
  const { moments } = await recorded(file);
  expect(moments).toHaveLength(30);
  for (const k of [0, 9, 10, 24, 28, 29]) {
    expect(await resume(file, moments[k])).toMatchObject({ result, fields, resumed: true });
  }
});

test("a nonlinear solve goes on from its iterate, with its boundary data", async () => {
  const axes = { x: axis(1, 8, 3, ["dirichlet", { dirichlet: 3 }]) };
  const file = { task: "solve", axes, nonlinearity: "u^3", source: 1, probes: { middle: [0] } };
  const { result, moments, fields } = await recorded(file);
  const midway = (await resume(file, at(moments, 0.5))).result;
  expect(midway).toMatchObject({
    iterations: result.iterations,
    probes: { middle: expect.closeTo(result.probes.middle, 10) },
  });
  expect(await resume(file, moments.at(-1))).toMatchObject({ result, fields });
});
