import type { Precision, Seconds } from "@sem/core";
import type { EigenStep } from "@sem/eig";
import type { Vortex } from "@sem/gpe";
import type { PrecisionStage } from "@sem/pcg";
import type { View } from "@sem/schrodinger";

/** The distance of a solution from `exact`. Where `exact` is zero at every node, `l2` and `nodal` are absolute. */
export interface SolutionError {
  /** Relative, in the quadrature norm. */
  readonly l2: number;
  /** Relative, in the ℓ² norm over the nodes. */
  readonly nodal: number;
  /** The largest absolute difference at a node. */
  readonly max: number;
}

/** The work on one grid of a multilevel run. */
export interface Level {
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** Iterations taken on it. */
  readonly iterations: number;
  /** Applications of a function of the separable operator on it. */
  readonly solves: number;
}

/** The state of an evolution at one time. */
export interface Sample {
  /** The time. */
  readonly time: number;
  /** For a phase field: ∫ φ. */
  readonly mass?: number;
  /** ‖ψ‖, or ‖φ‖. */
  readonly norm: number;
  /** The energy. */
  readonly energy: number;
  /** With `observables`: their values, by name. */
  readonly observables?: Readonly<Record<string, number>>;
}

/** A file that a run has read. */
export interface InputFile {
  /** Its path from the folder of the problem file. */
  readonly file: string;
  /** Its length. */
  readonly bytes: number;
  /** `sha256:` and the hash of its content. Past 64 MiB it is `sha256-blocks:` and the hash of those of such blocks. */
  readonly digest: string;
}

/** What a run found, as plain data: the object that `sem run --json` prints. */
export interface Result {
  /** The task that ran. */
  readonly task: string;
  /** The name of the backend that ran it. */
  readonly backend: string;
  /** The processes that the backend spreads its fields over, if it does. */
  readonly ranks?: number;
  /** The precision of its fields, or `mixed` for f64 fields with the transforms in f32. */
  readonly precision: Precision | "mixed";
  /** The number of unknowns along each axis. */
  readonly shape: readonly number[];
  /** The number of unknowns. */
  readonly unknowns: number;
  /** Whether the tolerance or the end time was reached. If not, the other values are those of the last iterate. */
  readonly converged: boolean;
  /** Why it did not converge, and what to try. Absent when it did. */
  readonly reason?: string;
  /** What the user should know before trusting the result. */
  readonly warnings: readonly string[];
  /** Applications of a function of the separable operator, counted per vector. */
  readonly solves: number;
  /** Iterations taken; 0 for a direct method. Like `residual` and `tolerance`, it is absent from steps in time. */
  readonly iterations?: number;
  /** The relative residual, computed afresh; for several states, the largest. */
  readonly residual?: number;
  /** The relative residual that was aimed for. */
  readonly tolerance?: number;
  /** Where the time went. */
  readonly seconds: Seconds;
  /** The files that were read, if any. */
  readonly inputs?: readonly InputFile[];
  /** With `seed`: its value. */
  readonly seed?: number;
  /** Whether the run went on from a checkpoint. Absent if it did not. */
  readonly resumed?: boolean;
  /** With `exact`: the distance from it. */
  readonly error?: SolutionError;
  /** With `probes`: the solution at each point, by name. A complex value is `[real, imaginary]`. */
  readonly probes?: Readonly<Record<string, number | readonly [number, number]>>;
  /** With `gradients`: the derivatives of the solution along the axes at each point, by name. */
  readonly gradients?: Readonly<Record<string, readonly (number | readonly [number, number])[]>>;
  /** For `solve`: the share of the nodes at which `residual` was computed; below 1 for a large direct solve. */
  readonly checked?: number;
  /** For `eigenstates`: the eigenvalues, ascending and counted with multiplicity. */
  readonly eigenvalues?: readonly number[];
  /** For `eigenstates`: the relative residual of each state. */
  readonly residuals?: readonly number[];
  /** For `eigenstates` with a `method`: the eigenvalues, and the solves on this grid, at the start and after each iteration. */
  readonly trace?: readonly EigenStep[];
  /** For `ground-state` and steps in time: the energy of the final state. */
  readonly energy?: number;
  /** With `energy`: its terms by name, such as `kinetic`, `potential` and `interaction`. They add up to it. */
  readonly energies?: Readonly<Record<string, number>>;
  /** With `observables`: their values in the final state, by name. */
  readonly observables?: Readonly<Record<string, number>>;
  /** For `ground-state`: ⟨ψ, Hψ⟩. */
  readonly chemicalPotential?: number;
  /** With `populations`: the chemical potential of each component. */
  readonly chemicalPotentials?: readonly number[];
  /** With components: ∫ |ψⱼ|² of each. */
  readonly populations?: readonly number[];
  /** For `ground-state` with `rotation`: the vortices within the cloud. */
  readonly vortices?: readonly Vortex[];
  /** For `ground-state`, if several starts were tried: the energy that each reached. */
  readonly trials?: readonly number[];
  /** With `excitations`: the Bogoliubov–de Gennes frequencies, ascending. */
  readonly excitations?: readonly number[];
  /** For `eigenstates` with `observables`: what was measured of each state. */
  readonly states?: readonly {
    /** The terms of its energy by name. */
    readonly energies: Readonly<Record<string, number>>;
    /** Its observables by name. */
    readonly observables: Readonly<Record<string, number>>;
  }[];
  /** For steps in time: the relative change of what the equation conserves. A key is absent if it does not conserve that. */
  readonly drift?: {
    /** Of the mass of a phase field. */
    readonly mass?: number;
    /** Of the norm. */
    readonly norm?: number;
    /** Of the energy. */
    readonly energy?: number;
  };
  /** With `time.tolerance`: the steps that were taken again, shorter. */
  readonly rejectedSteps?: number;
  /** With `accuracy`: the grid that was chosen, and how far its result can be trusted. */
  readonly accuracy?: {
    /** An estimate from above of the relative error that the grid causes. */
    readonly estimate: number;
    /** The axes, as a problem file would give them. */
    readonly axes: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  };
  /** For steps in time: the time that was reached. */
  readonly time?: number;
  /** For steps in time: the steps taken. */
  readonly steps?: number;
  /** For `cahn-hilliard` and `allen-cahn`: ∫ φ at the end. */
  readonly mass?: number;
  /** For steps in time: ‖ψ‖ or ‖φ‖ at the end. */
  readonly norm?: number;
  /** With `time.samples`: the state at the start and at each sample. */
  readonly series?: readonly Sample[];
  /** With `views`: the slices and densities, by name. */
  readonly views?: Readonly<Record<string, View<readonly number[]>>>;
  /** With `coarse`: the work on each grid, from the coarsest to the problem's own. */
  readonly levels?: readonly Level[];
  /** For `solve` by conjugate gradients: estimates of the least and greatest preconditioned eigenvalue. */
  readonly spectrum?: readonly [number, number];
  /** For `solve` by `amp-pcg`: the formats that it went through. */
  readonly stages?: readonly PrecisionStage[];
}
