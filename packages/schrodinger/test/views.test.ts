import { grid } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { qk } from "@sem/qk";
import { density, slice } from "@sem/schrodinger";
import { describe, expect, it } from "vitest";
import { box, distance, watchMemory } from "./fixtures.js";

const sample = (space, text) => space.sample(parseFormula(text, { coordinates: space.names }));
const table = ({ coordinates: [a, b = [0]] }, f) => [...a].flatMap((u) => [...b].map((v) => f(u, v)));
const simpson = (values, step) =>
  (values.reduce((sum, value, i) => sum + value * (i === 0 || i === values.length - 1 ? 1 : 2 + 2 * (i % 2)), 0) *
    step) /
  3;

/** A polynomial that the grid holds exactly, though the grid's quadrature is wrong for its square. */
async function polynomial(cells, precision = "f64", scale = 1) {
  const space = await box("x y z", 1, 2, cells, { boundary: "neumann", precision });
  return { space, field: await sample(space, `${scale}*(x*z^2 + i*y^2 + 1)`) };
}

describe("slice", () => {
  it("interpolates both parts, in the order asked for", async () => {
    const { space, field } = await polynomial(2);
    const view = await slice(space, field, {
      axes: ["y", "x"],
      at: { z: 0.3 },
      points: [5, 7],
      range: { x: [0, 0.6] },
    });
    expect(distance(view.coordinates[1], [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6])).toBeLessThan(1e-15);
    expect(
      distance(
        view.values,
        table(view, (_, x) => 0.09 * x + 1),
      ),
    ).toBeLessThan(1e-14);
    expect(
      distance(
        view.imaginary,
        table(view, (y) => y * y),
      ),
    ).toBeLessThan(1e-14);
  });

  it("holds the other coordinates at the middle", async () => {
    const axis = qk({ range: [1, 4], degree: 2, cells: 2, boundary: "neumann" });
    const space = grid(await cpuReference(), { x: axis, y: axis });
    const view = await slice(space, await sample(space, "x*y"), { axes: ["x"] });
    expect([view.at, view.values.length, view.imaginary]).toEqual([{ y: 2.5 }, 300, undefined]);
    expect(
      distance(
        view.values,
        table(view, (x) => 2.5 * x),
      ),
    ).toBeLessThan(1e-14);
  });
});

describe("density", () => {
  // ∫ |ψ|² dz, and its integral over the square.
  const marginal = (y, x) => (2 * x * x) / 5 + (4 * x) / 3 + 2 + 2 * y ** 4;
  const norm = 8 / 15 + 8 + 8 / 5;

  it.each([
    [1, "f64", 1, 1e-13],
    [4, "f64", 1e-30, 1e-13],
    [4, "f32", 1e-30, 1e-5],
  ])("is the exact marginal on %i cells in %s", async (cells, precision, scale, tolerance) => {
    const { space, field } = await polynomial(cells, precision, scale);
    const plane = await density(space, field, { axes: ["y", "x"], points: [30, 41] });
    expect(
      distance(
        plane.values,
        table(plane, (y, x) => marginal(y, x) / norm),
      ),
    ).toBeLessThan(tolerance);
    expect(Math.abs(plane.integral / scale ** 2 / norm - 1)).toBeLessThan(tolerance);
    const line = await density(space, field, { axes: ["y"] });
    expect(
      distance(
        line.values,
        table(line, (y) => (4 / 15 + 4 + 4 * y ** 4) / norm),
      ),
    ).toBeLessThan(tolerance);
  });

  it("is conditional on the coordinates that are held", async () => {
    const { space, field } = await polynomial(2);
    const view = await density(space, field, { axes: ["y"], at: { x: 0.25 } });
    expect(
      distance(
        view.values,
        table(view, (y) => marginal(y, 0.25) / view.integral),
      ),
    ).toBeLessThan(1e-13);
    expect(view.integral).toBeCloseTo(2 * marginal(0, 0.25) + 4 / 5, 12);
  });

  it.each(["dirichlet", "periodic", "neumann"])("of a rough field is consistent, with %s ends", async (boundary) => {
    const space = await box("x y z", 1, 5, 2, { boundary });
    const field = await sample(space, "x*sin(40*x*y + 17*z)");
    const line = await density(space, field, { axes: ["x"], points: 801 });
    expect(Math.min(...line.values)).toBeGreaterThanOrEqual(0);
    expect(simpson(line.values, 2 / 800)).toBeCloseTo(1, 6);
    const plane = await density(space, field, { axes: ["x", "z"], points: [9, 801] });
    const summed = Array.from({ length: 9 }, (_, i) => simpson(plane.values.subarray(801 * i, 801 * (i + 1)), 2 / 800));
    expect(
      distance(
        line.values.filter((_, i) => i % 100 === 0),
        summed,
      ),
    ).toBeLessThan(1e-6);
  });

  it("finds the state on an infinite axis", async () => {
    // Shifted sinc functions are an orthogonal basis on the whole line.
    const nodes = Float64Array.from({ length: 81 }, (_, i) => (i - 40) / 3);
    const sinc = (u) => (u === 0 ? 1 : Math.sin(Math.PI * u) / (Math.PI * u));
    const interpolation = (points) => ({
      rows: points.length,
      columns: 81,
      values: Float64Array.from([...points].flatMap((x) => [...nodes].map((node) => sinc(3 * (x - node))))),
    });
    const axis = { size: 81, range: [-Infinity, Infinity], nodes, weights: nodes.map(() => 1 / 3), interpolation };
    const space = grid(await cpuReference(), { x: axis, y: axis });
    const view = await density(space, await sample(space, "exp(-(x-3)^2/2 - (y-x)^2)"), { axes: ["x"] });
    expect([view.coordinates[0][0], view.coordinates[0][299]]).toEqual([-4 / 3, 22 / 3]);
    const gaussian = (x) => Math.exp(-((x - 3) ** 2)) / Math.sqrt(Math.PI);
    expect(distance(view.values, table(view, gaussian))).toBeLessThan(1e-9);
  });

  it("is 0 on a wall", async () => {
    const space = await box("x y", 1, 3, 2);
    const { values, integral } = await density(space, await sample(space, "1"), { axes: ["x"], at: { y: 1 } });
    expect([Math.max(...values), integral]).toEqual([0, 0]);
  });

  it("works in pieces smaller than the field, and frees them", async () => {
    const space = await box("a b c d", 1, 2, 11, { boundary: "neumann" });
    const field = await sample(space, "a + b*c");
    const free = space.backend.freeMemory;
    const peak = watchMemory(space);
    const view = await density(space, field, { axes: ["c", "a"], points: 50 });
    expect(
      distance(
        view.values,
        table(view, (c, a) => ((a * a + (c * c) / 3) * 9) / 16),
      ),
    ).toBeLessThan(1e-12);
    expect(peak()).toBeLessThan(1);
    expect(space.backend.freeMemory).toBe(free);
  });

  it.each([
    [{ axes: [] }, "axes"],
    [{ axes: ["x", "x"] }, "axes"],
    [{ axes: ["w"] }, "axes"],
    [{ at: { x: 0 } }, "at.x"],
    [{ at: { y: 2 } }, "at.y"],
    [{ range: { x: [1, 0] } }, "range.x"],
    [{ range: { y: [0, 1] } }, "range.y"],
    [{ points: 1 }, "points"],
    [{ axes: ["x", "y"], points: 1e4 }, "points"],
  ])("refuses %j", async (options, key) => {
    const { space, field } = await polynomial(1);
    await expect(density(space, field, { axes: ["x"], ...options })).rejects.toMatchObject({ key });
  });
});
