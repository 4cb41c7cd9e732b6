import { expect, test } from "vitest";
import { axis, resultOf } from "./support.js";

const method = "amp-pcg";
const lowered = ({ stages }) => stages.some(({ direction }) => direction === "f16");

test("with boundary data it finds the known solution, and lists its formats", async () => {
  const exact = "exp(x)*cos(y)";
  const ends = axis(1, 12, 1, [{ dirichlet: exact }, { dirichlet: exact }]);
  const potential = "40*exp(-9*(x - y)^2)";
  const result = await resultOf({
    task: "solve",
    method,
    axes: { x: ends, y: ends },
    potential,
    source: `${potential}*${exact}`,
    exact,
  });
  expect([result.converged, lowered(result)]).toEqual([true, true]);
  expect(result.error.max).toBeLessThan(1e-9);
});

test("in polar coordinates its copy of H in f32 is the same operator", async () => {
  const axes = {
    r: { range: [0, 6], degree: 12, cells: 3, radial: { angle: "a" } },
    a: { basis: "fourier", range: [0, "2*pi"], points: 12 },
  };
  const file = {
    task: "solve",
    axes,
    kinetic: 0.5,
    potential: "r^2*(1 + cos(2*a)/2)",
    source: "exp(-r^2)",
    tolerance: 1e-10,
    probes: { p: [0.5, 1] },
  };
  const [plain, found] = [await resultOf(file), await resultOf({ ...file, method })];
  expect([found.converged, lowered(found), found.stages.some(({ residual }) => residual === "f32")]).toEqual([
    true,
    true,
    true,
  ]);
  expect(found.iterations).toBeLessThanOrEqual(plain.iterations + 3);
  expect(found.probes.p).toBeCloseTo(plain.probes.p, 9);
});
