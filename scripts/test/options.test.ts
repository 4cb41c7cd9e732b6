import { evolvePhase } from "@sem/cahn-hilliard";
import { grid, InputError, variable } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable, splitOperator } from "@sem/direct";
import { lowestStates } from "@sem/eig";
import { parseFormula } from "@sem/formula";
import { fourier } from "@sem/fourier";
import { dipolar, excitations, groundState } from "@sem/gpe";
import { hermite } from "@sem/hermite";
import { native } from "@sem/native";
import { minres, pcg, preparePcg, prepareProjection } from "@sem/pcg";
import { poisson } from "@sem/poisson";
import { parseProblem, runProblem } from "@sem/problem";
import { qk } from "@sem/qk";
import { nonlinearEigenstate, solveNonlinear } from "@sem/quasi-newton";
import { density, exchange, hamiltonian, manyBody, observables, slice, solve, trust } from "@sem/schrodinger";
import { evolve } from "@sem/splitting";
import { trappedGas } from "@sem/units";
import { wasm } from "@sem/wasm";
import { expect, test } from "vitest";

const backend = await cpuReference();
const x = qk({ range: [-6, 6], degree: 4, cells: 3 });
const space = grid(backend, { x });
const H = await hamiltonian(space, { potential: "x^2" });
const [u, v, psi] = await Promise.all([false, false, true].map((complex) => space.sample(1, { complex })));
const operator = await poisson(space);

// biome-ignore format: a table
const CALLS = [
  [qk], [hermite], [fourier], [native], [wasm], [trappedGas], [parseFormula, "1"], [parseProblem, ""],
  [grid, backend, { x }], [runProblem, backend, {}], [manyBody, { x }], [separable, space], [hamiltonian, space],
  [poisson, space], [dipolar, space], [observables, space, {}], [slice, space, u], [density, space, u],
  [evolvePhase, space, u], [splitOperator, H.separable], [lowestStates, H], [groundState, H], [exchange, H],
  [preparePcg, H], [prepareProjection, H], [solve, H, 1], [trust, H, u], [excitations, H, u], [evolve, H, psi],
  [solveNonlinear, H, u], [nonlinearEigenstate, H, u], [pcg, H, u, v], [minres, H, u, v],
  [space.field.bind(space)], [space.sample.bind(space), 1], [space.kernel.bind(space)], [H.separable.apply.bind(H.separable), u, v],
  [backend.product.bind(backend), space], [backend.transform.bind(backend), space], [backend.kernel.bind(backend), space],
  [operator.solve.bind(operator), 1], [H.separable.solve.bind(H.separable), u, v],
];

async function refusal(call) {
  const error = await (async () => call())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

test.each(CALLS.map(([call, ...args]) => [call.name, call, args]))(
  "%s refuses an unknown option, and options that are no map",
  async (_, call, args) => {
    expect(await refusal(() => call(...args, { beta: 10 }))).toMatch(/^beta: is not an option; use \w+/);
    expect(await refusal(() => call(...args, "x^2"))).toMatch(/^options: is not a map of options; give one with/);
  },
);

test("so do the maps within options", async () => {
  const calls = {
    damping: () => evolve(H, psi, { end: 1, step: 0.5, damping: { rate: 1, mu: 2 } }),
    flow: () => groundState(H, { method: "h1-flow", flow: { mu: 2 } }),
    inverse: () => lowestStates(H, { inverse: { mu: 2 } }),
    "pair.coulomb": () => manyBody({ x }, { count: 2, pair: { coulomb: { softening: 1, mu: 2 } } }),
  };
  for (const [key, call] of Object.entries(calls)) expect(await refusal(call)).toContain(`${key}.mu: is not an option`);
});

test("a term that belongs to another call is refused", async () => {
  expect(await refusal(() => groundState(H, { interaction: 1, rotation: 0.8 }))).toMatch(/^rotation: is not an option/);
  expect(await refusal(() => runProblem(backend, {}, { checkpoint: {} }))).toMatch(/^checkpoint: .* checkpoints,/);
  expect(await refusal(() => H.separable.exponential(psi, psi, { imag: -1 }))).toMatch(/^imag: .*imaginary/);
});

test("an option that is undefined counts as absent", async () => {
  const found = await solveNonlinear(H, v, { nonlinearity: variable("u"), source: 1, beta: undefined });
  expect(found.converged).toBe(true);
});

test("a formula where an expression is due is named as such", async () => {
  expect(await refusal(() => groundState(H, { nonlinearity: "density^2" }))).toMatch(/is a string; .*parseFormula/);
});
