import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { runProblem } from "@sem/problem";
import { afterAll, describe, expect, test } from "vitest";
import { planProblem } from "../src/plan/problem.js";
import { axis, parabola, refusal, resultOf } from "./support.js";

const fast = await native();
afterAll(() => fast.dispose());

const bump = {
  task: "solve",
  axes: { x: axis(1, 4, 2), y: axis(1, 4, 2) },
  constants: { V: "3 + 8*exp(-(x - y)^2)", u: "(1 - x^2)*(1 - y^2)" },
  potential: "V",
  source: "2*(2 - x^2 - y^2) + V*u",
  exact: "u",
};

describe("method and preconditioner", () => {
  test.each([
    [{}, 7, true],
    [{ method: "pcg", preconditioner: "separable" }, 7, true],
    [{ method: "minres" }, 10, false],
    [{ preconditioner: "laplacian" }, 7, true],
    [{ preconditioner: "potential-sandwich" }, 8, true],
    [{ method: "minres", preconditioner: "remainder-sandwich" }, 10, false],
  ])("%j gives the exact solution in %i arrays", async (keys, arrays, hasSpectrum) => {
    const result = await resultOf({ ...bump, ...keys });
    expect([result.converged, "spectrum" in result]).toEqual([true, hasSpectrum]);
    expect(result.error.max).toBeLessThan(1e-10);
    expect(planProblem({ ...bump, ...keys }).arrays).toBe(arrays);
  });

  test("a separable problem iterates only if the file says so", async () => {
    expect(await resultOf({ ...parabola, method: "direct" })).toMatchObject({ converged: true, iterations: 0 });
    const exactly = expect.closeTo(1, 12);
    expect(await resultOf({ ...parabola, method: "pcg" })).toMatchObject({
      iterations: 1,
      spectrum: [exactly, exactly],
    });
  });

  test("the spectrum of −u″ + 5u over −u″ ends at 1 + 5/(π/2)²", async () => {
    const file = { ...parabola, axes: { x: axis(1, 12, 2) }, potential: 5, preconditioner: "laplacian" };
    expect((await resultOf(file)).spectrum[1]).toBeCloseTo(1 + 20 / Math.PI ** 2, 10);
  });

  test("direct is refused for a potential that does not separate", async () => {
    await expect(resultOf({ ...bump, method: "direct" })).rejects.toThrow(/^method: is direct, but/);
  });

  // Liu and Zhang's Example 3.1, on a coarser grid.
  test.each([
    ["x^2 + y^2 + 4*z^2", "8*exp(-(x - 1)^2 - y^2)", [5, 7], "potential-sandwich", 15],
    ["x^2 + y^2 + 3*z^2", "-1.8*(x^2 + y^2) + 0.15*(x^2 + y^2)^2", [33, 42], "laplacian", 4],
  ])("%s + %s takes %j iterations, and far more with %s", async (separable, rest, [least, most], rival, factor) => {
    const axes = { x: axis(8, 6, 6), y: axis(8, 6, 6), z: axis(8, 6, 4) };
    const file = { task: "solve", axes, potential: `${separable} + ${rest}`, separable, source: "random" };
    const iterations = async (preconditioner) => {
      const run = await runProblem(fast, { ...file, preconditioner, tolerance: 1e-6 });
      run.dispose();
      expect(run.result.converged).toBe(true);
      return run.result.iterations;
    };
    const best = await iterations("separable");
    expect(best).toBeGreaterThanOrEqual(least);
    expect(best).toBeLessThanOrEqual(most);
    expect(await iterations(rival)).toBeGreaterThan(factor * best);
  });
});

describe("a random source", () => {
  /** With next to no kinetic energy and V = 1, the solution is the source. */
  const identity = { task: "solve", axes: { x: axis(1, 10, 10), y: axis(1, 10, 10) }, kinetic: 1e-20, potential: 1 };
  async function noise(keys = {}, backend = fast, options = {}) {
    const run = await runProblem(backend, { ...identity, source: "random", ...keys }, options);
    const values = [...(await run.fields[0].read())];
    run.dispose();
    return values;
  }
  const mean = (values, f) => values.reduce((sum, value, k) => sum + f(value, k), 0) / values.length;

  test("is standard normal, and unrelated between neighbours and between seeds", async () => {
    const [first, second] = [await noise(), await noise({ seed: 1 })];
    // Each mean is within four standard errors.
    const error = 4 / Math.sqrt(first.length);
    expect(Math.abs(mean(first, (u) => u))).toBeLessThan(error);
    expect(Math.abs(mean(first, (u) => u ** 2) - 1)).toBeLessThan(error * Math.SQRT2);
    expect(Math.abs(mean(first, (u) => u ** 4) - 3)).toBeLessThan(error * Math.sqrt(96));
    expect(Math.abs(mean(first, (u, k) => u * first.at(k - 1)))).toBeLessThan(error);
    expect(Math.abs(mean(first, (u, k) => u * second[k]))).toBeLessThan(error);
  });

  test("is the same on every backend and in both precisions, with a seed that is a formula", async () => {
    const expected = await noise({ seed: 2 ** 32 - 1 });
    const other = await noise({ seed: "2^n - 1", constants: { n: 32 } }, await cpuReference(), { precision: "f32" });
    expect(Math.max(...other.map((value, k) => Math.abs(value - expected[k])))).toBeLessThan(1e-4);
    expect(await noise({ seed: 0 })).toEqual(await noise());
  });

  test("has its mean removed if H is singular, whatever the seed", async () => {
    const axes = { x: axis(1, 6, 4, "periodic"), y: axis(1, 6, 4, "neumann") };
    for (let seed = 0; seed < 8; seed++) {
      const result = await resultOf({ task: "solve", axes, source: "random", seed });
      expect(result).toMatchObject({ converged: true, warnings: [expect.stringMatching(/singular/)] });
    }
  });

  test("gives way to a constant of that name", async () => {
    const result = await resultOf({ ...parabola, constants: { random: 2 }, source: "random", exact: "1 - x^2" });
    expect(result.error.max).toBeLessThan(1e-13);
  });
});

test.each([
  [{ method: "lobpcg" }, "method", /direct, pcg, amp-pcg, minres/],
  [{ preconditioner: "laplace" }, "preconditioner", /laplacian/],
  [{ method: "direct", preconditioner: "laplacian" }, "preconditioner", /takes none/],
  [{ seed: 1 }, "seed", /give source: random/],
  [{ source: "random", seed: -1 }, "seed", /from 0 to 4294967295/],
  [{ source: "random", seed: 2 ** 32 }, "seed", /from 0 to 4294967295/],
  [{ source: "random", seed: 0.5 }, "seed", /whole/],
  [{ source: "random", seed: "x" }, "seed", /coordinate/],
  [{ source: "2*random" }, "source", /random/],
])("%j is refused", (keys, key, message) => {
  const error = refusal({ ...parabola, ...keys });
  expect([error.key, error.detail]).toEqual([key, expect.stringMatching(message)]);
});
