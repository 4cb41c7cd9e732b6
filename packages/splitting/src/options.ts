import {
  type Expression,
  type Field,
  InputError,
  isComplex,
  leavesOf,
  type RunOptions,
  requireOptions,
  requirePositive,
} from "@sem/core";
import type { DensityTerms, SplitOperator } from "@sem/direct";
import { checkDensityTerms } from "@sem/direct/internal";
import { type Scheme, type SchemeName, splittingScheme } from "./schemes.js";

/** Dissipation: i ∂ψ/∂t = (1 − iγ)(H − μ)ψ. */
export interface Damping {
  /** γ, above 0. */
  readonly rate: number;
  /** μ. Without it the norm is kept, by i ∂ψ/∂t = Hψ − iγ(H − ⟨H⟩)ψ. */
  readonly chemicalPotential?: number;
}

/** Options of {@link evolve}. A `nonlocal` term, like the coupling of H, follows the time if `operatorSum` made it. */
export interface EvolveOptions extends RunOptions, DensityTerms {
  /** The time to reach, which may lie before `start`. */
  readonly end: number;
  /** The time at which ψ is given (0). */
  readonly start?: number;
  /** The longest step. Without `tolerance`, the time between two stops is cut into equal steps. */
  readonly step?: number;
  /** Asks for adaptive steps, whose estimated errors, relative to ‖ψ‖, add up to no more than this. */
  readonly tolerance?: number;
  /** A name or a table (`blanes-moan4`; with damping `strang`). With nothing to split every scheme is `exact`. */
  readonly scheme?: SchemeName | "exact" | Scheme;
  /** The M of `qhop` and `magnus2` (3). */
  readonly nodes?: number;
  /** A real potential that is added to H. It may use `variable("t")`. */
  readonly drive?: Expression;
  /** A real W that adds −iW to H, and so absorbs where it is positive. It may use `variable("t")`. */
  readonly absorber?: Expression;
  /** Dissipation. */
  readonly damping?: Damping;
  /** The times at which to stop and call `observe`, in order. Each is hit exactly. */
  readonly times?: readonly number[];
  /** Is given ψ at each of `times`, and must leave it as it is. The run waits for it. */
  readonly observe?: (psi: Field, time: number) => unknown;
  /** The same at up to 7 times on the way that change no step. ψ may then lack the last flow of its step. */
  readonly glance?: (psi: Field, time: number) => unknown;
  /** A complex field to work in. With it a blow-up leaves the last finite state in ψ. `observe` may use it too. */
  readonly spare?: Field;
}

/** What decides how an evolution is stepped. */
export type SteppingOptions = Pick<
  EvolveOptions,
  "start" | "end" | "tolerance" | "scheme" | "nodes" | "absorber" | "damping"
>;

/** The scheme that the options ask for, or the default. */
export function schemeOf({ scheme, damping }: SteppingOptions): SchemeName | Scheme {
  if (scheme !== undefined && scheme !== "exact") return scheme;
  return damping ? "strang" : "blanes-moan4";
}

/** Checks how the steps are to be taken, and gives the real full-size arrays that {@link evolve} needs beside ψ and H. */
export function evolveArrays(
  options: SteppingOptions,
  has: {
    /** Whether H has a coupling (false). */
    readonly coupling?: boolean;
    /** Whether there is a nonlocal term (false). */
    readonly nonlocal?: boolean;
  } = {},
): number {
  const { start = 0, end, tolerance, absorber, damping } = options;
  const { a, b } = splittingScheme(schemeOf(options), options.nodes);
  if (tolerance !== undefined && !(tolerance > 0 && tolerance < 1)) {
    throw new InputError("tolerance", `is ${tolerance}; use a number between 0 and 1, such as 1e-6.`);
  }
  if (end < start && (damping || absorber !== undefined)) {
    throw new InputError("end", "lies before the start, and damping or absorption would amplify; run forward.");
  }
  if (damping && [...a, ...b].some((share) => share < 0)) {
    throw new InputError("scheme", "takes steps backward, in which damping would amplify; use strang or qhop.");
  }
  const density = has.nonlocal ? 2 : Number(damping !== undefined);
  return density + (has.coupling ? 6 : 0) + (tolerance === undefined ? 0 : 4);
}

/** Throws unless the arguments of `evolve` are of the right kinds. */
export function checkArguments(H: SplitOperator, psi: Field, options: EvolveOptions): void {
  const { drive = 0, absorber = 0, nonlocal, times = [], observe } = options;
  if (!H?.separable)
    throw new InputError("H", "has no separable part; build it with hamiltonian() or splitOperator().");
  if (H.coupling && !Number.isFinite(H.coupling.normBound)) {
    throw new InputError("H", "has a coupling without a finite normBound, which its time steps need; give it one.");
  }
  const { backend, shape, precision } = H.grid;
  const fits = (field: Field): boolean =>
    field?.backend === backend && field.precision === precision && `${field.shape}` === `${shape}` && field.complex;
  if (!fits(psi)) {
    throw new InputError("psi", "is not a complex field of this grid; make it with sample(…, { complex: true }).");
  }
  if (options.spare !== undefined && (!fits(options.spare) || options.spare === psi)) {
    throw new InputError("spare", "is not a second complex field of this grid; make it with field({ complex: true }).");
  }
  checkDensityTerms(options, ["t"], H.separable);
  if (nonlocal !== undefined && (nonlocal?.grid !== H.grid || nonlocal.complex)) {
    throw new InputError("nonlocal", "is not a real operator on the grid of H; build it on that grid.");
  }
  for (const [key, potential] of Object.entries({ drive, absorber })) checkPotential(key, potential);
  if (options.damping !== undefined) checkDamping(options.damping, options.absorber !== undefined);
  if (!Array.isArray(times) || (times.length > 0 ? typeof observe !== "function" : observe !== undefined)) {
    throw new InputError("times", "and observe go together; give a list of times and a function, or neither.");
  }
  const has = { coupling: H.coupling !== undefined, nonlocal: nonlocal !== undefined };
  const arrays = evolveArrays(options, has);
  if (arrays > 0) backend.requireMemory(H.grid, arrays, "Time stepping");
}

function checkPotential(key: string, potential: Expression): void {
  if (typeof potential !== "number" && typeof potential !== "object") {
    throw new InputError(key, `is a ${typeof potential}; give an expression, such as parseFormula() makes.`);
  }
  const stray = leavesOf(potential).find((leaf) => leaf.kind === "variable" && leaf.name !== "t");
  if (stray || isComplex(potential)) {
    throw new InputError(key, "is complex or has a variable other than t; give a real function of t and position.");
  }
}

function checkDamping(damping: Damping, absorbs: boolean): void {
  requireOptions(damping, ["rate", "chemicalPotential"], "damping");
  requirePositive("damping.rate", damping.rate);
  const { chemicalPotential } = damping;
  if (chemicalPotential === undefined ? !absorbs : Number.isFinite(chemicalPotential)) return;
  const cause = chemicalPotential === undefined ? "missing, so the absorbed norm would be put back" : chemicalPotential;
  throw new InputError("damping.chemicalPotential", `is ${cause}; give a finite number.`);
}
