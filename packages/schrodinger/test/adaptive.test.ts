import { grid } from "@sem/core";
import { Backend } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { hamiltonian, solve } from "@sem/schrodinger";
import { wasm } from "@sem/wasm";
import { afterAll, expect, test } from "vitest";
import { errorOf } from "./fixtures.js";

const backends = { native: await native(), wasm: await wasm({ threads: 1 }), reference: await cpuReference() };
afterAll(() => Object.values(backends).map((backend) => backend.dispose()));

const method = "amp-pcg";
const axis = qk({ range: [-7, 7], degree: 16, cells: 4 });
const BUMP = "30*exp(-((x - 1)^2 + y^2))";
const GAUSSIAN = "exp(-(x^2 + y^2)/2)";
const stirred = (space) => hamiltonian(space, { potential: `x^2 + y^2 + ${BUMP}`, separable: "x^2 + y^2" });
const SOURCE = `(2 + ${BUMP})*${GAUSSIAN}`;

test.each(Object.keys(backends))("on %s it goes down to f16 and f32, in about the steps of pcg", async (name) => {
  const H = await stirred(grid(backends[name], { x: axis, y: axis }));
  const plain = await solve(H, SOURCE, { method: "pcg" });
  const before = H.separable.solves;
  const found = await solve(H, SOURCE, { method });
  expect(found).toMatchObject({ converged: true, tolerance: 1e-11, warnings: [], solves: found.iterations });
  expect(found.iterations).toBeLessThanOrEqual(plain.iterations + 3);
  expect(found.stages).toContainEqual({ iteration: expect.any(Number), direction: "f16", residual: "f32" });
  // The transforms after the first switch are those of the copy in f32.
  expect(H.separable.solves - before).toBeLessThan(found.iterations / 2 + 2);
  expect(await errorOf(H.grid, found.solution, GAUSSIAN)).toBeLessThan(1e-7);
});

test.each([
  ["a rival preconditioner", { x: axis, y: axis }, { potential: "x^2 + y^2 + x*y" }, GAUSSIAN, "potential-sandwich"],
  ["a complex source", { x: axis, y: axis }, { potential: "x^2 + y^2 + x*y" }, `exp(i*x)*${GAUSSIAN}`],
  ["a shifted preconditioner", { x: axis }, { potential: "x^2 - 3 + 9*exp(-x^2)", separable: "x^2 - 3" }, "exp(-x^2)"],
  ["a singular operator", { x: qk({ range: [0, 1], degree: 8, cells: 4, boundary: "neumann" }) }, {}, "x - 0.5"],
  [
    "a long axis",
    { x: qk({ range: [-8, 8], degree: 10, cells: 200 }) },
    { potential: "x^2 + x^4", separable: "x^2" },
    "exp(-x^2)",
  ],
  ["energies beyond f32", { x: axis, y: axis }, { kinetic: 1e-50, potential: "1e-50*(x^2 + y^2 + x*y)" }, GAUSSIAN],
])("with %s it finds the solution of pcg", async (_, axes, terms, source, preconditioner = undefined) => {
  const H = await hamiltonian(grid(backends.native, axes), terms);
  const [plain, found] = [
    await solve(H, source, { method: "pcg", preconditioner }),
    await solve(H, source, { method, preconditioner }),
  ];
  expect([found.converged, found.stages.length > 1]).toEqual([true, true]);
  const [a, b] = [await plain.solution.read(), await found.solution.read()];
  expect(Math.hypot(...a.map((value, i) => value - b[i])) / Math.hypot(...a)).toBeLessThan(1e-8);
});

test("a backend without 16 bits gives a note", async () => {
  const plain = new Backend({ ...backends.reference.driver, halfFormats: [] });
  const { converged, warnings } = await solve(await stirred(grid(plain, { x: axis, y: axis })), SOURCE, { method });
  expect([converged, ...warnings]).toEqual([
    true,
    expect.stringMatching(/cannot store f16, so amp-pcg stopped at f32/),
  ]);
});

test("mixed precision and an indefinite H are refused", async () => {
  const mixed = await stirred(grid(backends.native, { x: axis, y: axis }, { device: backends.native }));
  await expect(solve(mixed, SOURCE, { method })).rejects.toThrow(/^method: is amp-pcg, which lowers/);
  const indefinite = await hamiltonian(grid(backends.native, { x: axis }), { potential: "-9" });
  await expect(solve(indefinite, "1", { method })).rejects.toThrow(/^method: is amp-pcg, but H has a negative/);
});
