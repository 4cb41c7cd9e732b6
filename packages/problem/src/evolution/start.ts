import { type Convergence, call, type Expression, type Field, InputError, mul, type SolverOptions } from "@sem/core";
import { lowestStates } from "@sem/eig";
import { groundState } from "@sem/gpe";
import type { Hamiltonian } from "@sem/schrodinger";
import type { Context } from "../tasks/task.js";

/** The state at t = 0. */
export interface Start {
  /** Its values: a formula, or a real field. */
  readonly values: Expression;
  /** For a ground state, how the search for it ended, and the λ with which it turns as exp(−iλt). */
  readonly ground?: Convergence & { readonly level: number };
}

/** The ground state of H. Its field is given to the scope. */
export async function groundStart(
  H: Hamiltonian,
  interaction: number,
  iteration: SolverOptions,
  { scope, control }: Context,
): Promise<Start> {
  if (interaction !== 0) {
    const gas = scope.own(await groundState(H, { interaction, ...iteration, ...control }));
    return { values: gas.state, ground: { ...gas, level: gas.chemicalPotential } };
  }
  const found = scope.own(await lowestStates(H, { ...iteration, ...control }));
  return { values: found.states[0], ground: { ...found, level: found.values[0] } };
}

/** A new complex field that holds the start. It is given to the scope. */
export async function sampleStart({ values }: Start, { grid, scope }: Context): Promise<Field> {
  const psi = scope.own(await grid.sample(values, { key: "initial", complex: true }));
  const norm = await grid.norm(psi);
  if (norm > 0 && norm < Infinity) return psi;
  const cause = norm === 0 ? "is zero at every node" : "is too large to have a norm";
  throw new InputError(
    "initial",
    `${cause} (in ${grid.precision}); give a state that lies in the box, of norm near 1.`,
  );
}

/** exp(−iλt) times the ground state. */
export function stationary({ values, ground }: Start, time: number): Expression {
  const angle = -(ground?.level ?? 0) * time;
  return mul(call("complex", Math.cos(angle), Math.sin(angle)), values);
}
