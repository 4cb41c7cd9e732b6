import { abs2, add, grid, inner, mul, scoped } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { localPotential } from "@sem/direct/internal";
import { describe, expect, test } from "vitest";
import { atTime } from "../src/formulas/time.js";
import { integralsOf } from "../src/hamiltonian/energies.js";
import { GAS_PARTS, timedKeys } from "../src/hamiltonian/plan.js";
import { planSetting } from "../src/plan/problem.js";
import { buildSystem, planSystem } from "../src/tasks/evolve/system.js";
import { TERMS } from "../src/terms/table.js";
import { axis, resultOf } from "./support.js";

const line = { x: axis(4, 6, 2) };
const plane = { ...line, y: axis(3, 5, 2) };
const space = { x: axis(3, 6, 1), y: axis(3, 6, 1), z: axis(4, 7, 1) };
const mixture = { s: { basis: "components", count: 2 }, ...line };
// biome-ignore format: a matrix
const matrix = [[3, "1 + t"], ["1 + t", 2]];

/** For each row of the table, problems that have its term and no other but the kinetic one. */
const CASES = {
  kinetic: [{ axes: plane, kinetic: [0.5, 2] }],
  particles: [{ axes: line, particles: { count: 2, trap: "x^2", pair: "exp(-r^2)" } }],
  potential: [
    { axes: plane, potential: "x^2 + sin(x*y)" },
    { axes: line, potential: "x*t - i*x^2" },
  ],
  rotation: [
    { axes: plane, rotation: 0.7 },
    { axes: plane, rotation: "1 + t" },
  ],
  rabi: [
    { axes: mixture, rabi: "2*t" },
    { axes: mixture, rabi: matrix },
  ],
  interaction: [
    { axes: line, interaction: "-3*t" },
    { axes: mixture, interaction: matrix },
  ],
  nonlinearity: [{ axes: line, nonlinearity: "(1 + x*t)*density^1.5" }],
  dipolar: [{ axes: space, dipolar: { strength: "2 + t", direction: [1, 0, 1] } }],
};

const TIME = 0.6;
const STEP = 1e-4;

/** Hψ at `TIME`, from the pieces that the solvers are given. */
async function actionOn(psi, keys, setting, scope, on) {
  const plan = planSystem(keys, setting);
  const { H, coupling, nonlocal, operators } = await buildSystem(on, plan, undefined, scope);
  const apply = (operator, input) => {
    const output = scope.own(on.field({ complex: input.complex }));
    operator.apply(input, output);
    return output;
  };
  const density = scope.own(await on.sample(abs2(psi)));
  const potential = add(
    ...[H.remainder ?? 0, plan.drive ?? 0, localPotential(plan, density)],
    nonlocal ? apply(nonlocal.at(TIME), density) : 0,
  );
  const image = add(
    apply(H.separable, psi),
    mul(atTime(potential, TIME), psi),
    coupling ? apply(coupling.at(TIME), psi) : 0,
  );
  return { image, plan, H, operators };
}

describe.each(Object.keys(TERMS))("the term %s", (name) => {
  test("has a case", () => {
    expect(CASES[name]?.length ?? 0, `Add a problem with the term ${name} to CASES.`).toBeGreaterThan(0);
  });

  test.each(CASES[name] ?? [])("acts as the derivative of its energy, in case %#", (keys) =>
    scoped(async (scope) => {
      const setting = planSetting(keys);
      setting.formulas.allowTime(...timedKeys(GAS_PARTS));
      const axes = Object.fromEntries([...setting.axes].map(([coordinate, own]) => [coordinate, own.build()]));
      const on = grid(scope.own(await cpuReference()), axes);
      const [psi, change, moved] = [0, 1, 2].map(() => scope.own(on.field({ complex: true })));
      await psi.write(new Float64Array(2 * on.size).map((_, k) => Math.sin(k * k)));
      await change.write(new Float64Array(2 * on.size).map((_, k) => Math.cos(k * k * k)));

      const { image, plan, H, operators } = await actionOn(psi, keys, setting, scope, on);
      expect(plan.terms.map((term) => term.name)).toEqual([...new Set(["kinetic", name])]);
      const free = name === "kinetic" ? 0 : (await actionOn(psi, {}, withoutTraps(setting), scope, on)).image;
      const slope = 2 * (await on.integrate(inner(change, add(image, mul(-1, free)))));

      const energyAt = async (step) => {
        on.assign(moved, add(psi, mul(step, change)));
        return plan.terms.at(-1).energy(await integralsOf({ H, operators, psi: moved, time: TIME }));
      };
      const difference = ((await energyAt(STEP)) - (await energyAt(-STEP))) / (2 * STEP);
      expect(Math.abs(slope)).toBeGreaterThan(0.01);
      expect(difference / slope).toBeCloseTo(1, 6);
    }),
  );
});

/** The particles keep their masses. */
function withoutTraps(setting) {
  return { ...setting, particles: setting.particles && { ...setting.particles, potential: 0 } };
}

describe("the energies of the terms", () => {
  const near = (value) => expect.closeTo(value, 7);
  const sumOf = (energies, part) =>
    Object.entries(energies).reduce((sum, [name, value]) => sum + (TERMS[name].part === part ? value : 0), 0);
  const trap = {
    axes: { s: mixture.s, x: axis(6, 24, 1), y: axis(6, 24, 1) },
    kinetic: 0.5,
    potential: "(x^2 + y^2)/2",
  };

  test("tell rotation from rabi in each eigenstate", async () => {
    const { states } = await resultOf({
      task: "eigenstates",
      ...trap,
      rotation: 0.4,
      rabi: 2,
      states: 2,
      observables: {},
    });
    expect(states.map(({ termEnergies }) => termEnergies)).toEqual(
      [0, 1].map((m) => ({
        ...{ kinetic: expect.closeTo((1 + m) / 2, 2), potential: expect.closeTo((1 + m) / 2, 2) },
        ...{ rotation: expect.closeTo(-0.4 * m, 3), rabi: near(-1) },
      })),
    );
  });

  const gas = { potential: "x^2", nonlinearity: "2*density^2" };
  const time = { end: 0.05, step: 0.01 };
  test.each([
    { task: "ground-state", axes: space, ...gas, interaction: 5, dipolar: { strength: 0.5 } },
    {
      task: "ground-state",
      axes: mixture,
      ...gas,
      interaction: [
        [3, 1],
        [1, 2],
      ],
      populations: [2, 3],
      starts: 0,
    },
    { task: "ground-state", axes: line, particles: { count: 2, trap: "x^2" }, potential: "x1*x2/2" },
    {
      ...{ task: "evolve", axes: { ...mixture, y: plane.y }, ...gas, interaction: matrix, rabi: matrix, rotation: "t" },
      ...{ initial: "(1 + s)*(x + i*y)*exp(-x^2 - y^2)", time },
    },
  ])("add up to the parts that the solver of $task finds", async (file) => {
    const { energies, termEnergies } = await resultOf(file);
    expect(Object.keys(termEnergies)).toEqual(Object.keys(TERMS).filter((name) => name === "kinetic" || name in file));
    for (const [part, value] of Object.entries(energies)) expect(sumOf(termEnergies, part)).toEqual(near(value));
  });
});
