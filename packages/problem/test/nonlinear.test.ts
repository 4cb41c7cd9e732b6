import { cpuReference } from "@sem/cpu-reference";
import { runProblem } from "@sem/problem";
import { expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const line = (boundary?) => ({ range: [0, 1], degree: 10, cells: 3, boundary });
const cubic = {
  task: "solve",
  axes: { x: line() },
  nonlinearity: "u^3",
  source: "pi^2*sin(pi*x) + sin(pi*x)^3",
  exact: "sin(pi*x)",
};
const pair = {
  task: "solve",
  axes: { x: line([{ dirichlet: "1 + c" }, { neumann: "(1 + c)*exp(1)" }]), c: { basis: "components", count: 2 } },
  nonlinearity: { v: "3*v + v*w - 2*exp(2*x)", w: "w/2 + w^2 - v^3 + exp(3*x) - 4*exp(2*x)" },
  diffusion: { w: 0.5, v: 3 },
  initial: { w: 2, v: "1 + x" },
  source: 0,
  exact: "(1 + c)*exp(x)",
};

test.for(["f64", "mixed", "f32"])(
  "a potential that does not separate, and data of every kind, in %s",
  async (precision) => {
    const [u, robin] = ["exp(x)*cos(y)", { coefficient: 2, value: "3*exp(1)*cos(y)" }];
    const file = {
      task: "solve",
      axes: { x: line([{ dirichlet: u }, { robin }]), y: line([{ neumann: 0 }, { dirichlet: u }]) },
      ...{ potential: "5*x*y", nonlinearity: "sinh(u)", source: `5*x*y*${u} + sinh(${u})`, exact: u },
    };
    const { converged, warnings, error } = await resultOf(file, { precision });
    expect([converged, warnings]).toEqual([true, []]);
    expect(error.max).toBeLessThan(precision === "f32" ? 1e-4 : 1e-9);
  },
);

test("Table 3 of Hao, Lee and Zhang: u″ = u² from 0 to 1", async () => {
  const axes = { x: line(["dirichlet", { dirichlet: 1 }]) };
  const file = {
    task: "solve",
    axes,
    nonlinearity: "u^2",
    source: 0,
    initial: "x",
    tolerance: 1e-9,
    probes: { middle: [0.5] },
  };
  const [best, fixed] = [await resultOf(file), await resultOf({ ...file, shift: "5*2" })];
  expect([best.probes.middle, fixed.probes.middle]).toEqual(Array(2).fill(expect.closeTo(0.46717, 5)));
  expect([best.solves <= 7, Math.abs(fixed.solves - 21.5) < 4]).toEqual([true, true]);
});

test("a system with data and a diffusion for each component", async () => {
  const { converged, error, solves, iterations } = await resultOf(pair);
  expect([converged, error.max < 1e-8, solves]).toEqual([true, true, 2 * (iterations + 1)]);
});

test("a disc: Liouville's equation −Δu = eᵘ", async () => {
  const b = 3 - 2 * Math.SQRT2;
  const axes = { r: { ...line(), radial: { angle: "a" } }, a: { basis: "fourier", range: [0, "2*pi"], points: 8 } };
  const exact = `log(8*${b}/(1 + ${b}*r^2)^2)`;
  const file = { task: "solve", axes, nonlinearity: "-exp(u)", source: 0, initial: "r*cos(a)/5", exact };
  expect((await resultOf(file)).error.max).toBeLessThan(1e-9);
});

test("the start, or an earlier run, chooses among the solutions", async () => {
  const wells = { ...cubic, nonlinearity: "40*(u^3 - u)", source: 0, exact: undefined, probes: { middle: [0.5] } };
  const backend = await cpuReference();
  const below = await runProblem(backend, { ...wells, initial: -1 });
  const followed = await runProblem(backend, { ...wells, initial: 1 }, { start: below });
  const { middle } = (await resultOf({ ...wells, initial: 1 })).probes;
  expect(middle).toBeGreaterThan(0.9);
  expect((await resultOf(wells)).warnings).toEqual([expect.stringMatching(/u = 0 is a solution already/)]);
  for (const { result } of [below, followed]) expect(result.probes.middle).toBeCloseTo(-middle, 8);
});

test("accuracy finds a narrow term of the nonlinearity", async () => {
  const peak = "1e3*exp(-(100*(x - 0.37))^2)";
  const file = { task: "solve", axes: { x: { range: [0, 1] } }, accuracy: 1e-5, probes: { at: [0.5] } };
  const inside = await resultOf({ ...file, nonlinearity: `u^3 - ${peak}`, source: 1 });
  const outside = await resultOf({ ...file, nonlinearity: "u^3", source: `1 + ${peak}` });
  expect([inside.converged, inside.probes.at]).toEqual([true, expect.closeTo(outside.probes.at, 4)]);
});

test("an equation without a solution says so", async () => {
  const result = await resultOf({ ...cubic, nonlinearity: "-4*exp(u)", source: 0 });
  expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/diverged.*no solution/) });
});

test("keys that do not fit are refused by name", async () => {
  const changes = [
    "method=pcg",
    "fractional=0.5",
    "coefficient=1+x",
    "source=i",
    "initial=i",
    "damping=2",
    "shift=mean",
  ];
  for (const change of [...changes, "nonlinearity=v", "nonlinearity=i*u", "diffusion=0"]) {
    expect(refusal(cubic, change).key).toBe(change.split("=")[0]);
  }
  expect(refusal({ ...cubic, nonlinearity: undefined, initial: 1 }).key).toBe("initial");
  expect(refusal({ ...cubic, constants: { u: 1 } }).key).toBe("constants.u");
  expect(refusal({ ...pair, axes: { x: axis(1, 4, 2) }, exact: 0 }).message).toMatch(/^nonlinearity: has 2 equations/);
  expect(refusal({ ...pair, initial: { v: 1 } }).key).toBe("initial");
  expect(refusal({ ...pair, nonlinearity: { v: 1, pi: 1 } }).key).toBe("nonlinearity.pi");
  await expect(resultOf({ ...cubic, nonlinearity: "log(u)" })).rejects.toThrow(
    /^nonlinearity: is not finite at the start/,
  );
});
