import { describe, expect, it } from "vitest";
import { axis, oscillator, refusal, resultOf } from "./support.js";

const method = "inverse-iteration";
const hermite = { basis: "hermite", points: 24 };
/** Two normal modes, with ω = 0.8 and √1.36. */
const coupled = { task: "eigenstates", axes: { x: hermite, y: hermite }, potential: "x^2 + y^2 + 0.72*x*y" };

describe("the method of eigenstates", () => {
  it.each(["lobpcg", method])("%s iterates on a separable operator", async (name) => {
    const { eigenvalues, iterations, trace, solves } = await resultOf({ ...oscillator, method: name });
    expect(eigenvalues[0]).toBeCloseTo(2, 7);
    expect(trace[0].eigenvalues[0]).toBeGreaterThan(2.1);
    expect(trace[iterations]).toEqual({ eigenvalues, solves });
  });

  it("takes a shift and a tolerance as formulas", async () => {
    const run = (inverse) => resultOf({ ...coupled, method, inverse, constants: { s: 1.9 } });
    const [near, far, tight] = [
      await run({ shift: "s" }),
      await run({ shift: 0 }),
      await run({ shift: 0, tolerance: "10^-12" }),
    ];
    for (const { eigenvalues } of [near, far, tight]) expect(eigenvalues[0]).toBeCloseTo(0.8 + Math.sqrt(1.36), 10);
    expect(near.iterations).toBeLessThan(far.iterations);
    expect(far.solves).toBeLessThan(tight.solves);
  });

  it("refuses a shift above the lowest level", async () => {
    await expect(resultOf({ ...coupled, method, inverse: { shift: 3.4 } })).rejects.toMatchObject({
      key: "inverse.shift",
    });
  });

  it("solves the paper's lattice (Liu and Zhang, Table 2), one axis of it", async () => {
    const lattice = { task: "eigenstates", axes: { x: axis(8, 20, 10) }, potential: "x^2 + 100*sin(pi*x/4)^2" };
    expect(3 * (await resultOf({ ...lattice, method })).eigenvalues[0]).toBeCloseTo(23.2878438176, 9);
  });

  it.each([
    [{ method: "inverse-iteraton" }, "method", /did you mean "inverse-iteration"/],
    [{ inverse: { shift: 0 } }, "inverse", /belongs to the method inverse-iteration/],
    [{ method, inverse: { shfit: 0 } }, "inverse.shfit", /did you mean "shift"/],
    [{ method, inverse: { tolerance: 0 } }, "inverse.tolerance", /between 0 and 1/],
  ])("refuses %j", (keys, key, message) => {
    expect(refusal({ ...coupled, ...keys })).toMatchObject({ key, message: expect.stringMatching(message) });
  });
});
