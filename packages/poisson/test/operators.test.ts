import { abs2, grid, inner, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { fourier } from "@sem/fourier";
import { hermite } from "@sem/hermite";
import { native } from "@sem/native";
import { poisson, probe } from "@sem/poisson";
import { qk } from "@sem/qk";
import { wasm } from "@sem/wasm";
import { afterAll, describe, expect, test } from "vitest";
import { cube, formulaOn, manufactured, solved } from "./support.js";

const backends = { native: await native(), reference: await cpuReference(), wasm: await wasm({ threads: 1 }) };
const backend = backends.native;
afterAll(() => Object.values(backends).forEach((own) => void own.dispose()));

const square = (options, on = backend, gridOptions?) => {
  const axis = qk({ range: [0, 1], degree: 10, cells: 2, ...options });
  return grid(on, { x: axis, y: axis }, gridOptions);
};

describe("a general coefficient", () => {
  const options = { coefficient: "2 + sin(3*x*y)", alpha: "1 + x^2*y", kinetic: [1, 3] };
  const axesOf = (degree, cells) => ({
    x: { range: [0, 1], degree, cells, boundary: ["dirichlet", { robin: 2 }] },
    y: { range: [-1, 1], degree, cells, boundary: ["neumann", "dirichlet"] },
  });

  test.each(Object.keys(backends))("on %s takes data of all kinds", async (name) => {
    const { space, u, source, boundary } = manufactured(backends[name], axesOf(10, 2), "exp(x)*cos(x + y)", options);
    const found = await solved(space, options, source, { boundary }, u);
    expect(found.converged).toBe(true);
    expect(found.error).toBeLessThan(1e-8);
  });

  test("takes as many iterations on any mesh, and keeps the order", async () => {
    const found = [];
    for (const cells of [8, 16]) {
      const { space, u, source, boundary } = manufactured(backend, axesOf(2, cells), "exp(x)*cos(x + y)", options);
      found.push(await solved(space, options, source, { boundary }, u));
    }
    expect(Math.log2(found[0].error / found[1].error)).toBeGreaterThan(2.9);
    expect(found[1].iterations).toBeLessThanOrEqual(found[0].iterations + 2);
    expect(found[1].spectrum[1] / found[1].spectrum[0]).toBeLessThan(3);
  });

  test.each(["f64", "f32"])("in %s a jump on an edge is exact, along it and across it", async (precision) => {
    const x = qk({ edges: [0, 0.3, 1], degree: 3 });
    const space = grid(
      backend,
      { x, y: qk({ range: [0, 1], degree: 3, cells: 2, boundary: "neumann" }) },
      { precision },
    );
    // The flux along x is y − 2 on both sides.
    const u = "(y - 2)*(min(x, 0.3) + max(x - 0.3, 0)/10) + y^2";
    const a = "5.5 + 4.5*sign(x - 0.3)";
    const slope = "min(x, 0.3) + max(x - 0.3, 0)/10 + 2*y";
    const boundary = { x: u, y: [`-(${slope})`, slope] };
    // At the jump the source is the mean of both sides by their widths.
    const source = (at) => -2 * (Math.abs(at - 0.3) < 1e-9 ? 0.3 + 7 : at < 0.3 ? 1 : 10);
    const found = await solved(space, { coefficient: a }, source, { boundary }, u);
    expect(found.error).toBeLessThan(precision === "f64" ? 1e-9 : 1e-4);
  });

  test("of 1 gives the operator of the axes, whatever they are, and any other a symmetric one", async () => {
    const space = grid(backend, {
      x: qk({ edges: [0, 1, 3], degree: 3, coefficient: (x) => 1 + x, boundary: [{ robin: 2 }, "dirichlet"] }),
      y: fourier({ range: [0, 1], points: 6 }),
      z: hermite({ points: 5 }),
      w: qk({ edges: [0, 1, 4], degree: 2, boundary: "periodic" }),
    });
    const [u, v] = await Promise.all(
      [1, 2].map((k) => space.sample(new Float64Array(space.size).map((_, i) => Math.sin(k * i * i)))),
    );
    const [first, second] = [space.field(), space.field()];
    (await poisson(space)).apply(u, first);
    (await poisson(space, { coefficient: () => 1 })).apply(u, second);
    expect(await space.norm(sub(first, second))).toBeLessThan(1e-13 * (await space.norm(first)));
    const varied = await poisson(space, { coefficient: "2 + sin(x*y + z*w)" });
    varied.apply(u, first);
    varied.apply(v, second);
    expect((await space.integrate(inner(v, first))) / (await space.integrate(inner(u, second)))).toBeCloseTo(1, 10);
  });

  test("works in mixed precision, with a complex source, and when α makes it indefinite", async () => {
    const u = "sin(pi*x)*sin(pi*y)";
    const source = (alpha) => `(${alpha} + 2*pi^2*(1 + x))*${u} - pi*cos(pi*x)*sin(pi*y)`;
    const mixed = square({}, backend, { device: backend });
    for (const [space, alpha, factor] of [
      [mixed, 0, 1],
      [square(), 0, "i"],
      [square(), -50, 1],
    ]) {
      const found = await solved(
        space,
        { alpha, coefficient: "1 + x" },
        `${factor}*(${source(alpha)})`,
        {},
        `${factor}*${u}`,
      );
      expect(found.converged).toBe(true);
      expect(found.error).toBeLessThan(1e-9);
    }
  });
});

describe("the fractional Laplacian", () => {
  test.each(Object.keys(backends))("on %s raises each eigenvalue to the power", async (name) => {
    for (const [boundary, wave, s, alpha] of [
      ["dirichlet", "sin", 0.5, 0],
      ["neumann", "cos", 0.05, 0],
      ["neumann", "cos", 1.5, 2],
    ]) {
      const [low, high] = [`${wave}(pi*x)*${wave}(pi*y)`, `${wave}(2*pi*x)*${wave}(pi*y)`];
      const source = `(${alpha} + (2*pi^2)^${s})*${low} + (${alpha} + (5*pi^2)^${s})*${high} + ${alpha}`;
      const exact = `${low} + ${high} + ${Math.sign(alpha)}`;
      const found = await solved(square({ boundary }, backends[name]), { fractional: s, alpha }, source, {}, exact);
      expect(found).toMatchObject({ converged: true, iterations: 0 });
      expect(found.error).toBeLessThan(1e-8);
    }
  });

  test("of a constant source has Catalan's constant at its middle", async () => {
    // u = Σ 4 sin(kπx)/(kπ)² over odd k.
    const edges = [1e-4, 1e-3, 0.01, 0.1];
    const x = qk({ edges: [0, ...edges, 0.5, ...edges.map((edge) => 1 - edge).reverse(), 1], degree: 12 });
    const { grid: closed, solution } = await (await poisson(grid(backend, { x }), { fractional: 0.5 })).solve(1);
    expect(await probe(closed, solution, [0.5])).toBeCloseTo((4 * 0.915965594177219) / Math.PI ** 2, 7);
  });

  test("takes a variable α by iteration", async () => {
    const u = "sin(pi*x)*sin(2*pi*y)";
    const found = await solved(square(), { fractional: 0.3, alpha: "5*x*y" }, `((5*pi^2)^0.3 + 5*x*y)*${u}`, {}, u);
    expect(found.converged && found.iterations > 0).toBe(true);
    expect(found.error).toBeLessThan(1e-8);
  });

  test("names a resonance", async () => {
    const found = await solved(square(), { fractional: 0.5, alpha: "-sqrt(2)*pi" }, 1, {});
    expect(found.warnings).toEqual([expect.stringMatching(/resonance/)]);
  });
});

describe("Liu, Shen and Zhang", () => {
  const EXACT = {
    dirichlet: "sin(pi*x)*sin(2*pi*y)*sin(3*pi*z) + (x - x^3)*(y^2 - y^4)*(1 - z^2)",
    neumann: "cos(pi*x)*cos(2*pi*y)*cos(3*pi*z) + (1 - x^2)^3*(1 - y^2)^2*(1 - z^2)^4",
    periodic: "sin(2*pi*x)*sin(3*pi*y)*sin(4*pi*z)",
  };
  /** (h/2)^(3/2)·‖e‖₂ for Table 2, and h^(3/2)·‖e‖₂ for Table 16. */
  const tableError = async (boundary, degree, cells) => {
    const axis = { range: [-1, 1], degree, cells, boundary };
    const { space, u, source } = manufactured(backend, { x: axis, y: axis, z: axis }, EXACT[boundary], { alpha: 1 });
    const found = await (await poisson(space, { alpha: 1 })).solve(source);
    const { squares } = await found.grid.compute({ sums: { squares: abs2(sub(found.solution, u)) } });
    return Math.sqrt(squares * ((degree === 1 ? 2 : 1) / cells) ** 3);
  };

  test.each([
    ["dirichlet", 5, [2.27e-1, 3.91e-3, 4.12e-5]],
    ["neumann", 5, [4.76e-1, 5.49e-3, 4.32e-5]],
    ["dirichlet", 6, [9.68e-2, 6.05e-4, 3.11e-6]],
    ["neumann", 6, [1.18e-1, 8.42e-4, 3.24e-6]],
  ])("Table 2 for %s ends and Q%d", async (boundary, degree, errors) => {
    for (const [k, error] of errors.entries())
      expect((await tableError(boundary, degree, 2 << k)) / error).toBeCloseTo(1, 2);
  });

  test("Table 16", async () => {
    for (const [k, error] of [5.0e-1, 1.05e-1, 2.53e-2].entries()) {
      expect((await tableError("periodic", 1, 10 << k)) / error).toBeCloseTo(1, 2);
    }
  });

  test.each([
    [1, 10],
    [10, 35],
    [100, 85],
  ])("Table 5: β = %d takes about %d iterations", async (beta, count) => {
    const space = cube(backend, { range: [-16, 16], degree: 5, cells: 10, boundary: "periodic" });
    const alpha = `1 + ${beta}*(sin(pi*x/4)*sin(pi*y/4)*sin(pi*z/4))^2`;
    const u = "cos(pi*x/16)*cos(pi*y/16)*cos(pi*z/16)";
    const found = await solved(
      space,
      { alpha },
      `(${alpha} + 3*(pi/16)^2)*${u}`,
      { tolerance: 1e-14 },
      formulaOn(space, u),
    );
    expect(found.error).toBeLessThan(1e-6);
    expect(found.iterations / count).toBeGreaterThan(0.7);
    expect(found.iterations / count).toBeLessThan(1.3);
  });
});

test.each([
  [{ coefficient: "x - 0.5" }, {}, "coefficient"],
  [{ coefficient: "i" }, {}, "coefficient"],
  [{ coefficient: new Float64Array(361) }, {}, "coefficient"],
  [{ coefficient: 2 }, { method: "direct" }, "method"],
  [{ coefficient: 2, fractional: 0.5 }, {}, "fractional"],
  [{ fractional: 0 }, {}, "fractional"],
  [{ fractional: 0.5 }, { boundary: { x: 1 } }, "boundary"],
  [{ alpha: "i" }, {}, "alpha"],
  [{ alpha: "-2*pi^2" }, {}, "alpha"],
  [{ alfa: 1 }, {}, "alfa"],
  [{}, { boundry: {} }, "boundry"],
])("case %# is refused", async (options, solveOptions, key) => {
  await expect(solved(square(), options, 1, solveOptions)).rejects.toMatchObject({ name: "InputError", key });
});
