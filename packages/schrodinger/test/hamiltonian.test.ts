import { add, along, coordinate, InputError, mul, variable } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { hamiltonian } from "@sem/schrodinger";
import { isSeparableFormula } from "@sem/schrodinger/internal";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { box, denseHamiltonian, distance, lopsided, nodal, rough, watchMemory } from "./fixtures.js";

/** How far H·u is from the product with the dense matrix. */
async function actionError(H, potential, kinetic) {
  const { grid } = H;
  const [u, product] = [await grid.sample(rough), grid.field()];
  H.apply(u, product);
  const expected = denseHamiltonian(grid, potential, kinetic).mmul(Matrix.columnVector(nodal(grid, rough)));
  const error = distance(await product.read(), expected.to1DArray());
  for (const field of [u, product]) field.dispose();
  return error;
}

describe("the action is that of the dense matrix", () => {
  const potential = (x, y) => x * x - 3 * y + 5 / Math.sqrt((x - y) ** 2 + 0.1);
  const formula = "x^2 - 3*y + q/sqrt((x - y)^2 + 0.1)";

  test.each([
    ["a formula", () => formula],
    ["an expression", () => parseFormula(formula, { coordinates: ["x", "y"], constants: { q: 5 } })],
    ["a function", () => potential],
    ["nodal values", (space) => nodal(space, potential)],
  ])("for %s, whatever the separable part", async (_, given) => {
    const space = await lopsided();
    const { freeMemory } = space.backend;
    const peak = watchMemory(space);
    (await hamiltonian(space, { potential: given(space), constants: { q: 5 } })).dispose();
    expect(peak()).toBe(1);
    for (const separable of [undefined, 0, "x^2", "-40 + q*(x + y^3)"]) {
      const H = await hamiltonian(space, {
        potential: given(space),
        kinetic: [0.5, 2],
        separable,
        constants: { q: 5 },
      });
      expect(await actionError(H, potential, [0.5, 2])).toBeLessThan(1e-14);
      expect(H.potentialMinimum).toBeCloseTo(Math.min(...nodal(space, potential)), 12);
      H.dispose();
      expect(space.backend.freeMemory).toBe(freeMemory);
    }
  });

  test("for fields and vectors, which are only borrowed", async () => {
    const space = await lopsided();
    const field = await space.sample(potential);
    const H = await hamiltonian(space, { potential: add(mul(2, field), along(1, space.axes[1].nodes)) });
    field.dispose();
    expect(await actionError(H, (x, y) => 2 * potential(x, y) + y)).toBeLessThan(1e-14);
  });

  test("for random sums of separable and coupled terms", async () => {
    const space = await lopsided();
    const terms = [
      ["x^2", (x) => x * x],
      ["(sin(y) - x)/3", (x, y) => (Math.sin(y) - x) / 3],
      ["-(2 - x*y + y)", (x, y) => -(2 - x * y + y)],
      ["exp(1 - (x - 1)^2 - y^2)", (x, y) => Math.exp(1 - (x - 1) ** 2 - y * y)],
      ["exp(300*(x - 3) + 200*(2 - y) - 600)", (x, y) => Math.exp(300 * (x - 3) + 200 * (2 - y) - 600)],
      ["(x + y)^2", (x, y) => (x + y) ** 2],
      ["2/(x^2 + y^2 + 1)", (x, y) => 2 / (x * x + y * y + 1)],
      ["real(exp(i*(x + y)))", (x, y) => Math.cos(x + y)],
    ];
    const sums = fc.array(fc.tuple(fc.integer({ min: -30, max: 30 }), fc.constantFrom(...terms)), { maxLength: 4 });
    const property = fc.asyncProperty(sums, async (sum) => {
      const H = await hamiltonian(space, { potential: `0${sum.map(([c, [text]]) => ` + ${c}*(${text})`).join("")}` });
      const exact = (x, y) => sum.reduce((value, [c, [, f]]) => value + c * f(x, y), 0);
      expect(await actionError(H, exact)).toBeLessThan(1e-13);
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });
});

describe("separable potentials", () => {
  const ranges = { x: [-4, 4], y: [-4, 4], z: [-4, 4] };
  const parse = (text) => parseFormula(text, { coordinates: ["x", "y", "z"] });

  test.each([
    ["3", true],
    ["-(x^2 - 2*(sin(y) + z)*pi)/4 + 1", true],
    ["(x + y)^2 - 2*x*y + z", false],
    ["log(exp(x)*exp(y^2)*exp(z))", false],
    ["x^2 + 0*x*y", false],
    ["(x + y)^2 + (x - y)^2 + 1e12*heaviside(1 - abs(z))", false],
  ])("%s takes no array", async (potential, written) => {
    const space = await box("x y z", 4, 5, 3);
    const peak = watchMemory(space);
    expect((await hamiltonian(space, { potential })).remainder).toBeUndefined();
    expect(peak()).toBe(0);
    expect(isSeparableFormula(parse(potential))).toBe(written);
    expect(isSeparableFormula(parse(potential), ranges)).toBe(true);
  });

  test("nor do a function and nodal values", async () => {
    const space = await lopsided();
    const f = (x, y) => x ** 4 + y ** 4 - 3 * (x * x + y * y) + Math.sin(y);
    for (const potential of [f, nodal(space, f), Float32Array.from(nodal(space, f))]) {
      const peak = watchMemory(space);
      const H = await hamiltonian(space, { potential });
      expect([H.remainder, peak()]).toEqual([undefined, 0]);
      expect(await actionError(H, f)).toBeLessThan(potential instanceof Float32Array ? 1e-6 : 1e-14);
    }
  });

  test("a sum is recognized without a pass over the nodes", async () => {
    const space = await box("a b c d f g h j k", 3, 10, 10);
    const H = await hamiltonian(space, { potential: `(${space.names.map((x) => `${x}^2`).join(" + ")})/2 - 1` });
    expect(H.remainder).toBeUndefined();
    expect(H.separable.lowest).toBeCloseTo(9 * Math.SQRT1_2 - 1, 0);
  });

  test.each(["f64", "f32"])("no weak or narrow coupling is dropped in %s", async (precision) => {
    const space = await box("x y z", 4, 5, 5, { precision });
    const [x, y, z] = [3, 20, 7].map((i) => space.axes[0].nodes[i]);
    const spike = (a, b, c) => a * a + (a === x && b === y && c === z ? 1e-9 : 0);
    const narrow = `x^2 + heaviside(1e-4 - abs(x - ${x}) - abs(y - ${y}) - abs(z - ${z}))`;
    for (const potential of ["x^2 + y^2 + 1e-12*x*y", narrow, spike]) {
      expect((await hamiltonian(space, { potential })).remainder).toBeDefined();
    }
    expect(isSeparableFormula(parse("x^2 + y^2 + 1e-12*x*y"), ranges)).toBe(false);
  });

  test("the user's separable part is the one diagonalized", async () => {
    const space = await box("x y", 8, 12, 5);
    const potential = "x^2 + y^2 + 1";
    const kinetic = await hamiltonian(space, { potential, separable: 0 });
    expect(kinetic.separable.lowest).toBeCloseTo(2 * (Math.PI / 16) ** 2, 10);
    expect(kinetic.remainder).toBeDefined();
    const whole = await hamiltonian(space, { potential, separable: "(3 + 3*y^2)/3 + x*x" });
    expect(whole.remainder).toBeUndefined();
  });
});

test.each(["x^2 + y^2 + 8*exp(-((x - 1)^2 + y^2))", "0.15*(x^2 + y^2)^2", "x^2 + y^2 + x*y"])(
  "the remainder of %s is recomputed, not stored",
  async (potential) => {
    const space = await box("x y", 8, 6, 4);
    const peak = watchMemory(space);
    expect((await hamiltonian(space, { potential })).remainder).toBeDefined();
    expect(peak()).toBe(0);
  },
);

test.each([
  [{ potential: "1/x + y" }, "potential", /not finite at the node x = 0, y = -0.8/],
  [{ potential: "log(0)" }, "potential", /not finite/],
  [{ potential: "1/sqrt((x - y)^2)" }, "potential", /not finite at the node x = (\S+), y = \1 /],
  [{ potential: "x*y + 1/(abs(x - 0.5) + abs(y + 0.5))" }, "potential", /x = 0.5, y = -0.5/],
  [{ potential: (x, y) => (x === 0.5 && y === -0.5 ? Number.NaN : x) }, "potential", /x = 0.5, y = -0.5/],
  [{ potential: "1.5e308*x + 1.5e308*y" }, "potential", /not finite/],
  [{ potential: "1e39*x", precision: "f32" }, "potential", /in f32/],
  [{ potential: () => undefined }, "potential", /not finite/],
  [{ potential: [1, 2] }, "potential", /225 nodal values/],
  [{ potential: "x + i*y" }, "potential", /complex/],
  [{ potential: "omega*x" }, "potential", /omega/],
  [{ potential: variable("t") }, "potential", /"t"/],
  [{ potential: coordinate("z") }, "potential", /"z"/],
  [{ potential: "1/(2 + x*y)", separable: "x*y" }, "separable", /one coordinate each/],
  [{ separable: "1/y" }, "separable", /not finite/],
  [{ kinetic: [1] }, "kinetic", /list of 2/],
  [{ kinetic: -1, potential: "x*y" }, "kinetic", /above 0/],
])("%o is refused", async ({ precision, ...options }, key, message) => {
  const space = await box("x y", 1, 2, 8, { precision });
  const { freeMemory } = space.backend;
  const error = await hamiltonian(space, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.key).toBe(key);
  expect(error.message).toMatch(message);
  expect(space.backend.freeMemory).toBe(freeMemory);
});
