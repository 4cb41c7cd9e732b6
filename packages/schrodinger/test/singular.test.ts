import { InputError } from "@sem/core";
import { hamiltonian, solve } from "@sem/schrodinger";
import { describe, expect, test } from "vitest";
import { box, errorOf } from "./fixtures.js";

describe.each(["neumann", "periodic"])("with %s ends and no potential", (boundary) => {
  const laplacian = async (degree, cells, precision) =>
    hamiltonian(await box("x y", 1, degree, cells, { boundary, precision }));

  test.each(["f64", "f32"])("the solution in %s is the one of mean 0", async (precision) => {
    const H = await laplacian(10, 4, precision);
    const exact = "cos(pi*x)*cos(2*pi*y)";
    const result = await solve(H, `5*pi^2*${exact}`);
    expect(result).toMatchObject({ converged: true, iterations: 0, warnings: [expect.stringMatching(/mean 0\.$/)] });
    expect(await errorOf(H.grid, result.solution, exact)).toBeLessThan(1e-6);
  });

  test.each([
    [1, 20, "x^2 - 1/3"],
    [1, 20, "i*(exp(x + y) - sinh(1)^2)"],
    [2, 10, "sign(x - 0.3) + 0.3"],
    [4, 3, "abs(y - 0.3) - 0.545"],
  ])("Q%d on %d cells removes the quadrature error from the mean of %s", async (degree, cells, source) => {
    const result = await solve(await laplacian(degree, cells), source);
    expect(result).toMatchObject({ converged: true, warnings: [expect.stringMatching(/was removed/)] });
    expect(result.residual).toBeLessThan(1e-12);
  });

  test.each([
    [1, 4, "1"],
    [2, 10, "cos(pi*x) + 0.01"],
    [10, 4, "cos(pi*x) + 1e-4*i"],
    [4, 3, "exp(-100*(x^2 + y^2))"],
  ])("Q%d on %d cells refuses the source %s", async (degree, cells, source) => {
    const H = await laplacian(degree, cells);
    const { freeMemory } = H.grid.backend;
    const refusal = { constructor: InputError, key: "source", message: expect.stringMatching(/only if the mean is 0/) };
    await expect(solve(H, source)).rejects.toMatchObject(refusal);
    expect(H.grid.backend.freeMemory).toBe(freeMemory);
  });

  test.each(["1e-8", "1e-6*(1 + cos(pi*x)*cos(pi*y))"])("but the small potential %s is kept", async (potential) => {
    const space = await box("x y", 1, 4, 3, { boundary });
    const result = await solve(await hamiltonian(space, { potential }), potential);
    expect(result.converged).toBe(true);
    expect(await errorOf(space, result.solution, "1")).toBeLessThan(1e-4);
  });
});

test.each(["-pi^2/2", "-5*pi^2/4"])("the resonant potential %s is refused", async (potential) => {
  const H = await hamiltonian(await box("x y", 1, 12, 3), { potential });
  await expect(solve(H, "1 + x")).rejects.toMatchObject({
    key: "potential",
    message: expect.stringMatching(/resonance/),
  });
});

test("a resonance that only the grid's error hides is named", async () => {
  const result = await solve(await hamiltonian(await box("x y", 1, 4, 3), { potential: "-pi^2/2" }), 1);
  expect(result.warnings).toEqual([expect.stringMatching(/near a resonance/)]);
});

test("an iteration at a resonance does not converge, and says why", async () => {
  const potential = "x^2 + y^2 + 0.72*x*y - 0.8 - sqrt(1.36)";
  const result = await solve(await hamiltonian(await box("x y", 7, 20, 3), { potential }), "1 + x");
  expect(result).toMatchObject({ converged: false, reason: expect.stringMatching(/resonance/) });
});

test("a residual that rounding makes useless is pointed out", async () => {
  const space = await box("x", 1, 32, 30, { precision: "f32" });
  const result = await solve(await hamiltonian(space), "1");
  expect(result).toMatchObject({ converged: true, warnings: [expect.stringMatching(/confirms little/)] });
  expect(await errorOf(space, result.solution, "(1 - x^2)/2")).toBeLessThan(1e-6);
});
