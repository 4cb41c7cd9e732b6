import { call, grid, mul, sub, variable } from "@sem/core";
import { mirrorSplit } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { qk } from "@sem/qk";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { separable } from "../src/index.js";
import { lowestAxisMode } from "../src/internal.js";
import { distance, rough, withOracle } from "./support.js";

const lopsided = (options) =>
  withOracle(
    [
      qk({ edges: [-2, -0.5, 0.2, 3], degree: 3, boundary: ["dirichlet", "neumann"] }),
      qk({ range: [-1, 1], degree: 4, cells: 2 }),
    ],
    [(x) => x + 3, (y) => 5 * y * y],
    { kinetic: [0.5, 2], ...options },
  );

describe("functions of the operator agree with dense linear algebra", () => {
  test.each([
    ["inverse", (A, u) => A.solve(u), (l) => 1 / l],
    ["shift into the spectrum", (A, u) => A.solve(u, u, { shift: -30, scale: 2 }), (l) => 2 / (l - 30)],
    ["fractional power", (A, u) => A.power(u, u, { exponent: -0.5, shift: 1 }), (l) => (l + 1) ** -0.5],
    ["diffusion", (A, u) => A.exponential(u, u, { real: -0.1 }), (l) => Math.exp(-0.1 * l)],
    [
      "any function",
      (A, u) => A.functionOf((l) => call("tanh", mul(variable("a"), l))).apply(u, u, { a: 0.02 }),
      (l) => Math.tanh(0.02 * l),
    ],
  ])("%s", async (_, apply, f) => {
    for (const [precision, bound] of Object.entries({ f64: 1e-12, f32: 2e-5 })) {
      const { space, operator, oracle } = await lopsided({ precision });
      const u = await space.sample(rough(space.size));
      apply(operator, u);
      expect(distance(await u.read(), oracle(f, rough(space.size)))).toBeLessThan(bound);
      expect(operator.solves).toBe(1);
    }
  });

  test("propagator", async () => {
    const { space, operator, oracle } = await lopsided();
    const u = await space.sample(rough(space.size), { complex: true });
    operator.exponential(u, u, { imaginary: -0.7 });
    const [re, im] = [Math.cos, Math.sin].map((f) => oracle((l) => f(-0.7 * l), rough(space.size)));
    const expected = re.flatMap((value, i) => [value, im[i]]);
    expect(distance(await u.read(), expected)).toBeLessThan(1e-12);
  });

  test("on random axes, with and without symmetry", async () => {
    const axis = fc.record({
      degree: fc.integer({ min: 1, max: 3 }),
      cells: fc.integer({ min: 2, max: 3 }),
      boundary: fc.constantFrom("dirichlet", "neumann", "periodic", ["neumann", "dirichlet"]),
      tilt: fc.constantFrom(0, 0, 1e-9, 0.7),
    });
    const property = fc.asyncProperty(fc.array(axis, { minLength: 1, maxLength: 2 }), async (specs) => {
      const { space, operator, oracle, values } = await withOracle(
        specs.map(({ tilt: _, ...options }) => qk({ range: [-1, 1], ...options })),
        specs.map((spec) => (x) => 1 + x * x + spec.tilt * x),
      );
      const [u, image] = [await space.sample(rough(space.size)), space.field()];
      operator.solve(u);
      const expected = oracle((l) => 1 / l, rough(space.size));
      expect(distance(await u.read(), expected)).toBeLessThan(1e-12);
      operator.apply(u, image);
      expect(distance(await image.read(), rough(space.size))).toBeLessThan(1e-12);
      const found = operator.modes(space.size).map(({ value }) => value);
      expect(distance(found, values)).toBeLessThan(1e-13);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe("singular operators", () => {
  const periodic = () => withOracle([qk({ range: [0, 1], degree: 4, cells: 3, boundary: "periodic" })], [() => 0]);

  test("are refused, and the input is kept", async () => {
    const { space, operator, values } = await periodic();
    const u = await space.sample(rough(space.size));
    expect(() => operator.solve(u)).toThrow(/singular/);
    expect(() => operator.power(u, u, { exponent: -1 })).toThrow(/singular/);
    expect(() => operator.solve(u, u, { shift: -values[3] })).toThrow(/shift.*singular/);
    expect([...(await u.read())]).toEqual(rough(space.size));
  });

  test("give the pseudo-inverse on request", async () => {
    const { space, operator, oracle } = await periodic();
    const u = await space.sample(rough(space.size));
    operator.solve(u, u, { nullSpace: "project" });
    const expected = oracle((l) => (l < 1e-6 ? 0 : 1 / l), rough(space.size));
    expect(distance(await u.read(), expected)).toBeLessThan(1e-12);
  });

  test("a root of a negative eigenvalue is refused", async () => {
    const { space, operator } = await periodic();
    const u = await space.sample(1);
    expect(() => operator.power(u, u, { exponent: 0.5, shift: -1 })).toThrow(/negative eigenvalue/);
  });
});

test("identical axes share their matrices, which keep a mirror symmetry exactly", async () => {
  const backend = await cpuReference();
  const axis = () => qk({ range: [-3, 3], degree: 5, cells: 3 });
  const trap = axis().nodes.map((x) => Math.sin(x) ** 2);
  const space = grid(backend, { x: axis(), y: axis(), z: axis() });
  const transform = vi.spyOn(backend, "transform");
  (await separable(space, { potentials: [trap, axis().nodes, trap.slice()] })).prepare();
  const { forward } = transform.mock.calls[0][1];
  expect(forward[2]).toBe(forward[0]);
  expect(forward.map((matrix) => mirrorSplit(matrix) !== undefined)).toEqual([true, false, true]);
});

test("a solve allocates no field", async () => {
  const { space, operator } = await lopsided();
  const u = await space.sample(1);
  const allocate = vi.spyOn(space.backend.driver, "allocate");
  operator.solve(u);
  expect(allocate).not.toHaveBeenCalled();
});

test("the modes of the oscillator are its normalized eigenstates, with multiplicity", async () => {
  const axis = qk({ range: [-8, 8], degree: 16, cells: 5 });
  const trap = axis.nodes.map((x) => x * x);
  const space = grid(await cpuReference(), { x: axis, y: axis });
  const operator = await separable(space, { potentials: [trap, trap] });
  const image = space.field();
  for (const [j, { value, state }] of operator.modes(6).entries()) {
    expect(value).toBeCloseTo([2, 4, 4, 6, 6, 6][j], 10);
    expect(await space.norm(state)).toBeCloseTo(1, 13);
    operator.apply(await space.sample(state), image);
    expect(await space.norm(sub(image, mul(value, state)))).toBeLessThan(1e-11);
  }
  const { value, vector } = lowestAxisMode(axis, 1, trap);
  expect(value).toBeCloseTo(1, 11);
  const gaussian = [...axis.nodes].map((x) => Math.PI ** -0.25 * Math.exp((-x * x) / 2));
  expect(distance(vector, gaussian)).toBeLessThan(1e-9);
});
