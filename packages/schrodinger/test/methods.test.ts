import { InputError } from "@sem/core";
import { native } from "@sem/native";
import { hamiltonian, solve } from "@sem/schrodinger";
import { solveArrays } from "@sem/schrodinger/internal";
import { afterAll, describe, expect, test } from "vitest";
import {
  box,
  denseHamiltonian,
  denseSolve,
  distance,
  errorOf,
  lopsided,
  nodal,
  rough,
  watchMemory,
} from "./fixtures.js";

const PRECONDITIONERS = ["separable", "laplacian", "potential-sandwich", "remainder-sandwich"];
const backend = await native();
afterAll(() => backend.dispose());

describe.each(PRECONDITIONERS)("with the preconditioner %s", (preconditioner) => {
  test.each([
    ["coupled", (x, y) => x * x + 9 * Math.exp(-((x - y) ** 2)), [undefined, "pcg", "amp-pcg", "minres"]],
    ["separable", (x, y) => x * x + y, ["pcg", "minres"]],
    ["indefinite", (x, y) => 3 * x * y - 30, [undefined, "minres"]],
  ])("each method solves a %s problem as dense LU does", async (_, potential, methods) => {
    const space = await lopsided();
    const kinetic = [0.5, 2];
    const H = await hamiltonian(space, { potential, kinetic });
    const expected = denseSolve(denseHamiltonian(space, potential, kinetic), nodal(space, rough));
    for (const method of methods) {
      const { converged, iterations, solution } = await solve(H, rough, { method, preconditioner });
      expect([converged, iterations > 0]).toEqual([true, true]);
      expect(distance(await solution.read(), expected)).toBeLessThan(1e-9);
    }
  });

  test.each(["pcg", "minres"])("%s gives a singular problem its solution of mean 0", async (method) => {
    const space = await box("x y", 1, 10, 2, { boundary: "neumann" });
    const H = await hamiltonian(space, {});
    const exact = "cos(pi*x) + cos(pi*x)*cos(pi*y)/2";
    const result = await solve(H, "pi^2*cos(pi*x)*(1 + cos(pi*y))", { method, preconditioner });
    expect(result).toMatchObject({ converged: true, warnings: [expect.stringMatching(/singular/)] });
    expect(await errorOf(space, result.solution, exact)).toBeLessThan(1e-8);
    await expect(solve(H, 1, { method, preconditioner })).rejects.toThrow(/^source: has the mean/);
  });

  test.each([
    [undefined, "1/(9 + x*y)", "1"],
    ["pcg", "x^2", "1"],
    ["pcg", "1/(9 + x*y)", "1 + i*x"],
    ["amp-pcg", "1/(9 + x*y)", "1 + i*x"],
    ["minres", "x^2", "1 + i*x"],
    ["minres", "1/(9 + x*y)", "1"],
    [undefined, "1/(9 + x*y) - 30", "1"],
  ])(
    "the arrays of the method %s, for V = %s and the source %s, are as estimated",
    async (method, potential, source) => {
      const space = await lopsided();
      const [peak, free] = [watchMemory(space), space.backend.freeMemory];
      const H = await hamiltonian(space, { potential });
      const result = await solve(H, source, { method, preconditioner });
      const [separable, complex] = [potential === "x^2", source !== "1"];
      const taken = H.potentialMinimum < 0 ? "minres" : method;
      expect(peak()).toBe(solveArrays({ shape: space.shape, separable, complex, method: taken, preconditioner }));
      result.dispose();
      H.dispose();
      expect(space.backend.freeMemory).toBe(free);
    },
  );

  test("pcg is not replaced when H is indefinite, and says so", async () => {
    const H = await hamiltonian(await lopsided(), { potential: "1 - 60*exp(-9*(x - y)^2 - x^2)", separable: 0 });
    const result = await solve(H, rough, { method: "pcg", preconditioner });
    expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/not positive definite/) });
    expect(result.spectrum).toBeUndefined();
  });
});

test("the separable part beats the sandwiches on two particles, in the order of Liu and Zhang's Table 9", async () => {
  const space = await box("a b c d", 8, 5, 3, { backend });
  const separable = "a^2 + b^2 + c^2 + d^2";
  const H = await hamiltonian(space, { potential: `${separable} + 1/sqrt((a - c)^2 + (b - d)^2 + 1e-4)`, separable });
  const noise = (a, b, c, d) => Math.sin(1e4 * Math.sin(12.9 * a + 78.2 * b + 37.7 * c + 4.1 * d + 1));
  const counts = [];
  for (const preconditioner of ["separable", "potential-sandwich", "remainder-sandwich"]) {
    const result = await solve(H, noise, { preconditioner, tolerance: 1e-12 });
    expect(result.converged).toBe(true);
    counts.push(result.iterations);
  }
  expect(counts[1]).toBeGreaterThan(3 * counts[0]);
  expect(counts[2]).toBeGreaterThan(2 * counts[1]);
});

test.each([
  ["x^2", { method: "cg" }, "method", /is "cg"; use one of direct, pcg, amp-pcg, minres/],
  ["x^2", { method: null }, "method", /is null/],
  ["x^2", { preconditioner: "jacobi" }, "preconditioner", /use one of separable, laplacian/],
  ["x^2", { method: "direct", preconditioner: "laplacian" }, "preconditioner", /direct takes none/],
  ["x*y", { method: "direct" }, "method", /not all of the potential/],
  ["x*y - 30", { method: "pcg" }, "method", /negative eigenvalue; use minres/],
])("with V = %s the options %j are refused", async (potential, options, key, message) => {
  const space = await lopsided();
  const H = await hamiltonian(space, { potential });
  const free = space.backend.freeMemory;
  const refusal = { constructor: InputError, key, detail: expect.stringMatching(message) };
  await expect(solve(H, 1, options)).rejects.toMatchObject(refusal);
  expect(space.backend.freeMemory).toBe(free);
});
