import { grid, sub } from "@sem/core";
import { separable } from "@sem/direct";
import { fourier } from "@sem/fourier";
import { qk } from "@sem/qk";
import { expect, test } from "vitest";
import { start, withAdapter } from "./support.js";

withAdapter("cylindrical coordinates", () => {
  test.each([
    ["split", { maxBufferSize: 4000 }, 2],
    ["long and split", { maxBufferSize: 2 ** 19 }, 210],
  ])("solve directly in f32, with %s fields", async (_, limits, cells) => {
    const axes = {
      r: qk({ range: [0, 1], degree: 6, cells, coefficient: () => 3, radial: { angle: "t" } }),
      t: fourier({ range: [0, 2 * Math.PI], points: 8 }),
      z: qk({ range: [0, Math.PI], degree: 8, cells: 2 }),
    };
    const space = grid(await start({ limits }), axes, { precision: "f32" });
    const u = await space.sample((r, t, z) => (25 - r * r) * r * Math.cos(t) * Math.sin(z));
    (await separable(space)).solve(u);
    const exact = await space.sample((r, t, z) => (1 - r * r) * r * Math.cos(t) * Math.sin(z));
    expect(await space.norm(sub(u, exact))).toBeLessThan(1e-5);
  });
});
