import { add, div, grid, mul, scoped, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable } from "@sem/direct";
import { fourier } from "@sem/fourier";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { wasm } from "@sem/wasm";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";

const backends = { native: await native({ threads: 1 }), wasm: await wasm(), "cpu-reference": await cpuReference() };
afterAll(() => Object.values(backends).forEach((backend) => void backend.dispose()));

/** The first zeros of J₀ to J₃, and the second of J₀ (Abramowitz and Stegun, Table 9.5). */
const ZEROS = [2.404825557695773, 3.8317059702075125, 5.135622301840683, 6.380161895923984];
const SECOND_ZERO = 5.520078110286311;
const turn = (points) => fourier({ range: [0, 2 * Math.PI], points });
const rough = (...point) => Math.sin(point.reduce((sum, x, k) => sum + (37 - 9 * k) * x * x, 0));
const lineSolves = () => backends.native.leaks().filter((entry) => entry.startsWith("line solve")).length;

/** How far `solve` and the full diagonalization are from a known solution, and from each other. */
function bothWays(space, options, shift) {
  return scoped(async (scope) => {
    const A = scope.own(await separable(space, options));
    const [u, f, banded, full] = [await space.sample(rough), space.field(), space.field(), space.field()];
    for (const field of [u, f, banded, full]) scope.own(field);
    space.assign(f, mul(shift, u));
    A.apply(u, f, { accumulate: true });
    const before = lineSolves();
    A.solve(f, banded, { shift });
    scope.own(A.functionOf((lambda) => div(1, add(lambda, shift)))).apply(f, full);
    const distance = async (a, b) => (await space.norm(sub(a, b))) / (await space.norm(u));
    return { error: await distance(banded, u), gap: await distance(banded, full), condensed: lineSolves() > before };
  });
}

test.each(ZEROS.map((zero, m) => [m, zero]))("winding %i converges spectrally to its Bessel zero", async (m, zero) => {
  const errors = [];
  for (const degree of [6, 9, 12]) {
    const r = qk({ range: [0, 1], degree, cells: 1, radial: { winding: m } });
    errors.push(Math.abs((await separable(grid(backends["cpu-reference"], { r }))).lowest / zero ** 2 - 1));
  }
  expect(errors.map((error, k) => error < [1e-4, 1e-8, 1e-13][k])).toEqual([true, true, true]);
});

describe.each(Object.entries(backends))("polar coordinates on %s", (name, backend) => {
  test("have the levels of a drum, and turn its modes by them", async () => {
    const r = qk({ range: [0, 1], degree: 12, cells: 2, radial: { angle: "t" } });
    const space = grid(backend, { r, t: turn(9) });
    const A = await separable(space);
    const modes = A.modes(8);
    const zeros = [ZEROS[0], ZEROS[1], ZEROS[1], ZEROS[2], ZEROS[2], SECOND_ZERO, ZEROS[3], ZEROS[3]];
    expect(modes.map(({ value }) => Math.sqrt(value))).toEqual(zeros.map((zero) => expect.closeTo(zero, 11)));
    const u = await space.sample(add(modes[2].state, modes[6].state));
    A.exponential(u, u, { real: -0.1 });
    const decayed = [2, 6].map((k) => mul(Math.exp(-0.1 * zeros[k] ** 2), modes[k].state));
    expect(await space.norm(sub(u, add(...decayed)))).toBeLessThan(1e-12);
    expect(() => A.solve(u, u, { shift: -modes[3].value })).toThrow(/singular/);
  });

  test("are inverted both ways for any order, layers, ends and angle", () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom("rt", "tr", "rtz", "zrt", "trz"),
        fc.constantFrom(0, 0.5),
        fc.constantFrom("dirichlet", "neumann", { robin: 2 }),
        fc.constantFrom(undefined, [1, 30, 0.2], (r) => 1 + r * r),
        fc.constantFrom(turn(1), turn(6), qk({ range: [0, 2], degree: 3, cells: 2 })),
        async (order, inner, boundary, coefficient, t) => {
          const r = qk({ range: [inner, 2], degree: 5, cells: 3, boundary, coefficient, radial: { angle: "t" } });
          const axes = { r, t, z: qk({ range: [0, 1], degree: 4, cells: 1 }) };
          const space = grid(backend, Object.fromEntries([...order].map((key) => [key, axes[key]])));
          const potentials = [...order].map((key) => axes[key].nodes.map((x) => (key === "t" ? 1 : x)));
          const { error, gap, condensed } = await bothWays(space, { potentials, kinetic: 0.7 }, 2);
          expect([error, gap].map((value) => value < 1e-11)).toEqual([true, true]);
          expect(condensed).toBe(name === "native");
        },
      ),
      { seed: 2, numRuns: 15 },
    ));
});

test("a long thin box is condensed by itself, and agrees with full diagonalization to rounding", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(false, true, { winding: 2 }),
      fc.constantFrom(0, 3),
      fc.constantFrom("dirichlet", "neumann", { robin: 0.3 }),
      fc.constantFrom(
        (x) => 2 + Math.sin(x),
        Array.from({ length: 52 }, (_, k) => 10 ** (k % 3)),
      ),
      async (radial, left, boundary, coefficient) => {
        const x = qk({ range: [left, 40], degree: 8, cells: 52, radial, boundary, coefficient });
        const space = grid(backends.native, { x, y: qk({ range: [0, 1], degree: 4, cells: 1 }) });
        const { error, gap, condensed } = await bothWays(space, {}, 0);
        expect([error < 1e-11, gap < 1e-11, condensed]).toEqual([true, true, true]);
      },
    ),
    { seed: 3, numRuns: 8 },
  ));

test("a long pipe is condensed along its length", async () => {
  const r = qk({ range: [0, 1], degree: 6, cells: 1, radial: { angle: "t" } });
  const z = qk({ range: [0, 50], degree: 8, cells: 52, boundary: [{ robin: 1 }, "dirichlet"] });
  const { error, gap, condensed } = await bothWays(grid(backends.native, { r, t: turn(5), z }), {}, 0);
  expect([error < 1e-11, gap < 1e-11, condensed]).toEqual([true, true, true]);
});

test.each(["native", "cpu-reference"])("a radius too long to diagonalize keeps its digits on %s", async (name) => {
  const cells = { range: [0, 1], degree: 8, cells: 1300 };
  const wound = await separable(grid(backends[name], { r: qk({ ...cells, radial: { winding: 1 } }) }));
  expect(wound.lowest / ZEROS[1] ** 2).toBeCloseTo(1, 11);
  // The singular problem, whose solution has the mean 0.
  const space = grid(backends[name], { r: qk({ ...cells, boundary: "neumann", radial: { angle: "t" } }), t: turn(3) });
  const u = await space.sample((r, t) => 8 * r * Math.cos(t) + 8 - 16 * r * r);
  (await separable(space)).solve(u, u, { nullSpace: "project" });
  const exact = await space.sample((r, t) => (3 * r - r ** 3) * Math.cos(t) + r ** 4 - 2 * r * r + 2 / 3);
  expect(await space.norm(sub(u, exact))).toBeLessThan(1e-10);
});

test("a potential along the angle is refused", async () => {
  const [r, t] = [qk({ range: [0, 1], degree: 4, cells: 1, radial: { angle: "t" } }), turn(4)];
  await expect(separable(grid(backends.native, { r, t }), { potentials: [undefined, t.nodes] })).rejects.toThrow(
    /potentials.1: varies along the angle t/,
  );
});
