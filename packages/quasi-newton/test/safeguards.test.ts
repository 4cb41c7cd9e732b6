import { add, mul, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { components } from "@sem/gpe";
import { qk } from "@sem/qk";
import { nonlinearEigenstate, solveNonlinear } from "@sem/quasi-newton";
import { quasiNewtonArrays } from "@sem/quasi-newton/internal";
import { wasm } from "@sem/wasm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formula, system, TABLE_4, unit } from "./support.js";

const fine = (boundary?) => unit(boundary, 10, 4);

test("damping tames a slope that saturates, on which the full step flies off", async () => {
  const { run, distance } = await system({ x: fine("neumann") });
  const { u, converged, dampedSteps } = await run("atan(u - 1)", 5);
  expect([converged, dampedSteps > 0]).toEqual([true, true]);
  expect(await distance(u, 1)).toBeLessThan(1e-9);
});

test("a step that leaves the domain of f is shortened", async () => {
  const { run, distance } = await system({ x: fine("neumann") });
  for (const [f, start] of [
    ["log(u)", 20],
    ["sqrt(u) - 1", 0],
    ["exp(u) - exp(1)", -30],
  ]) {
    expect(await distance((await run(f, start)).u, 1), f).toBeLessThan(1e-9);
  }
});

test("a singular or indefinite shift is raised", async () => {
  const { run, distance } = await system({ x: fine("neumann") });
  for (const shift of ["midpoint", "max", "min", "sum", 0, -3]) {
    expect(await distance((await run("u^3", 0, { source: 8, shift })).u, 2), `${shift}`).toBeLessThan(1e-8);
  }
  expect(await distance((await run("1e3*(u^3 - u)", "1e-12")).u, 1)).toBeLessThan(1e-9);
});

test("Bratu's problem is solved below its fold at 3.5138, and reported beyond", async () => {
  const { run, at } = await system({ x: fine() });
  // u(½) = 2 log cosh θ where λ = 8θ²/cosh²θ.
  const { u } = await run(`-${8 / Math.cosh(1) ** 2}*exp(u)`, 0);
  expect(await at(u, 0.5)).toBeCloseTo(2 * Math.log(Math.cosh(1)), 9);
  const beyond = await run("-3.6*exp(u)", 0);
  expect(beyond).toMatchObject({
    converged: false,
    failure: "diverged",
    reason: expect.stringContaining("no solution"),
  });
  expect(beyond.iterations).toBeLessThan(100);
  expect((await beyond.u.read()).every(Number.isFinite)).toBe(true);
});

test("no failure passes for convergence", async () => {
  const { run } = await system({ x: fine() });
  const failure = async (...args) => (await run(...args)).failure;
  expect(await failure("-20*u", 0, { source: 1 })).toBe("diverged");
  expect(await failure("u^3", 1, { source: 50, tolerance: 1e-18 })).toBe("stagnation");
  expect(await failure("u^3", 1, { source: 50, maxIterations: 2 })).toBe("max-iterations");
  for (const shift of [1e13, 1e20]) expect(await failure("u^3", 1, { shift, maxIterations: 50 })).toBeDefined();
  const walled = await system({ x: fine("neumann") });
  expect((await walled.run("exp(u)", 0, { source: -1, maxIterations: 200 })).converged).toBe(false);
});

test("the solution 0 is reached", async () => {
  const { u, converged } = await (await system({ x: fine() })).run("u^3 + 5*x*u", "sin(pi*x)");
  expect([converged, Math.max(...(await u.read()).map(Math.abs))]).toEqual([true, 0]);
});

test("a monotone equation is solved from any start, in any units", async () => {
  const { space, H, run } = await system({ x: fine(), y: fine("periodic") }, { potential: "30*x*sin(2*pi*y)^2" });
  const image = space.field();
  const whole = (min, max) => fc.integer({ min, max });
  const property = fc.asyncProperty(whole(-2, 3), whole(-50, 50), whole(-40, 40), async (strength, start, decade) => {
    const size = 10 ** decade;
    const f = (u) => mul(10 ** strength / size ** 2, u, u, u);
    const source = mul(100 * size, formula("1 + x*cos(2*pi*y)"));
    const { u, converged } = await run(f(formula("u")), mul(start * size, formula("sin(3*x)")), { source });
    H.apply(u, image);
    expect(converged).toBe(true);
    expect(await space.norm(sub(add(image, f(u)), source))).toBeLessThan(1e-8 * 100 * size);
  });
  await fc.assert(property, { seed: 9, numRuns: 20 });
});

test("systems with complex slopes, and with three components", async () => {
  const of = (equations) =>
    Object.fromEntries(Object.entries(equations).map(([name, f]) => [name, formula(f, Object.keys(equations))]));
  const pair = await system({ c: components(2), x: fine("neumann") });
  const spiral = await pair.run(of({ a: "(a - 1) + 4*(b - 2)", b: "(b - 2) - 4*(a - 1)" }), "x");
  expect(await pair.distance(spiral.u, "1 + c")).toBeLessThan(1e-8);

  const { run, distance } = await system({ x: fine(), c: components(3) }, { potential: 3, separable: "x" });
  const s = "sin(pi*x)";
  const equations = of({
    p: `p^3 + q - ${s}^3 - 2*${s}`,
    q: `q*r - 6*${s}^2`,
    r: `exp(p) + r - exp(${s}) - 3*${s}`,
  });
  for (const [diffusion, D] of [
    [2, 2],
    [[1, 5, 1], "(5 - 4*abs(c - 1))"],
  ]) {
    const { u } = await run(equations, 0, { diffusion, source: `${D}*(c + 1)*(pi^2 + 3)*${s}` });
    expect(await distance(u, `(c + 1)*${s}`)).toBeLessThan(1e-9);
  }
  expect(quasiNewtonArrays(equations)).toBe(6);
});

test("the bright soliton is an eigenstate at its norm", async () => {
  const { space, H, distance } = await system({ x: qk({ range: [-25, 25], degree: 14, cells: 20 }) });
  const u = await space.sample(formula("exp(-x^2)"));
  const found = await nonlinearEigenstate(H, u, { nonlinearity: formula("-2*u^3"), norm: Math.SQRT2 });
  expect(found.eigenvalue).toBeCloseTo(-1, 8);
  expect(await distance(u, "1/cosh(x)")).toBeLessThan(1e-7);
});

test("every backend and precision agrees, and frees its arrays", async () => {
  const { f, source, axes } = TABLE_4;
  const wanted = await (await (await system(axes(4))).run(f, 0.1, { source })).u.read();
  const [reference, portable] = [await cpuReference(), await wasm({ threads: 1 })];
  const cases = [
    [{ backend: reference }, 1e-13],
    [{ backend: portable }, 1e-13],
    [{ backend: portable, device: portable }, 1e-9],
    [{ precision: "f32" }, 2e-5],
  ] as const;
  for (const [options, error] of cases) {
    const { run, backend } = await system(axes(4), options);
    const free = backend.freeMemory;
    const { u, converged } = await run(f, 0.1, { source });
    const values = await u.read();
    u.dispose();
    expect(converged).toBe(true);
    expect(Math.max(...wanted.map((value, k) => Math.abs(value - values[k])))).toBeLessThan(error);
    if (!("device" in options)) expect(backend.freeMemory).toBe(free);
  }
  portable.dispose();
});

test("bad input is refused by name", async () => {
  const { run, space, H } = await system({ x: fine() });
  await expect(run("log(u)", 0)).rejects.toThrow(/^nonlinearity: is not finite at the start, at x = /);
  await expect(run("i*u", 0)).rejects.toThrow(/^nonlinearity: is complex/);
  await expect(run(formula("v", ["v"]), 0)).rejects.toThrow(/^nonlinearity: uses v/);
  await expect(run({ a: 1, b: 2 }, 0)).rejects.toThrow(/^nonlinearity: has 2 equations/);
  await expect(run("u", 0, { shift: "mean" })).rejects.toThrow(/^shift: /);
  await expect(run("u", 0, { diffusion: [1, 2] })).rejects.toThrow(/^diffusion: /);
  await expect(run("u", 0, { damping: 2 })).rejects.toThrow(/^damping: /);
  await expect(run("u", 0, { source: "i" })).rejects.toThrow(/^source: /);
  await expect(run("u", "i")).rejects.toThrow(/^u: /);
  await expect(solveNonlinear(H, await space.sample(0), { nonlinearity: "u^3" })).rejects.toThrow(/not an expression/);
  await expect(nonlinearEigenstate(H, await space.sample(0), { nonlinearity: 0 })).rejects.toThrow(/^u: is zero/);
});
