import { grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { fourier } from "@sem/fourier";
import { hermite } from "@sem/hermite";
import { qk } from "@sem/qk";
import { energyParts, exchange, hamiltonian, observables } from "@sem/schrodinger";
import fc from "fast-check";
import { expect, test } from "vitest";

const backend = await cpuReference();
const close = (values, digits) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, digits)]));
const stateOf = (space, text) => space.sample(parseFormula(text, { coordinates: space.names }));
const AXES = {
  qk: qk({ range: [-8, 9], degree: 16, cells: 4 }),
  hermite: hermite({ points: 40 }),
  fourier: fourier({ range: [-7, 8], points: 45 }),
};

test.each(["qk hermite", "hermite fourier", "fourier qk"])(
  "measures a coherent state on the axes %s",
  async (kinds) => {
    const [x, y] = kinds.split(" ").map((kind) => AXES[kind]);
    const space = grid(backend, { x, y });
    // Twice the unit state at (1, −1/2) with the momentum (3/2, 1).
    const psi = await stateOf(space, "2/sqrt(pi)*exp(-((x-1)^2 + (y+1/2)^2)/2 + i*(1.5*x + y))");
    const ground = "exp(-(x^2 + y^2)/2)";
    const meter = await observables(space, {
      f: "t*x^2",
      y: { position: "y" },
      width: { width: "x" },
      p: { momentum: "x" },
      L: { angularMomentum: ["x", "y"] },
      overlap: { overlap: ground },
      imag: { overlap: ground, part: "imag" },
      self: { overlap: psi },
    });
    const amplitude = 2 * Math.exp(-4.5 / 4);
    const known = { f: 12, y: -0.5, width: Math.SQRT1_2, p: 1.5, L: 1.75, self: 4 };
    expect(await meter.measure(psi, 2)).toEqual(
      close({ ...known, overlap: amplitude ** 2, imag: amplitude * Math.sin(0.5) }, 7),
    );
    const H = await hamiltonian(space, { kinetic: 0.5, potential: "x^2 + x*y", rotation: 0.5 });
    expect(await energyParts(H, psi)).toEqual(close({ kinetic: 8.5, potential: 4, coupling: -3.5 }, 7));
  },
);

test("a width keeps its digits in f32 far from the origin", async () => {
  const space = grid(backend, { x: qk({ range: [0, 1000], degree: 12, cells: 500 }) }, { precision: "f32" });
  const meter = await observables(space, { width: { width: "x" } });
  expect(await meter.measure(await stateOf(space, "exp(-(x - 950)^2/4)"))).toEqual(close({ width: 1 }, 4));
});

test.each([
  [{ position: "z" }, "observables.a.position"],
  [{ angularMomentum: ["x", "x"] }, "observables.a.angularMomentum"],
  [{ overlap: "0" }, "observables.a.overlap"],
  [{ mean: "x" }, "observables.a"],
  ["i*x", "observables.a"],
])("refuses the observable %j", async (a, key) => {
  const space = grid(backend, { x: AXES.qk });
  const measured = observables(space, { a }).then(async (meter) => meter.measure(await stateOf(space, "1")));
  await expect(measured).rejects.toMatchObject({ key });
});

test("the projection onto an exchange symmetry is the signed mean over the permutations", () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 9 }), fc.boolean(), async (n, bosons) => {
      const axis = hermite({ points: n });
      const space = grid(backend, { a: axis, other: hermite({ points: 2 }), b: axis, c: axis });
      const symmetry = bosons ? "symmetric" : "antisymmetric";
      const subspace = await exchange(await hamiltonian(space), { particles: [["c"], ["a"], ["b"]], symmetry });
      const f = (a, o, b, c) => Math.sin(a + 2 * b * b + o * c + 3 * a * c + 5 * c);
      const even = (a, o, b, c) => f(a, o, b, c) + f(b, o, c, a) + f(c, o, a, b);
      const known = await space.sample((a, o, b, c) => (even(a, o, b, c) + (bosons ? 1 : -1) * even(b, o, a, c)) / 6);
      const field = await space.sample(f);
      subspace.project(field);
      expect([...(await field.read())]).toEqual([...(await known.read())].map((value) => expect.closeTo(value, 14)));
      expect(subspace.dimension).toBe(Math.abs(bosons ? n * (n + 1) * (n + 2) : n * (n - 1) * (n - 2)) / 3);
    }),
    { seed: 1, numRuns: 12 },
  ));
