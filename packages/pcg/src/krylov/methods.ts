import { StabilizedBiconjugateGradients } from "./bicgstab.js";
import { ConjugateGradients } from "./conjugate-gradients.js";
import { FlexibleGmres } from "./gmres.js";
import { MinimalResidual } from "./minimal-residual.js";
import type { System } from "./system.js";
import type { Recurrence } from "./types.js";

/** What the solver needs to know of a Krylov method. `restart` is the length of the basis of GMRES. */
export interface KrylovMethod {
  /** Whether it needs a self-adjoint operator. */
  readonly selfAdjoint: boolean;
  /** Whether it preconditions another field than the residual. */
  readonly ownInput: boolean;
  /** What to suspect if the residual stagnates above rounding. */
  readonly stagnation: string;
  /** Its work arrays. A preconditioner without a remainder takes one more. */
  arrays(restart: number): number;
  recurrence(system: System, restart: number): Recurrence;
}

const SYMMETRIC = {
  selfAdjoint: true,
  stagnation: "The operator may be singular or not self-adjoint, or the preconditioner may not fit it; check both.",
} as const;

/** The methods, by the name of their function. */
export const METHODS = {
  pcg: { ...SYMMETRIC, ownInput: false, arrays: () => 4, recurrence: (system) => new ConjugateGradients(system) },
  minres: { ...SYMMETRIC, ownInput: true, arrays: () => 6, recurrence: (system) => new MinimalResidual(system) },
  gmres: {
    selfAdjoint: false,
    ownInput: true,
    stagnation: "The operator may be singular. If it is not, raise restart, or improve the preconditioner.",
    arrays: (restart) => 2 * restart + 3,
    recurrence: (system, restart) => new FlexibleGmres(system, restart),
  },
  bicgstab: {
    selfAdjoint: false,
    ownInput: true,
    stagnation: "The operator may be singular. If it is not, use gmres, or improve the preconditioner.",
    arrays: () => 6,
    recurrence: (system) => new StabilizedBiconjugateGradients(system),
  },
} as const satisfies Readonly<Record<string, KrylovMethod>>;
