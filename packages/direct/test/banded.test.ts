import { abs2, add, call, coordinate, div, grid, mul, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable } from "@sem/direct";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";

const backends = { native: await native({ threads: 1 }), "cpu-reference": await cpuReference() };
afterAll(() => backends.native.dispose());

const x = coordinate("x");
const wave = (k) => call("sin", mul(k * Math.PI, x));
const error = async (space, found, exact) => (await space.norm(sub(found, exact))) / (await space.norm(exact));

describe.each(Object.entries(backends))("one long axis on %s", (_, backend) => {
  test("inverts the operator for any degree, ends, place and shift", () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(1, 2, 7, 16),
        fc.constantFrom("dirichlet", "neumann", "periodic", ["neumann", "dirichlet"]),
        fc.boolean(),
        fc.constantFrom(0, 3, -20.3),
        async (degree, boundary, first, shift) => {
          const cells = Math.ceil(1300 / degree);
          const edges = Array.from({ length: cells + 1 }, (_, k) => k / 10 + Math.sin(k) / 40);
          const [long, short] = [qk({ edges, degree, boundary }), qk({ range: [0, 1], degree: 3, cells: 2 })];
          const space = grid(backend, first ? { x: long, y: short } : { y: short, x: long });
          const profile = long.nodes.map((x) => 5 * Math.cos(x));
          const A = await separable(space, { potentials: first ? [profile] : [undefined, profile] });
          const u = await space.sample((a, b) => Math.sin(37 * a * a + 11 * b * b));
          const f = space.field();
          space.assign(f, mul(shift, u));
          A.apply(u, f, { accumulate: true });
          A.solve(f, f, { shift });
          expect(await error(space, f, u)).toBeLessThan(1e-8);
        },
      ),
      { seed: 1, numRuns: 12 },
    ));

  test("leaves out the constant of a singular operator, and refuses a resonance", async () => {
    const axes = { x: qk({ range: [-1, 1], degree: 8, cells: 300, boundary: "periodic" }) };
    const space = grid(backend, { ...axes, y: qk({ range: [0, 1], degree: 4, cells: 1, boundary: "neumann" }) });
    const [A, u] = [await separable(space), await space.sample(sub(mul(4 * Math.PI ** 2, wave(2)), 5))];
    for (const shift of [0, -(Math.PI ** 2)]) expect(() => A.solve(u, u, { shift })).toThrow(/singular/);
    A.solve(u, u, { nullSpace: "project" });
    expect(await error(space, u, wave(2))).toBeLessThan(1e-11);
  });
});

test.each([
  ["an oscillator", { range: [-30, 30] }, (x) => x * x, [1, 3, 5, 7]],
  ["a ring", { range: [0, 2 * Math.PI], boundary: "periodic" }, () => -2, [-2, -1, -1, 2, 2]],
  ["two wells far apart", { range: [-40, 40] }, (x) => (Math.abs(x) - 20) ** 2, [1, 1, 3, 3]],
])("finds the low modes of %s on a long axis", async (_, ends, potential, levels) => {
  const axis = qk({ ...ends, degree: 8, cells: 500 });
  const space = grid(backends.native, { x: axis });
  const A = await separable(space, { potentials: [axis.nodes.map(potential)] });
  const modes = A.modes(levels.length);
  expect(modes.map(({ value }) => value)).toEqual(levels.map((level) => expect.closeTo(level, 10)));
  const image = space.field();
  for (const [j, { value, state }] of modes.entries()) {
    A.apply(await space.sample(state), image);
    expect(await space.norm(sub(image, mul(value, state)))).toBeLessThan(1e-7);
    expect(await space.integrate(abs2(sub(state, modes[(j + 1) % levels.length].state)))).toBeCloseTo(2, 9);
  }
});

test.each([
  ["f64", 1e-13],
  ["f32", 2e-6],
])("a banded solve on a short axis is as accurate as its transforms in %s", async (precision, bound) => {
  const [x, y] = [30, 9].map((cells) => qk({ range: [-1, 1], degree: 10, cells }));
  const solutions = [];
  for (const format of [precision, undefined]) {
    const space = grid(backends.native, { y, x, z: y }, { precision: format });
    const A = await separable(space, { potentials: [undefined, x.nodes.map((x) => 400 * Math.sin(3 * x))] });
    const u = await space.sample(call("cos", add(coordinate("x"), mul(2, coordinate("y")), coordinate("z"))));
    if (format) A.solve(u, u, { shift: 400 });
    else A.functionOf((lambda) => div(1, add(lambda, 400))).apply(u);
    solutions.push(await u.read());
  }
  expect(backends.native.leaks().some((entry) => entry.startsWith("line solve"))).toBe(true);
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)));
  const [found, exact] = solutions;
  expect(largest(exact.map((value, k) => value - found[k])) / largest(exact)).toBeLessThan(bound);
});
