import { abs2, coordinate, evaluate, mul } from "@sem/core";
import { parseProblem, runProblem } from "@sem/problem";
import { wasm } from "@sem/wasm";
import { afterAll, expect, test } from "vitest";
import { runJob } from "../playground/worker/job.js";

const backend = await wasm({ threads: 1 });
afterAll(() => backend.dispose());

const swing = (samples) => `task: evolve
axes: { x: { range: [-9, 9], degree: 16, cells: 6 } }
constants: { half: pi }
kinetic: 1/2
potential: x^2/2
initial: exp(-(x - 2)^2/2)/pi^0.25
time: { end: half, samples: ${samples} }`;

test("onSample sees the packet at 2 cos t, after onPlan has seen the problem", async () => {
  const seen = [];
  const run = await runProblem(backend, parseProblem(swing(4)), {
    onPlan: ({ shape, potential, number }) =>
      seen.push([...shape, evaluate(potential, { x: 3 }).real[0], number("half")]),
    async onSample(grid, [psi], time) {
      expect(await grid.integrate(mul(coordinate("x"), abs2(psi)))).toBeCloseTo(2 * Math.cos(time), 7);
      seen.push(time / Math.PI);
    },
  });
  run.dispose();
  expect(seen).toEqual([[95, 4.5, Math.PI], 0, 0.25, 0.5, 0.75, 1]);
});

test("a long animation is thinned evenly, and keeps its end", async () => {
  const gallery = await runJob({ text: swing(1001), backend: "wasm", linked: true }, () => {});
  expect(gallery.length).toBe(252);
  for (const index of [0, 1, 100, 250, 251]) {
    const { time, coordinates, real, imaginary } = await gallery.section({ index, axes: ["x"], at: {} });
    expect(time).toBeCloseTo((Math.PI * Math.min(4 * index, 1001)) / 1001, 12);
    const errors = coordinates[0].map((x, k) =>
      Math.abs(Math.hypot(real[k], imaginary[k]) - Math.exp(-((x - 2 * Math.cos(time)) ** 2) / 2) / Math.PI ** 0.25),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  }
  gallery.dispose();
});

test.each([
  ["axes: { x: &a { range: [0, 1], degree: 10, cells: 20 }, y: *a, z: *a }", "7,880,599 unknowns"],
  ["axes: { x: { basis: hermite, points: 5000 } }", "on one axis"],
  ["axes: { x: &a { basis: hermite, points: 100 }, y: *a, z: *a }\nstates: 90", "megabytes"],
  ["axes: { x: { basis: hermite, points: 500 } }\nstates: 10*40", "400 states"],
])("a link with %j is refused before any work", async (keys, message) => {
  const kinds = [];
  const job = { text: `task: eigenstates\n${keys}`, backend: "wasm", linked: true };
  await expect(runJob(job, ({ kind }) => kinds.push(kind))).rejects.toThrow(message);
  expect(kinds).toEqual(["engine"]);
});
