import { mul } from "@sem/core";
import { hermite } from "@sem/hermite";
import { qk } from "@sem/qk";
import { SCHEME_NAMES, splittingScheme } from "@sem/splitting";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formula, system } from "./support.js";

/** The order of each scheme, and its solves in n steps with M nodes. */
const KNOWN = {
  lie: { order: 1, solves: (n) => n },
  strang: { order: 2, solves: (n) => n },
  qhop: { order: 2, solves: (n, M) => M * n + 1, nodes: [1, 2, 3, 7] },
  yoshida: { order: 4, solves: (n) => 3 * n },
  magnus2: { order: 4, solves: (n, M) => 3 * M * n + 1, nodes: [1, 2, 3, 7] },
  "blanes-moan4": { order: 4, solves: (n) => 6 * n },
  "blanes-moan6": { order: 6, solves: (n) => 10 * n },
};
const CASES = SCHEME_NAMES.flatMap((scheme) => (KNOWN[scheme].nodes ?? [undefined]).map((nodes) => [scheme, nodes]));

/** The oscillator's ground state, which the force −3 sin 2t moves along x = sin 2t. */
const DRIVEN = "pi^(-1/4)*exp(-(x - sin(2*t))^2/2 + i*(2*x*cos(2*t) - 5*t/4 - 5*sin(4*t)/16))";
const axes = { x: hermite({ points: 64 }) };
const PROBLEMS = {
  "the kinetic splitting": [{ separable: 0 }, {}],
  "a part of the trap in A": [{ separable: "x^2/8 + x" }, {}],
  "a drive": [{ solution: DRIVEN }, { drive: formula("3*x*sin(2*t)") }],
  // The second term of the drive cancels the interaction of the exact solution, and of that alone.
  "a drive and an interaction": [
    { solution: DRIVEN, axes },
    { interaction: 0.5, drive: formula("3*x*sin(2*t) - exp(-(x - sin(2*t))^2)/(2*sqrt(pi))") },
  ],
};

describe.each(Object.keys(PROBLEMS))("with %s", (name) => {
  test.each(CASES)("%s (nodes: %s) has its order", async (scheme, nodes) => {
    const [setting, terms] = PROBLEMS[name];
    const { run } = await system(setting);
    const { order } = KNOWN[scheme];
    const step = order === 6 ? 1 / 6 : 1 / 20;
    const coarse = await run({ ...terms, scheme, nodes, end: 1, step });
    const fine = await run({ ...terms, scheme, nodes, end: 1, step: step / 2 });
    expect(Math.abs(Math.log2(coarse.error / fine.error) - order)).toBeLessThan(0.25);
  });
});

test.each(CASES)("%s (nodes: %s) merges its propagations, across steps too", async (scheme, nodes) => {
  const { run } = await system({ separable: 0 });
  for (const steps of [1, 2, 9]) {
    const found = await run({ scheme, nodes, end: 1, step: 1 / steps });
    expect(found).toMatchObject({ steps, solves: KNOWN[scheme].solves(steps, nodes) });
  }
});

test("any table gives what its flows give one by one", async () => {
  const { space, H, at, run, distance } = await system({ separable: 0, axes: { x: hermite({ points: 12 }) } });
  const share = fc.integer({ min: -2, max: 2 }).map((quarters) => quarters / 4);
  const completed = (list) => [...list, list.reduce((rest, value) => rest - value, 1)];
  const tables = fc
    .array(fc.tuple(share, share), { maxLength: 4 })
    .map((pairs) => ({ a: completed(pairs.map(([a]) => a)), b: completed(pairs.map(([, b]) => b)) }));
  const property = fc.asyncProperty(tables, async (scheme) => {
    const psi = await at(0);
    let time = 0;
    for (let k = 0; k < 3 * scheme.a.length; k++) {
      const [a, b] = [scheme.a, scheme.b].map((list) => 0.2 * list[k % list.length]);
      H.separable.exponential(psi, psi, { imaginary: -a });
      time += a;
      space.assign(psi, mul(psi, formula(`exp(-i*(${b})*(x^2/2 + x*t))`, time)));
    }
    const found = await run({ scheme, end: 0.6, step: 0.2, drive: formula("x*t") });
    expect(await distance(found.psi, psi)).toBeLessThan(1e-12);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([1, 2, 5, 40, 1000])("qhop applies B by the Gauss rule of %i nodes", (count) => {
  const { a, b } = splittingScheme("qhop", count);
  const degree = 2 * count - 1;
  let [time, integral] = [0, 0];
  a.forEach((share, k) => {
    time += share;
    integral += b[k] * time ** degree;
  });
  expect([time, integral * (degree + 1)]).toEqual([expect.closeTo(1, 13), expect.closeTo(1, 10)]);
});

test("the default is far more accurate than Yoshida's scheme for the same solves", async () => {
  const { run } = await system({ separable: 0 });
  const [chosen, yoshida] = [await run({ end: 2, step: 0.2 }), await run({ end: 2, step: 0.1, scheme: "yoshida" })];
  expect(chosen.solves).toBe(yoshida.solves);
  expect(chosen.error).toBeLessThan(yoshida.error / 100);
});

test("a bright soliton keeps its shape", async () => {
  const { run } = await system({
    axes: { x: qk({ range: [-20, 20], degree: 14, cells: 12 }) },
    potential: 0,
    solution: "exp(i*(x/2 + 3*t/8))/cosh(x - t/2)",
  });
  expect((await run({ end: 1, step: 0.02, interaction: -1 })).error).toBeLessThan(1e-6);
});
