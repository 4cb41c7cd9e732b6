import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { runProblem } from "@sem/problem";
import { describe, expect, test } from "vitest";
import { axis } from "./support.js";

const axes = { x: axis(6, 12, 4), y: axis(6, 12, 4) };
const stirrer = "x^2 + y^2 + 8*exp(-(x - 1)^2 - y^2)/(1 + sin(x*y)^2)";
const source = "exp(-x^2 - (y - 1)^2)";
const probes = { p: [0.3, 0.7] };
const tiny = (formula) => `1e-25*(${formula})`;

const PROBLEMS = {
  "a direct solve": { task: "solve", axes, potential: "x^2 + y^2", source, probes },
  "a direct solve with negative levels": { task: "solve", axes, potential: "x^2 + y^2 - 7", source, probes },
  "a singular solve": {
    task: "solve",
    axes: { x: axis(1, 10, 4, "periodic"), y: axis(1, 8, 2, "neumann") },
    source: "sin(pi*x)",
    probes,
  },
  "a solve on a fine axis": { task: "solve", axes: { x: axis(1, 16, 40) }, source: "1 + x", probes: { p: [0.3] } },
  "conjugate gradients": { task: "solve", axes, potential: stirrer, source: `(1 + 2*i)*${source}`, probes },
  "a rival preconditioner": { task: "solve", axes, potential: stirrer, source, probes, preconditioner: "laplacian" },
  MINRES: { task: "solve", axes, potential: `${stirrer} - 7`, source, probes },
  "a solve in small units": {
    task: "solve",
    axes,
    kinetic: 1e-25,
    potential: tiny(stirrer),
    source: tiny(source),
    probes,
  },
  LOBPCG: { task: "eigenstates", axes, potential: stirrer, states: 3 },
  "inverse iteration": { task: "eigenstates", axes, potential: stirrer, method: "inverse-iteration" },
  "direct inverse iteration": { task: "eigenstates", axes, potential: "x^2 + y^2", method: "inverse-iteration" },
  "a coarse start": { task: "eigenstates", axes, potential: stirrer, coarse: [{ cells: 2 }] },
  "a condensate": { task: "ground-state", axes, potential: stirrer, interaction: 50 },
  "the H¹ flow": { task: "ground-state", axes, potential: stirrer, interaction: 50, method: "h1-flow" },
  "the a_u flow": { task: "ground-state", axes, potential: stirrer, interaction: 50, method: "au-flow" },
};

const numbers = ({ probes = {}, eigenvalues = [], energy = [] }) =>
  [Object.values(probes), eigenvalues, energy].flat(2);

describe.each([
  ["one backend", undefined],
  ["two backends", cpuReference],
])("mixed precision on %s reaches f64 accuracy in", (_, startHost) => {
  test.each(Object.entries(PROBLEMS))("%s", async (_, problem) => {
    const [device, host] = [await native({ threads: 1 }), await startHost?.()];
    const [plain, mixed] = [
      await runProblem(device, problem),
      await runProblem(device, problem, { precision: "mixed", host }),
    ];
    expect(mixed.result).toMatchObject({ converged: true, precision: "mixed", backend: "native" });
    expect(mixed.result.solves).toBeLessThanOrEqual(2 * plain.result.solves + 5);
    expect(numbers(mixed.result)).toEqual(numbers(plain.result).map((value) => expect.closeTo(value, 10)));
    for (const run of [plain, mixed]) run.dispose();
    expect([...device.leaks(), ...(host?.leaks() ?? [])]).toEqual([]);
    device.dispose();
  });
});

test("no transform runs on the host", async () => {
  const [device, host] = [await native(), await native()];
  host.driver.prepareTransform = () => expect.unreachable();
  for (const name of ["a direct solve", "conjugate gradients", "LOBPCG", "a condensate"]) {
    expect((await runProblem(device, PROBLEMS[name], { precision: "mixed", host })).result.converged).toBe(true);
  }
});

test("says what it cannot do", async () => {
  const [backend, options] = [await native(), { precision: "mixed" }];
  const { result } = await runProblem(backend, { ...PROBLEMS["a direct solve"], tolerance: 1e-18 }, options);
  expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/Loosen the tolerance/) });
  const evolution = { task: "evolve", axes, initial: source, time: { end: 1 } };
  await expect(runProblem(backend, evolution, options)).rejects.toThrow(/time steps cannot be refined/);
});
