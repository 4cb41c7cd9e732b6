import { describe, expect, it } from "vitest";
import { axis, oscillator, refusal, resultOf } from "./support.js";

const hermite = (points) => ({ basis: "hermite", points });
/** Two normal modes, with ω = 0.8 and √1.36. */
const coupled = { task: "eigenstates", axes: { x: axis(7, 10, 4), y: hermite(20) }, potential: "x^2 + y^2 + 0.72*x*y" };
const LOWEST = 0.8 + Math.sqrt(1.36);
const shapes = ({ levels }) => levels.map(({ shape }) => shape.join("×"));

describe.each(["lobpcg", "inverse-iteration"])("coarse grids under %s", (method) => {
  it("save work on the last grid, and count that of all", async () => {
    const cold = await resultOf({ ...coupled, method });
    const warm = await resultOf({
      ...coupled,
      method,
      coarse: [
        { cells: 2, points: 8 },
        { degree: 8, points: 14 },
      ],
    });
    expect(shapes(warm)).toEqual(["19×8", "31×14", "39×20"]);
    expect(warm.eigenvalues[0]).toBeCloseTo(LOWEST, 5);
    expect(warm.eigenvalues[0]).toBeCloseTo(cold.eigenvalues[0], 11);
    expect(warm.levels[2].solves).toBeLessThan(cold.solves);
    expect(warm.solves).toBe(warm.levels.reduce((sum, { solves }) => sum + solves, 0));
  });

  it("serve particles, even with fewer unknowns than states", async () => {
    const result = await resultOf({
      task: "eigenstates",
      axes: { x: hermite(18) },
      particles: { count: 2, trap: "x^2", pair: "0.22*r^2" },
      states: 5,
      method,
      coarse: [{ points: 2 }, { axes: { x: { points: 10 }, x2: { points: 8 } } }],
    });
    expect(shapes(result)).toEqual(["2×2", "10×8", "18×18"]);
    // The centre of mass has ω = 1, and the distance ω = 1.2.
    for (const [j, level] of [2.2, 4.2, 4.6, 6.2, 6.6].entries()) expect(result.eigenvalues[j]).toBeCloseTo(level, 7);
  });
});

describe("coarse", () => {
  it("changes between edges and cells, in f32", async () => {
    const axes = { x: { edges: [-7, -2, 0, 2, 7], degree: 10 }, y: axis(7, 10, 4) };
    const coarse = [{ axes: { x: { cells: 2 }, y: { edges: [-7, -1, 1, 7] } } }];
    const result = await resultOf({ ...coupled, axes, coarse }, { precision: "f32" });
    expect(shapes(result)).toEqual(["19×29", "39×39"]);
    expect(result.eigenvalues[0]).toBeCloseTo(LOWEST, 4);
  });

  it("is left out, with a warning, where nothing iterates", async () => {
    const { levels, warnings } = await resultOf({ ...oscillator, coarse: [{ cells: 2 }] });
    expect(levels).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/coarse is not used/)]);
  });

  it("is blamed for a potential that is singular only there", async () => {
    const file = { ...coupled, axes: { x: axis(3, 3, 3), y: axis(3, 3, 3) }, potential: "1/sqrt(x^2 + y^2)" };
    await expect(resultOf({ ...file, coarse: [{ cells: 2 }] })).rejects.toMatchObject({ key: "coarse.0" });
  });

  it.each([
    [{}, "coarse.0", /changes nothing/],
    [{ cells: 8 }, "coarse.0", /more than its own/],
    [{ degree: 0 }, "coarse.0.degree", /0/],
    [{ axes: { z: { cells: 2 } } }, "coarse.0.axes.z", /not an axis/],
    [{ axes: { y: { cells: 2 } } }, "coarse.0.axes.y.cells", /give points/],
    [{ axes: { x: { edges: [-6, 0, 7] } } }, "coarse.0.axes.x.edges", /other ends/],
  ])("refuses %j", (changes, key, message) => {
    expect(refusal({ ...coupled, coarse: [changes] })).toMatchObject({ key, message: expect.stringMatching(message) });
  });
});
