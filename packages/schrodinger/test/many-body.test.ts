import { coordinate, evaluate, grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { qk } from "@sem/qk";
import { hamiltonian, manyBody } from "@sem/schrodinger";
import { describe, expect, it } from "vitest";

const axis = qk({ range: [-3, 3], degree: 4, cells: 2 });
const valueAt = (formula, point) => evaluate(formula, point).real[0];

describe("manyBody", () => {
  it("gives the hand-written Hamiltonian of three unlike particles", () => {
    const system = manyBody(
      { x: axis, y: axis },
      {
        count: 3,
        mass: [1, 2, 4],
        kinetic: [0.5, 1],
        charge: [1, -2, 3],
        trap: ["x^2 + w*y^2", 0, "x*y"],
        pair: { coulomb: { strength: 0.7, softening: 0.2 } },
        constants: { w: 5 },
      },
    );
    const coordinates = ["x1", "y1", "x2", "y2", "x3", "y3"];
    expect(Object.keys(system.axes)).toEqual(coordinates);
    expect(system.coordinates[1]).toEqual(["x2", "y2"]);
    expect(system.kinetic).toEqual([0.5, 1, 0.25, 0.5, 0.125, 0.25]);
    const pair = (i, j) => `0.7/sqrt((x${i}-x${j})^2 + (y${i}-y${j})^2 + 0.04)`;
    const text = `x1^2 + 5*y1^2 + x3*y3 - 2*${pair(1, 2)} + 3*${pair(1, 3)} - 6*${pair(2, 3)}`;
    for (let trial = 1; trial < 20; trial++) {
      const point = Object.fromEntries(coordinates.map((name, k) => [name, 3 * Math.sin(trial * (k + 1.3))]));
      expect(valueAt(system.potential, point)).toBeCloseTo(valueAt(parseFormula(text, { coordinates }), point), 11);
    }
  });

  it("reads any formula of the distance", () => {
    const { potential } = manyBody({ x: axis, y: axis }, { count: 2, pair: "exp(-r) + r^2 + r^3 + r^4" });
    expect(valueAt(potential, { x1: 0, y1: 1, x2: 3, y2: -3 })).toBeCloseTo(Math.exp(-5) + 25 + 125 + 625, 10);
  });

  it("measures to the nearest image on periodic axes, and on no others", () => {
    const distance = (boundary) => {
      const x = qk({ range: [-3, 3], degree: 3, cells: 2, boundary });
      return valueAt(manyBody({ x }, { count: 2, pair: "r" }).potential, { x1: -2.5, x2: 2.5 });
    };
    expect(["periodic", "neumann", "dirichlet", ["neumann", "dirichlet"]].map(distance)).toEqual([1, 5, 5, 5]);
  });

  it("holds no array for a spring", async () => {
    const backend = await cpuReference();
    const free = backend.freeMemory;
    const system = manyBody({ x: axis, y: axis }, { count: 2, trap: "x^2 + y^2", pair: "r^2/4" });
    const H = await hamiltonian(grid(backend, system.axes), system);
    expect(H.remainder).toBeDefined();
    expect(backend.freeMemory).toBe(free);
  });

  it.each([
    [{ count: 0 }, "count"],
    [{ count: 1e15 }, "count"],
    [{ mass: [1] }, "mass"],
    [{ mass: [1, 0] }, "mass.1"],
    [{ charge: Number.NaN }, "charge"],
    [{ trap: "x1^2" }, "trap"],
    [{ trap: [0, "i*x"] }, "trap.1"],
    [{ pair: "1/r" }, "pair"],
    [{ pair: coordinate("x") }, "pair"],
    [{ pair: { yukawa: 1 } }, "pair"],
    [{ pair: { coulomb: { softening: 0 } } }, "pair.coulomb.softening"],
  ])("refuses %j", (options, key) => {
    expect(() => manyBody({ x: axis }, { count: 2, ...options })).toThrow(expect.objectContaining({ key }));
  });
});
