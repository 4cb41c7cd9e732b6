import { lowestStates } from "@sem/eig";
import { native } from "@sem/native";
import { hamiltonian, solve } from "@sem/schrodinger";
import { afterAll, expect, test } from "vitest";
import { box } from "./fixtures.js";

const backend = await native();
afterAll(() => backend.dispose());

const ROUGH = "sin(7*x + 1)*cos(5*y + x) + exp(-(x - 1)^2 - y^2) + cos(3*x*y)";

async function iterations(space, options, tolerance = 1e-6) {
  const H = await hamiltonian(space, options);
  const result = await solve(H, ROUGH, { tolerance });
  for (const item of [result, H]) item.dispose();
  expect(result.converged).toBe(true);
  return result.iterations;
}

test.each([8, 50])("the quartic trap takes a dozen iterations at L = %d, as a formula or a function", async (half) => {
  const space = await box("x y z", half, 6, 12, { backend });
  const formula = "-0.8*(x^2 + y^2) + 0.15*(x^2 + y^2)^2 + 3*z^2";
  const f = (x, y, z) => -0.8 * (x * x + y * y) + 0.15 * (x * x + y * y) ** 2 + 3 * z * z;
  for (const potential of [formula, f]) expect(await iterations(space, { potential })).toBeLessThanOrEqual(12);
});

test.each([
  ["a strong stirrer", (x, y) => x * x + y * y + 200 * Math.exp(-((x - 1) ** 2) - y * y), 30],
  ["a barrier at the centre", (x, y) => x * x + y * y + 1000 * Math.exp(-4 * x * x - 4 * y * y), 35],
  ["a cone", (x, y) => 5 * Math.hypot(x, y), 9],
  ["a deep well", (x, y) => 45 - 50 * Math.exp(-x * x - y * y), 12],
  ["a trap far off the centre", (x, y) => ((x - 4) ** 2 + (y + 3) ** 2) ** 2, 14],
  ["a large constant under a root", (x, y) => Math.sqrt(1e6 + (x * y) ** 2), 3],
])("%s converges quickly with no formula to go by", async (_, potential, most) => {
  expect(await iterations(await box("x y", 8, 10, 6, { backend }), { potential })).toBeLessThanOrEqual(most);
});

test("the choice does not depend on the units", async () => {
  const space = await box("x y", 8, 10, 6, { backend });
  const count = (kinetic) => iterations(space, { kinetic, potential: `${kinetic}*(x^2 + y^2 - 9)^2` });
  expect(await count(2 ** -100)).toBe(await count(1));
});

test.each([
  ["dirichlet", "(x^2 + y^2)^2", (i, n) => n - 1 - i],
  ["dirichlet", "x^2 + y^2 + 1/sqrt((x - y)^2 + 1)", (i, n) => n - 1 - i],
  ["periodic", "1 + 10*sin(pi*x/8)^2*sin(pi*y/4)^2", (i, n) => (n - i) % n],
])("with %s ends, the separable part of %s is mirror-symmetric", async (boundary, potential, image) => {
  const space = await box("x y", 4, 6, 5, { backend, boundary });
  const field = await space.sample((await hamiltonian(space, { potential })).separable.potential);
  const values = await field.read();
  const [n] = space.shape;
  expect(values).toEqual(values.map((_, at) => values[image(Math.floor(at / n), n) * n + image(at % n, n)]));
});

test("the stirrer's ground state (Liu and Zhang, Table 6) takes few solves", async () => {
  const potential = "x^2 + y^2 + 4*z^2 + 8*exp(-((x - 1)^2 + y^2))";
  const H = await hamiltonian(await box("x y z", 8, 20, 5, { backend }), { potential });
  const { values, solves } = await lowestStates(H, { tolerance: 1e-8 });
  expect(values[0]).toBeCloseTo(5.286155366963, 11);
  expect(solves).toBeLessThanOrEqual(22);
});

test("two particles in 3D take no more solves than with the trap alone", async () => {
  const space = await box("x1 y1 z1 x2 y2 z2", 5, 6, 2, { backend });
  const trap = space.names.map((x) => `${x}^2`).join(" + ");
  const potential = `${trap} + 1/sqrt((x1 - x2)^2 + (y1 - y2)^2 + (z1 - z2)^2 + 0.01)`;
  const chosen = await lowestStates(await hamiltonian(space, { potential }));
  chosen.dispose();
  const given = await lowestStates(await hamiltonian(space, { potential, separable: trap }));
  expect(chosen.values[0]).toBeCloseTo(6.838900924171, 9);
  expect(chosen.solves).toBeLessThanOrEqual(given.solves + 1);
});
