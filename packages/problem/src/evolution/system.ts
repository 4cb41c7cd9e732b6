import { type Expression, type Grid, mul, type Scope } from "@sem/core";
import type { OperatorSum } from "@sem/direct";
import { type Hamiltonian, hamiltonian } from "@sem/schrodinger";
import type { ValuesOf } from "../file/schema.js";
import { isSeparable, OPERATOR_KEYS, type PotentialPlan, planPotential } from "../operator.js";
import type { Setting } from "../tasks/task.js";
import { COUPLING_KEYS, type Couplings, planCouplings } from "../terms/coupling.js";
import { GAS_KEYS, type GasPlan, isLinear, planGas } from "../terms/gas.js";
import { buildTerms, termArrays } from "../terms/term.js";
import { atTime, driveOf, partsOf, usesTime } from "./drive.js";

/** The keys of H. */
export const SYSTEM_KEYS = { ...OPERATOR_KEYS, ...COUPLING_KEYS, ...GAS_KEYS } as const;

/** Those of them that may use the time. */
export const TIMED_KEYS = ["potential", "interaction", "nonlinearity", "dipolar", "rotation", "rabi"] as const;

/** An H whose keys have been checked. */
export interface SystemPlan {
  /** The real part of the potential at t = 0, and the kinetic term. */
  readonly operator: PotentialPlan;
  /** Whether that potential is a sum of terms in one coordinate each. */
  readonly separable: boolean;
  /** What the real part of the potential gains after t = 0. */
  readonly drive?: Expression;
  /** Minus its imaginary part. */
  readonly absorber?: Expression;
  readonly couplings: Couplings;
  readonly gas: GasPlan;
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
}

/** Checks the keys of H. */
export function planSystem(file: ValuesOf<typeof SYSTEM_KEYS>, setting: Setting): SystemPlan {
  const written = planPotential(file, setting, { time: true });
  const [real, imaginary] = partsOf(written.potential);
  const potential = atTime(real, 0);
  const couplings = planCouplings(file, setting);
  const gas = planGas(file.nonlinearity === 0 ? { ...file, nonlinearity: undefined } : file, setting);
  const factors = [...couplings.terms, ...gas.nonlocal].map(({ factor }) => factor);
  const separable = isSeparable(potential, setting);
  return {
    ...{ operator: { ...written, potential }, separable, couplings, gas, drive: driveOf(real) },
    absorber: imaginary === 0 ? undefined : mul(-1, imaginary),
    changes: [real, gas.interaction, gas.nonlinearity ?? 0, ...factors].some(usesTime),
    arrays: Number(!separable) + termArrays(couplings.terms, 2) + termArrays(gas.nonlocal, 1),
  };
}

/** Why H has to be split, as far as the file shows it. */
export function causeToSplit({ changes, absorber, couplings, gas }: SystemPlan): string | undefined {
  if (changes) return "H depends on t";
  if (!isLinear(gas)) return "there is an interaction";
  if (absorber !== undefined) return "the potential is complex";
  return couplings.terms.length > 0 ? "there is a rotation or a Rabi coupling" : undefined;
}

/** Builds H with `separable` as the part to diagonalize, or with the best part. All of it is given to the scope. */
export async function buildSystem(
  grid: Grid,
  { operator, couplings, gas }: SystemPlan,
  separable: Expression | undefined,
  scope: Pick<Scope, "own">,
): Promise<System> {
  const coupling = buildTerms(grid, couplings.terms, scope);
  const H = scope.own(await hamiltonian(grid, { ...operator, separable, coupling, evolving: true }));
  await H.separable.diagonalize();
  return { H, coupling, nonlocal: buildTerms(grid, gas.nonlocal, scope) };
}
