import { call, coordinate, grid, mul, sub } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable } from "@sem/direct";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { describe, expect, onTestFinished, test } from "vitest";

const wave = call("sin", mul(3 * Math.PI, coordinate("x")));

describe.each([
  ["native", () => native({ threads: 1 })],
  ["cpu-reference", cpuReference],
])("one long axis on %s", (_, start) => {
  test.each([
    ["f64", 1e-10],
    ["f32", 1e-3],
  ])("solves 10⁵ points in %s", async (precision, bound) => {
    const backend = await start();
    onTestFinished(() => backend.dispose());
    const space = grid(backend, { x: qk({ range: [-1, 1], degree: 10, cells: 10_000 }) }, { precision });
    const [A, u] = [await separable(space), await space.sample(mul(9 * Math.PI ** 2, wave))];
    A.solve(u);
    expect((await space.norm(sub(u, wave))) / (await space.norm(wave))).toBeLessThan(bound);
    expect(A.lowest / (Math.PI / 2) ** 2).toBeCloseTo(1, 11);
    expect(() => A.exponential(u, u, { real: -1 })).toThrow(/axis x has 99999 points, too many to diagonalize/);
  });
});
