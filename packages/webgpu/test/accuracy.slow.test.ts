import { add, along, call, mul, variable } from "@sem/core";
import { expect, test } from "vitest";
import { f32, filled, noise, start, withAdapter } from "./support.js";

async function evaluated(backend, name, ...columns) {
  const fields = await Promise.all(columns.map((column) => filled(backend, [column.length], column)));
  backend.kernel(fields[0], { assign: [[fields[0], call(name, ...fields)]] }).run();
  return fields[0].read();
}

/** The largest error relative to the exact value, in units of 2⁻²³. */
async function worstError(backend, name, ...columns) {
  const args = columns.map((column) => Float32Array.from(column));
  const found = await evaluated(backend, name, ...args);
  return found.reduce((worst, value, k) => {
    const exact = Math[name](args[0][k], args[1]?.[k]);
    return Math.max(worst, Math.abs(value / exact - 1) * 2 ** 23);
  }, 0);
}

const spread = (seed, exponent) => noise(20_000, seed).map((u, k) => (k % 2 ? -1 : 1) * 2 ** (exponent * u));

withAdapter("the accuracy of functions and sums", () => {
  test.each(["sin", "cos"])("%s keeps its relative accuracy at every size, and next to its zeros", async (name) => {
    const zeros = Array.from({ length: 20_000 }, (_, k) => ((k + 1) * Math.PI) / 2);
    expect(await worstError(await start(), name, [...spread(1, 126), ...spread(2, 4), ...zeros])).toBeLessThan(2);
  });

  test("a phase has no bias that would drain a norm", async () => {
    const backend = await start();
    const angles = noise(100_000, 3).map((u) => 50 * u);
    const [sines, cosines] = [await evaluated(backend, "sin", angles), await evaluated(backend, "cos", angles)];
    const bias = sines.reduce((sum, s, k) => sum + (s * s + cosines[k] ** 2 - 1), 0) / angles.length;
    expect(Math.abs(bias)).toBeLessThan(2e-9);
  });

  test("exp, log and atan2 keep theirs over the whole range", async () => {
    const backend = await start();
    const scaled = (seed, scale) => noise(20_000, seed).map((u) => scale * u);
    const nearOne = scaled(5, 0.5).map((u) => 1 + u);
    expect(await worstError(backend, "exp", [...scaled(4, 87), 88.7])).toBeLessThan(2);
    expect(await worstError(backend, "log", [...spread(6, 126).map(Math.abs), ...nearOne])).toBeLessThan(3);
    const [ys, xs] = [
      [...spread(7, 60), ...scaled(8, 3e38)],
      [...spread(9, 60).reverse(), ...scaled(10, 3e38)],
    ];
    expect(await worstError(backend, "atan2", ys, xs)).toBeLessThan(3);
  });

  test("atan2 knows the axes, signed zeros and infinities", async () => {
    const special = [0, -0, 2, -2, Infinity, -Infinity, Number.NaN];
    const [ys, xs] = [special.flatMap((y) => special.map(() => y)), special.flatMap(() => special)];
    const found = await evaluated(await start(), "atan2", ys, xs);
    for (const [k, y] of ys.entries()) {
      const exact = Math.atan2(y, xs[k]);
      if (exact) expect(found[k]).toBeCloseTo(exact, 6);
      else expect(found[k]).toBe(exact);
    }
  });

  test("a sum of 10⁸ terms is right to rounding", async () => {
    const values = noise(10_000, 11).map((u) => Math.fround(1 + u / 8));
    const sums = { equal: variable("term"), varied: mul(along(0, values), along(1, values)) };
    const kernel = (await start()).kernel(f32(10_000, 10_000), { sums });
    const { equal, varied } = await kernel.reduce({ term: 0.1 });
    expect(Math.abs(equal / (1e8 * Math.fround(0.1)) - 1)).toBeLessThan(5e-7);
    expect(Math.abs(varied / values.reduce((sum, value) => sum + value) ** 2 - 1)).toBeLessThan(2e-7);
  });

  test("sums and maxima in any order come back in that order, through a fold", async () => {
    const ramp = (n) => Float64Array.from({ length: n }, (_, k) => k);
    const value = add(along(0, ramp(700)), along(1, ramp(500)), -2000);
    const kernel = (await start()).kernel(f32(700, 500), {
      sums: { sum: value },
      maxima: { most: value, none: -Infinity },
    });
    expect(await kernel.reduce()).toEqual({ sum: expect.closeTo(-1401 * 350_000, -2), most: -802, none: -Infinity });
  });
});
