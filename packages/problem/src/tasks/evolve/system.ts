import { type Expression, type Grid, mul, type Scope } from "@sem/core";
import type { OperatorSum } from "@sem/direct";
import { type Hamiltonian, hamiltonian } from "@sem/schrodinger";
import type { Setting } from "../../domain/setting.js";
import type { ValuesOf } from "../../file/schema.js";
import { atTime, driveOf, partsOf, usesTime } from "../../formulas/time.js";
import { GridOperators, sumArrays } from "../../hamiltonian/grid-operators.js";
import {
  describePart,
  GAS_PARTS,
  type HamiltonianPlan,
  isLinear,
  planHamiltonian,
  termKeys,
} from "../../hamiltonian/plan.js";
import { POPULATION_KEYS, planPopulations } from "../../hamiltonian/populations.js";
import { isSeparable } from "../../hamiltonian/separability.js";

/** The keys of H, and of the populations of its ground state. */
export const SYSTEM_KEYS = { ...termKeys(GAS_PARTS), ...POPULATION_KEYS } as const;

/** An H that may depend on the time, and may absorb. */
export interface SystemPlan extends HamiltonianPlan {
  /** The real part of the potential at t = 0. */
  readonly initialPotential: Expression;
  /** Whether that is a sum of terms in one coordinate each. */
  readonly separable: boolean;
  /** What the real part of the potential gains after t = 0. */
  readonly drive?: Expression;
  /** Minus its imaginary part. */
  readonly absorber?: Expression;
  /** Those of its ground state. */
  readonly populations?: readonly number[];
  /** Whether any real term depends on the time. */
  readonly changes: boolean;
  /** The real full-size arrays that its operators hold. */
  readonly arrays: number;
}

/** An H on a grid. */
export interface System {
  /** Its linear terms. The potential is that of t = 0. */
  readonly H: Hamiltonian;
  /** The coupling of `H`. */
  readonly coupling?: OperatorSum;
  readonly nonlocal?: OperatorSum;
  /** The summands of those two. */
  readonly operators: GridOperators;
}

/** Checks the keys of H. */
export function planSystem(
  file: ValuesOf<typeof SYSTEM_KEYS> & { readonly nonlinearity?: unknown },
  setting: Setting,
): SystemPlan {
  // A quench removes a term by setting it to 0.
  const given = file.nonlinearity === 0 ? { ...file, nonlinearity: undefined } : file;
  const plan = planHamiltonian(GAS_PARTS, given, setting, { complexPotential: true });
  const { coupling, interaction, nonlinearity = 0, nonlocal } = plan;
  const [real, imaginary] = partsOf(plan.potential);
  const initialPotential = atTime(real, 0);
  const factors = [...coupling, ...nonlocal].map(({ factor }) => factor);
  const separable = isSeparable(initialPotential, setting);
  return {
    ...{ ...plan, initialPotential, separable, drive: driveOf(real) },
    absorber: imaginary === 0 ? undefined : mul(-1, imaginary),
    populations: planPopulations(file, plan, setting),
    changes: [real, interaction, nonlinearity, ...factors].some(usesTime),
    arrays: Number(!separable) + sumArrays(coupling, 2) + sumArrays(nonlocal, 1),
  };
}

/** Why H has to be split, as far as the file shows it. */
export function causeToSplit(plan: SystemPlan): string | undefined {
  if (plan.changes) return "H depends on t";
  if (!isLinear(plan)) return "there is an interaction";
  if (plan.absorber !== undefined) return "the potential is complex";
  return plan.coupling.length > 0 ? `there is ${describePart("coupling")}` : undefined;
}

/** Builds H with `separable` as the part to diagonalize, or with the best part. All of it is given to the scope. */
export async function buildSystem(
  grid: Grid,
  plan: SystemPlan,
  separable: Expression | undefined,
  scope: Pick<Scope, "own">,
): Promise<System> {
  const { kinetic, initialPotential: potential } = plan;
  const operators = new GridOperators(grid, scope);
  const coupling = operators.sum(plan.coupling);
  const H = scope.own(await hamiltonian(grid, { kinetic, potential, separable, coupling, evolving: true }));
  await H.separable.diagonalize();
  return { H, coupling, nonlocal: operators.sum(plan.nonlocal), operators };
}
