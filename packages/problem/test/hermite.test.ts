import { describe, expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const line = (points, scale?) => ({ basis: "hermite", points, scale });
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe("Hermite axes", () => {
  test("give the oscillator's levels, with a scale that is a formula", async () => {
    const { eigenvalues, shape } = await resultOf({
      task: "eigenstates",
      axes: { x: line(6), y: line("n", "1/sqrt(2)") },
      constants: { n: 5 },
      potential: "x^2 + 4*y^2",
      states: 4,
    });
    expect([shape, eigenvalues]).toEqual([[6, 5], near([3, 5, 7, 7], 12)]);
  });

  test("give the levels of coupled oscillators, with a separable part that is chosen", async () => {
    const result = await resultOf({
      task: "eigenstates",
      axes: { x: line(24), y: line(24) },
      potential: "x^2 + y^2 + x*y",
      states: 2,
    });
    const [slow, fast] = [Math.sqrt(0.5), Math.sqrt(1.5)];
    expect(result).toMatchObject({ converged: true, eigenvalues: near([slow + fast, 3 * slow + fast], 9) });
  });

  test("mix with Q^k axes, and take probes anywhere", async () => {
    const result = await resultOf({
      task: "solve",
      axes: { x: line(41), y: { basis: "qk", ...axis(1, 12, 2) } },
      constants: { bump: "8*exp(-(x - 1)^2 - y^2)", u: "exp(-x^2/2)*cos(pi*y/2)" },
      potential: "x^2 + bump",
      source: "(1 + pi^2/4 + bump)*u",
      exact: "u",
      probes: { between: [0.3, 0.5], far: [-1e6, 0] },
    });
    expect(result).toMatchObject({ converged: true, warnings: [], probes: { far: 0 } });
    expect(result.iterations).toBeLessThan(15);
    expect(result.error.max).toBeLessThan(1e-10);
    expect(result.probes.between).toBeCloseTo(Math.exp(-0.045) * Math.SQRT1_2, 10);
  });

  test.each([
    [
      { ...line(9), range: [0, 1] },
      "axes.x.range",
      /basis qk or fourier[\w ]*, not to hermite, which takes points, scale/,
    ],
    [{ ...line(9), boundary: "periodic" }, "axes.x.boundary", /remove it/],
    [{ points: 9 }, "axes.x.points", /give basis: hermite/],
    [{ ...axis(1, 2, 2), scale: 2 }, "axes.x.scale", /not to qk \(the default\)/],
    [{ basis: "hermit", points: 9 }, "axes.x.basis", /is "hermit"; give one of qk, hermite/],
    [{ basis: null, points: 9 }, "axes.x.basis", /is empty; give one of/],
    [{ basis: "hermite" }, "axes.x.points", /is missing/],
    [{ basis: "hermite", point: 9 }, "axes.x.point", /did you mean "points"/],
    [line(0), "axes.x.points", /from 1 to 10000/],
    [line(9, -1), "axes.x.scale", /above 0/],
    [line(9, "x"), "axes.x.scale", /depends on the coordinate/],
  ])("refuse %j", (x, key, message) => {
    const error = refusal({ task: "eigenstates", axes: { x } });
    expect([error.key, error.detail]).toEqual([key, expect.stringMatching(message)]);
  });
});
