import {
  along,
  type Convergence,
  call,
  type Expression,
  type Field,
  InputError,
  mul,
  type SolverOptions,
} from "@sem/core";
import { type Eigenstates, lowestStates } from "@sem/eig";
import { lowestStatesArrays } from "@sem/eig/internal";
import { type GroundState, groundState, vortexFactor } from "@sem/gpe";
import { groundStateArrays } from "@sem/gpe/internal";
import type { Context } from "../../contract/context.js";
import type { Setting } from "../../domain/setting.js";
import { atTime, numberAt } from "../../formulas/time.js";
import { isGeneralGas } from "../../hamiltonian/plan.js";
import { iterate } from "../../iteration/iterate.js";
import { localMinimumWarning } from "../../iteration/local-minimum.js";
import type { Imprint, Search } from "./initial.js";
import type { System } from "./system.js";

/** Levels closer than this share of their height above the potential's floor count as one. */
const DEGENERATE = { f64: 1e-7, f32: 1e-4 } as const;

/** The state at t = 0, before any imprint. */
export interface Start {
  /** Its values: a formula, or a field. */
  readonly values: Expression;
  /** How the search for it ended, and the λ with which it turns as exp(−iλt). Each component may have its own. */
  readonly found?: Convergence & { readonly level: Expression };
}

/** An excited state is found together with the next, to see whether they share a level. */
const statesFor = (eigenstate: number, unknowns: number): number =>
  Math.min(eigenstate && eigenstate + 1, unknowns - 1) + 1;

/** The real full-size arrays of a search at its peak, beside those of its H, and those of the state that stays. */
export function searchArrays({ system, eigenstate }: Search, setting: Setting): { peak: number; kept: number } {
  const complex = system.coupling.some((term) => term.complex);
  const separable = system.separable && system.coupling.length === 0;
  const kept = complex ? 2 : 1;
  if (eigenstate !== undefined) {
    return { peak: kept * lowestStatesArrays({ count: statesFor(eigenstate, setting.unknowns), separable }), kept };
  }
  const general = isGeneralGas(system, setting);
  return {
    peak: groundStateArrays({ interaction: numberAt(system.interaction, 0), general, complex, separable }),
    kept,
  };
}

/** The ground state or an eigenstate of H at t = 0. Its field is given to the scope. */
export async function findStart(
  { H, nonlocal }: System,
  { system, eigenstate, starts, seed }: Search,
  iteration: SolverOptions,
  context: Context,
): Promise<Start> {
  const { grid, scope, warnings } = context;
  const stage = { name: "initial", H, whole: true };
  if (eigenstate === undefined) {
    const terms = {
      ...{ interaction: numberAt(system.interaction, 0), rotationHint: numberAt(system.rotation, 0) },
      ...{ nonlocal, populations: system.populations },
      nonlinearity: system.nonlinearity === undefined ? undefined : atTime(system.nonlinearity, 0),
    };
    const found = scope.own(
      await iterate<GroundState>(context, {
        ...stage,
        key: "state",
        run: (control) => groundState(H, { ...terms, starts, seed, ...iteration, ...control }),
      }),
    );
    warnings.push(...localMinimumWarning(found.trials, terms.rotationHint !== 0));
    const { chemicalPotential, chemicalPotentials: levels } = found;
    const axis = grid.axes.findIndex(({ discrete }) => discrete);
    return {
      values: found.state,
      found: { ...found, level: levels ? along(axis, Float64Array.from(levels)) : chemicalPotential },
    };
  }
  const options = { count: statesFor(eigenstate, grid.size), ...iteration };
  const found = scope.own(
    await iterate<Eigenstates>(context, {
      ...stage,
      key: "states",
      run: (control) => lowestStates(H, { ...options, ...control }),
    }),
  );
  const level = found.values[eigenstate];
  const near = DEGENERATE[grid.precision] * Math.abs(level - H.potentialMinimum);
  if (found.values.some((other, k) => k !== eigenstate && Math.abs(other - level) <= near)) {
    warnings.push(
      `initial.eigenstate: ${eigenstate} shares its level with another state, so it is an arbitrary mixture of them; ` +
        "break the symmetry a little, or give a formula.",
    );
  }
  for (const [k, state] of found.states.entries()) if (k !== eigenstate) state.dispose();
  return { values: found.states[eigenstate], found: { ...found, level } };
}

/** A new complex field that holds the start, with the imprint and the norm that it had without. It is given to the scope. */
export async function sampleStart(
  { values }: Start,
  imprint: Imprint | undefined,
  { grid, scope }: Context,
): Promise<Field> {
  const psi = scope.own(await grid.sample(values, { key: "initial", complex: true }));
  const norm = await grid.norm(psi);
  if (!(norm > 0 && norm < Infinity)) {
    const cause = norm === 0 ? "is zero at every node" : "is too large to have a norm";
    throw new InputError(
      "initial",
      `${cause} (in ${grid.precision}); give a state that lies in the box, of norm near 1.`,
    );
  }
  if (!imprint) return psi;
  const { vortices, core, phase = 0 } = imprint;
  await grid.requireFinite(phase, "initial.phase");
  grid.assign(psi, mul(psi, vortexFactor(grid, vortices, core), turn(phase)));
  if (vortices.length > 0) grid.assign(psi, mul(psi, norm / (await grid.norm(psi))));
  return psi;
}

/** exp(−iλt) times the state that was found. */
export function stationary({ values, found }: Start, time: number): Expression {
  const level = found?.level ?? 0;
  return mul(turn(typeof level === "number" ? -level * time : mul(-time, level)), values);
}

function turn(angle: Expression): Expression {
  return call("complex", call("cos", angle), call("sin", angle));
}
