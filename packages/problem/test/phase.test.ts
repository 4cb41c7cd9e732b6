import { expect, test } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const front = {
  task: "cahn-hilliard",
  axes: { x: axis(1, 12, 6, "neumann") },
  epsilon: 0.1,
  initial: "tanh((x - 0.1)/0.3)",
  time: { end: 1, step: 0.005, samples: 4 },
};

test("a front settles at its known profile and energy, with the mass that it had", async () => {
  const extras = { observables: { twice: "2*phi", clock: "t" }, probes: { wall: [1] }, views: { cut: { slice: "x" } } };
  const times = [];
  const result = await resultOf({ ...front, ...extras }, { onSample: (_grid, _fields, time) => void times.push(time) });
  const mass = 0.3 * Math.log(Math.cosh(0.9 / 0.3) / Math.cosh(1.1 / 0.3));
  expect(result).toMatchObject({ converged: true, warnings: [], time: 1, steps: 200, solves: 200 });
  expect(result.energy).toBeCloseTo((2 * Math.SQRT2) / 3, 6);
  expect(result.drift.mass).toBeLessThan(1e-13);
  expect(times).toEqual([0, 0.25, 0.5, 0.75, 1]);
  expect(result.series).toMatchObject(
    times.map((time) => ({
      ...{ time, mass: expect.closeTo(mass, 9) },
      observables: { twice: expect.closeTo(2 * mass, 9), clock: expect.closeTo(2 * time, 12) },
    })),
  );
  expect([result.probes.wall, result.views.cut.values[0]]).toEqual([expect.closeTo(1, 4), expect.closeTo(-1, 4)]);
});

test("Allen–Cahn with a free energy and a source follows its exact solution", async () => {
  const { error, drift } = await resultOf({
    ...{ ...front, task: "allen-cahn", axes: { x: axis(1, 12, 2) }, epsilon: 1, mobility: 2 },
    ...{ freeEnergy: "phi^4/4", stabilization: 1, constants: { v: "cos(t)*sin(pi*x)" } },
    ...{ initial: "sin(pi*x)", source: "-sin(t)*sin(pi*x) + 2*(pi^2*v + v^3)", exact: "v" },
    time: { end: 1, step: 0.005, scheme: "etdrk2" },
  });
  expect([error.l2 < 2e-5, drift]).toEqual([true, undefined]);
});

test("noise has its deviation, and follows its seed", async () => {
  const axes = { x: axis(1, 1, 60, "periodic"), y: axis(1, 1, 60, "periodic") };
  const noisy = { ...front, axes, initial: 0, noise: 0.1, time: { end: 1e-3, step: 1e-3, samples: 1 } };
  const norms = [];
  for (const seed of [1, 1, 2]) norms.push((await resultOf({ ...noisy, seed })).series[0].norm);
  // Four standard errors of 3600 draws.
  expect(Math.abs(norms[0] / 0.2 - 1)).toBeLessThan(4 / Math.sqrt(7200));
  expect([norms[1] === norms[0], norms[2] === norms[0]]).toEqual([true, false]);
});

test("a blow-up, a rising energy and a coarse grid are told", async () => {
  const unstable = { ...front, stabilization: 0, time: { end: 20, step: 0.2 } };
  expect(await resultOf(unstable)).toMatchObject({ converged: false, reason: expect.stringMatching(/blew up/) });
  const swinging = { ...unstable, task: "allen-cahn", initial: 0.9, time: { end: 7.5, step: 0.075 } };
  expect((await resultOf({ ...swinging, initial: 0.9999 })).warnings).toEqual([expect.stringMatching(/should fall/)]);
  expect((await resultOf({ ...front, epsilon: 0.01 })).warnings.join()).toMatch(/too coarse along x/);
});

test("what a phase field cannot take is refused by name", async () => {
  const keys = [
    "accuracy=1e-6",
    "epsilon=0",
    "seed=1",
    "initial=i",
    "time.end=-1",
    "time.scheme=strang",
    "potential=1",
  ];
  for (const change of [...keys, "time.tolerance=1e-3", "freeEnergy=t*phi"]) {
    expect(refusal(front, change).key).toBe(change.split("=")[0]);
  }
  const keyOf = (change, options?) => resultOf({ ...front, ...change }, options).catch(({ key }) => key);
  expect(await keyOf({}, { precision: "mixed" })).toBe("precision");
  expect(await keyOf({ axes: { x: axis(1, 4, 4) } })).toBe("axes.x.boundary");
  expect(await keyOf({ freeEnergy: "phi^2" })).toBe("stabilization");
  const disc = {
    x: { range: [0, 1], degree: 4, cells: 2, boundary: "neumann", radial: { angle: "a" } },
    a: { basis: "fourier", range: [0, "2*pi"], points: 8 },
  };
  expect(await keyOf({ axes: disc })).toBe("axes.a");
});
