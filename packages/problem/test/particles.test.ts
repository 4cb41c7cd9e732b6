import { describe, expect, it } from "vitest";
import { axis, oscillator, parabola, refusal, resultOf } from "./support.js";

const pair = { task: "eigenstates", axes: { x: axis(6, 12, 4) }, particles: { count: 2, trap: "x^2" } };
const withParticles = (particles, more = {}) => ({ ...pair, particles: { ...pair.particles, ...particles }, ...more });
const largestError = ({ coordinates: [a, b = [0]], values }, f) =>
  Math.max(...a.flatMap((u, i) => b.map((v, j) => Math.abs(values[i * b.length + j] - f(u, v)))));

describe("particles", () => {
  it("solves two unequal masses on a spring", async () => {
    // The centre of mass has M = 3 and ω = 1, and the distance μ = 2/3 and ω = 2: |ψ|² ∝ exp(−3X² − 4r²/3).
    const { eigenvalues, views, warnings } = await resultOf({
      ...withParticles({ count: "N", mass: [1, "m"], trap: ["well", "m*well"], pair: "spring" }),
      constants: { N: 2, m: 2, well: "x^2/2", spring: "r^2", gap: "x1 - x2" },
      potential: "0*gap",
      kinetic: 0.5,
      states: 2,
      views: {
        heavy: { density: "x2" },
        both: { density: ["x1", "x2"], points: 40 },
        excited: { slice: ["x1"], state: 1, at: { x2: 0 }, range: { x1: [-1, 1] }, points: 3 },
      },
    });
    expect(warnings.filter((warning) => warning.includes("constants"))).toEqual([]);
    expect(eigenvalues[0]).toBeCloseTo(1.5, 7);
    expect(eigenvalues[1]).toBeCloseTo(2.5, 6);
    const variance = 1 / 6 + 3 / 8 / 9;
    const heavy = (x) => Math.exp((-x * x) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
    expect(largestError(views.heavy, heavy)).toBeLessThan(1e-4);
    const both = (a, b) => (2 / Math.PI) * Math.exp(-((a + 2 * b) ** 2) / 3 - (4 * (a - b) ** 2) / 3);
    expect(largestError(views.both, both)).toBeLessThan(1e-4);
    const [left, middle, right] = views.excited.values;
    expect(Math.abs(right)).toBeCloseTo(Math.sqrt((2 / 3) * both(1, 0)), 4);
    expect(Math.abs(left + right) + Math.abs(middle)).toBeLessThan(1e-4);
  });

  it("equals the hand-written problem", async () => {
    const [x, y] = [axis(3, 3, 2), axis(2, 2, 2)];
    const coulomb = { strength: 2, softening: 0.5 };
    const short = await resultOf({
      ...withParticles({ mass: [1, 2], charge: [1, -1], trap: "x^2 + y^2", pair: { coulomb } }),
      axes: { x, y },
      kinetic: [1, 3],
      potential: "x1*y2/4",
    });
    const long = await resultOf({
      task: "eigenstates",
      axes: { x1: x, y1: y, x2: x, y2: y },
      kinetic: [1, 3, 0.5, 1.5],
      potential: "x1^2 + y1^2 + x2^2 + y2^2 + x1*y2/4 - 2/sqrt((x1-x2)^2 + (y1-y2)^2 + 0.25)",
    });
    expect(short.shape).toEqual([5, 3, 5, 3]);
    expect(short.eigenvalues[0]).toBeCloseTo(long.eigenvalues[0], 10);
  });

  it("separates Hooke's atom on a line into its centre of mass and its distance", async () => {
    const atom = await resultOf(withParticles({ pair: { coulomb: { softening: 2 } } }));
    const distance = await resultOf({
      task: "eigenstates",
      axes: { r: axis(10, 12, 8) },
      kinetic: 2,
      potential: "r^2/2 + 1/sqrt(r^2 + 4)",
    });
    expect(atom.eigenvalues[0]).toBeCloseTo(1 + distance.eigenvalues[0], 7);
  });

  it("works on Hermite axes, and shows the part that is occupied", async () => {
    const file = withParticles({ pair: "1.5*r^2" }, { axes: { x: { basis: "hermite", points: 64, scale: 0.8 } } });
    const { eigenvalues, views } = await resultOf({ ...file, views: { cloud: { density: "x1" } } });
    expect(eigenvalues[0]).toBeCloseTo(3, 9);
    expect(views.cloud.coordinates[0].at(-1)).toBeCloseTo(3.9, 0);
    const cloud = (x) => Math.exp((-4 * x * x) / 3) / Math.sqrt(0.75 * Math.PI);
    expect(largestError(views.cloud, cloud)).toBeLessThan(1e-7);
  });

  it("keeps a ring uniform, whatever the pair potential", async () => {
    const ring = withParticles({ trap: 0, pair: "5*exp(-4*r^2)" }, { axes: { x: axis(2, 6, 6, "periodic") } });
    const { views } = await resultOf({ ...ring, views: { cloud: { density: "x1" } } });
    expect(largestError(views.cloud, () => 1 / 4)).toBeLessThan(1e-4);
  });

  it.each([
    [withParticles({ count: 1e9 }), "particles.count"],
    [withParticles({ count: "10^9" }), "particles.count"],
    [withParticles({ count: 1.5 }), "particles.count"],
    [withParticles({ mass: [1, 2, 3] }), "particles.mass"],
    [withParticles({ mass: [1, -2] }), "particles.mass.1"],
    [withParticles({ trap: "x1^2" }), "particles.trap"],
    [withParticles({ pair: "x*r" }), "particles.pair"],
    [withParticles({ pair: "1/r" }), "particles.pair"],
    [withParticles({ pair: { coulomb: {} } }), "particles.pair.coulomb.softening"],
    [withParticles({ pair: "r" }, { constants: { r: 1 } }), "constants.r"],
    [withParticles({}, { potential: "x^2" }), "potential"],
    [withParticles({}, { potential: "w", constants: { w: "x^2" } }), "potential"],
    [withParticles({}, { axes: { x: axis(1, 0, 2) } }), "axes.x.degree"],
    [withParticles({}, { axes: {} }), "axes"],
    [withParticles({}, { kinetic: [1, 2, 3] }), "kinetic"],
  ])("refuses fault %#", (file, key) => {
    expect(refusal(file).key).toBe(key);
  });
});

describe("views", () => {
  it("shows the solution of a one-body problem as plain data", async () => {
    const { views } = await resultOf({ ...parabola, views: { u: { slice: "x", points: 11 } } });
    expect(JSON.parse(JSON.stringify(views))).toEqual(views);
    expect(largestError(views.u, (x) => 1 - x * x)).toBeLessThan(1e-13);
  });

  it.each([
    [{}, "views.v"],
    [{ slice: "x", density: "x" }, "views.v"],
    [{ density: ["z"] }, "views.v.density"],
    [{ slice: "x", at: { y: 8 } }, "views.v.at.y"],
    [{ slice: "x", state: 1 }, "views.v.state"],
    [{ slice: "x", points: 1e9 }, "views.v.points"],
  ])("refuses %j before the run", (v, key) => {
    expect(refusal({ ...oscillator, views: { v } }).key).toBe(key);
  });
});
