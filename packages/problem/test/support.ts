import { cpuReference } from "@sem/cpu-reference";
import { parseProblem, runProblem } from "@sem/problem";
import { expect } from "vitest";

export const axis = (half, degree, cells, boundary?) => ({ range: [-half, half], degree, cells, boundary });

export const oscillator = {
  task: "eigenstates",
  axes: { x: axis(7, 12, 4), y: axis(7, 12, 4) },
  potential: "x^2 + y^2",
};

/** −u″ = 2 on [−1, 1], whose solution 1 − x² the grid holds exactly. */
export const parabola = { task: "solve", axes: { x: axis(1, 4, 2) }, source: 2 };

const textOf = (file) => (typeof file === "string" ? file : JSON.stringify(file));

/** The error that parsing gives. */
export function refusal(file, ...overrides) {
  try {
    parseProblem(textOf(file), { overrides });
  } catch (error) {
    expect(error.name).toMatch(/^(Input|Formula)Error$/);
    return error;
  }
  throw new Error("The problem was accepted.");
}

/** The result on the reference backend. However the run ends, it must leave nothing allocated. */
export async function resultOf(file, options = {}) {
  const backend = await cpuReference();
  const free = backend.freeMemory;
  try {
    const run = await runProblem(backend, parseProblem(textOf(file)), options);
    run.dispose();
    return run.result;
  } finally {
    expect(backend.freeMemory).toBe(free);
  }
}
