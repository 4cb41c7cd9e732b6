import { cpuReference } from "@sem/cpu-reference";
import { runProblem } from "@sem/problem";
import { wasm } from "@sem/wasm";
import { expect, onTestFinished, test } from "vitest";
import { start, withAdapter } from "./support.js";

const line = { basis: "hermite", points: 10 };
const ring = { basis: "fourier", range: [-5, 5], points: 16 };
const MATRIX = [
  [3, 1],
  [1, 2],
];
const PROBLEMS = {
  "a mixture with a nonlinearity": {
    task: "ground-state",
    axes: { s: { basis: "components", count: 2 }, x: ring },
    potential: "x^2",
    interaction: MATRIX,
    nonlinearity: "density^1.5",
    starts: 1,
  },
  "rotating dipoles under damping": {
    task: "evolve",
    axes: { x: line, y: line, z: { ...line, points: 6 } },
    potential: "x^2 + y^2 + z^2",
    dipolar: { strength: "t", cutoff: 3 },
    rotation: 0.3,
    damping: 0.1,
    initial: "(x + i*y + 1)*exp(-(x^2 + y^2 + z^2)/2)/4",
    time: { end: 0.3, step: 0.1 },
  },
  "two fermions": {
    task: "eigenstates",
    axes: { a: line, b: line },
    potential: "a^2 + b^2 + (a - b)^2/4",
    exchange: { particles: [["a"], ["b"]], symmetry: "antisymmetric" },
  },
};

async function agrees(backend, name) {
  const [found, wanted] = await Promise.all(
    [backend, await cpuReference()].map(async (own) => (await runProblem(own, PROBLEMS[name])).result),
  );
  expect(found.converged).toBe(true);
  expect(found.energy ?? found.eigenvalues[0]).toBeCloseTo(wanted.energy ?? wanted.eigenvalues[0], 4);
}

test.each(Object.keys(PROBLEMS))("Wasm agrees with the reference on %s", async (name) => {
  const backend = await wasm({ threads: 1 });
  onTestFinished(() => backend.dispose());
  await agrees(backend, name);
});

withAdapter("the terms of H", () => {
  test.each(Object.keys(PROBLEMS))("WebGPU agrees with the reference on %s", async (name) =>
    agrees(await start(), name),
  );
});
