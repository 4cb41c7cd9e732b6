import type { EigenStep } from "@sem/eig";

/** What `eigenstates` adds to its result. */
export interface EigenstatesValues {
  /** For `eigenstates`: the eigenvalues, ascending and counted with multiplicity. */
  readonly eigenvalues: readonly number[];
  /** For `eigenstates`: the relative residual of each state. */
  readonly residuals: readonly number[];
  /** For `eigenstates` with a `method`: the eigenvalues, and the solves on this grid, at the start and after each iteration. */
  readonly trace?: readonly EigenStep[];
  /** For `eigenstates` with `observables`: what was measured of each state. */
  readonly states?: readonly {
    /** The parts of its energy by name. */
    readonly energies: Readonly<Record<string, number>>;
    /** The energy of each term of H, by the key that gives the term. */
    readonly termEnergies?: Readonly<Record<string, number>>;
    /** Its observables by name. */
    readonly observables: Readonly<Record<string, number>>;
  }[];
}
