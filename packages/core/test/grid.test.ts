import { add, along, call, coordinate, div, grid, mul, sub, variable } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { qk } from "@sem/qk";
import { describe, expect, test } from "vitest";
import { expectClose, indices } from "./support.js";

const backend = await cpuReference();
const axis = (range, degree, cells = 1) => qk({ range, degree, cells, boundary: "neumann" });
const axes = { x: axis([0, 2], 1, 2), y: axis([10, 40], 1, 3) };
const plane = grid(backend, axes);
const [x, y] = ["x", "y"].map(coordinate);
const sums = [10, 20, 30, 40, 11, 21, 31, 41, 12, 22, 32, 42];

test.each([1, 2, 3, 4, 5, 6, 7, 8, 9])("a grid in %i dimensions samples, integrates and interpolates", async (d) => {
  const names = [..."abcdefghj"].slice(0, d);
  const space = grid(backend, Object.fromEntries(names.map((name, k) => [name, axis([0, k + 1], 2 + (k % 2))])));
  const squares = (...point) => point.reduce((sum, value, k) => sum + (k + 1) * value ** 2, 0);
  const formula = add(...names.map((name, k) => mul(k + 1, coordinate(name), coordinate(name))));
  const [u, v] = [await space.sample(formula), await space.sample(squares)];
  expect(await space.norm(sub(u, v))).toBeLessThan(1e-14 * (await space.norm(u)));
  const volume = names.reduce((product, _, k) => product * (k + 1), 1);
  expect((await space.integrate(u)) / volume).toBeCloseTo(squares(...names.map((_, k) => k + 1)) / 3, 10);
  const point = names.map((_, k) => 0.3 + 0.7 * k);
  const probe = space.interpolate(u, Object.fromEntries(names.map((name, k) => [name, [point[k]]])));
  expectClose(await probe.read(), [squares(...point)], 1e-11);
  const last = space.shape.map((n, k) => n - 1 - (k % 3));
  const marks = last.map((i, k) =>
    along(
      k,
      space.axes[k].nodes.map((_, j) => Number(i === j)),
    ),
  );
  expect(await space.findNode(mul(...marks))).toEqual(last);
});

test("a grid refuses what is not a backend or an axis", () => {
  expect(() => grid(cpuReference(), axes)).toThrow(/await/);
  expect(() => grid(backend, {})).toThrow(/at least one axis/);
  expect(() => grid(backend, { 1: axes.x })).toThrow(/start each name with a letter/);
  expect(() => grid(backend, { x: { range: [0, 1] } })).toThrow(/axes.x: is not an axis/);
  expect(() => grid(backend, axes, { precision: "f16" })).toThrow(/no f16; use f64 or f32/);
});

describe("sample", () => {
  test.each([
    ["an expression", add(x, y)],
    ["a function", (a, b) => a + b],
    ["an array", sums],
  ])("takes %s, in C order, and holds one field", async (_, values) => {
    const free = backend.freeMemory;
    expect([...(await (await plane.sample(values)).read())]).toEqual(sums);
    expect([...(await (await plane.sample(values, { complex: true })).read())]).toEqual(sums.flatMap((s) => [s, 0]));
    expect(free - backend.freeMemory).toBeCloseTo(3 * 12 * 8, 3);
  });

  test("gives a complex field for a complex expression", async () => {
    expect([...(await (await plane.sample(call("complex", x, y))).read({ offset: 6, count: 1 }))]).toEqual([1, 30]);
  });

  test("calls a function at every node of a grid that takes several writes", async () => {
    const large = grid(backend, { x: axis([0, 600], 1, 600), y: axis([0, 500], 1, 500) });
    expect(await large.norm(sub(await large.sample((a, b) => a - b), sub(x, y)))).toBe(0);
  });

  const pole = div(1, sub(add(x, y), 31));
  test.each([
    ["an expression", pole, "f64"],
    ["an imaginary part", call("complex", 0, pole), "f64"],
    ["a function", (a, b) => 1 / (a + b - 31), "f64"],
    ["an array", sums.with(6, Number.NaN), "f64"],
    ["an expression too large for f32", div(1, add(div(1, pole), 1e-60)), "f32"],
    ["an array too large for f32", sums.with(6, 1e60), "f32"],
  ])("names the node where %s is not finite, and frees the field", async (_, values, precision) => {
    const free = backend.freeMemory;
    await expect(grid(backend, axes, { precision }).sample(values, { key: "potential" })).rejects.toThrow(
      `potential: is not finite at the node x = 1, y = 30 (in ${precision})`,
    );
    expect(backend.freeMemory).toBe(free);
  });

  test.each([
    [[1, 2], /is 2 values; give .* 12 nodal values/],
    ["x + y", /give an expression/],
    [undefined, /give an expression/],
    [() => {}, /returned undefined at x = 0, y = 10/],
    [coordinate("z"), /z: is not a coordinate/],
  ])("refuses %s", async (values, message) => {
    await expect(plane.sample(values)).rejects.toThrow(message);
  });
});

test("findNode finds a node among more than f32 can count, and none where there is none", async () => {
  const large = grid(backend, { x: axis([0, 4096], 1, 4096), y: axis([0, 4096], 1, 4096) }, { precision: "f32" });
  const isAt = (name, value) => call("less", call("abs", sub(name, value)), 0.5);
  expect(await large.findNode(mul(isAt(x, 4093), isAt(y, 4095)))).toEqual([4093, 4095]);
  expect(await plane.findNode(isAt(x, 5))).toBeUndefined();
});

test("integrals are weighted, and sums and maxima are not", async () => {
  const spec = { integrals: { i: mul(x, variable("s")) }, sums: { n: x }, maxima: { m: x } };
  const { i, ...others } = await plane.compute(spec, { s: 2 });
  expect(i).toBeCloseTo(120, 12);
  expect(others).toEqual({ n: 12, m: 2 });
  expect(() => plane.kernel({ integrals: { a: 1 }, sums: { a: 1 } })).toThrow(/two reductions/);
});

test.each([0, 1e-200, 1e-30, 1, 1e200])("the norm of values of size %d is right", async (size) => {
  const norm = await plane.norm(await plane.sample(call("complex", 3 * size, -4 * size)));
  expect(Math.abs(norm - 5 * size * Math.sqrt(60))).toBeLessThanOrEqual(1e-15 * norm);
  expect(norm).toBeLessThan(Infinity);
});

describe("interpolate", () => {
  test("goes to another grid, or along some axes only", async () => {
    const u = await plane.sample(mul(x, y));
    const other = grid(backend, { x: axis([0.5, 2], 4), y: axis([10, 25], 2, 2) });
    const expected = indices(other.shape).map(([i, j]) => other.axes[0].nodes[i] * other.axes[1].nodes[j]);
    expectClose(await plane.interpolate(u, other).read(), expected);
    expectClose(await plane.interpolate(u, { y: [15] }).read(), [0, 15, 30]);
    expect(await plane.interpolate(u, plane).read()).toEqual(await u.read());
  });

  test("names the axis whose points are wrong", async () => {
    const u = await plane.sample(1);
    expect(() => plane.interpolate(u, { z: [0] })).toThrow(/z: is not an axis/);
    expect(() => plane.interpolate(u, { y: [0] })).toThrow(/points.y: has 0, which is outside/);
    for (const points of [0, []]) expect(() => plane.interpolate(u, { x: points })).toThrow(/points.x: is not a list/);
    expect(() => plane.interpolate(u, grid(backend, { y: axes.y, x: axes.x }))).toThrow(/has the axes y, x/);
  });
});
