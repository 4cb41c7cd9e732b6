import type { Convergence, Field, Grid, Owned, SolverOptions, Space } from "@sem/core";
import type { FlowOptions } from "../descent/method.js";
import type { LinearOptions } from "../state/linear-part.js";
import type { GasTerms } from "../terms/repulsion.js";
import type { InitialState } from "./starts.js";

/** Options of {@link groundState}. The default tolerance is 1e-9 in f64 and 1e-4 in f32, or what rounding allows. */
export interface GroundStateOptions<S extends Space = Grid> extends SolverOptions, GasTerms<S>, LinearOptions {
  /** The algorithm (`riemannian-cg`). The two flows are Liu and Zhang's, and take many more solves. */
  readonly method?: "riemannian-cg" | "h1-flow" | "au-flow";
  /** Where to start, in any normalization. By default it is chosen. */
  readonly initial?: InitialState;
  /** How many spoilt copies of the start to try. The default is 6 for a gas with a coupling or components and no `initial`, and otherwise 0. */
  readonly starts?: number;
  /** Chooses how they are spoilt (0). */
  readonly seed?: number;
  /** The Ω by which `starts` are given vortices, if a coupling of your own rotates. It does not change H (that of H). */
  readonly rotationHint?: number;
  /** The parameters of a flow. */
  readonly flow?: FlowOptions;
}

/** A state of least energy at unit norm. `dispose` frees it. */
export interface GroundState extends Convergence, Owned, Disposable {
  /** ψ, of unit norm. It is real and positive for a Hamiltonian without a coupling. */
  readonly state: Field;
  /** ∫ κ|∇ψ|² + V|ψ|² + (β/2)|ψ|⁴. */
  readonly energy: number;
  /** The terms of the energy by name: `kinetic`, `potential`, `interaction`, and any `coupling`. Without a separable part: `linear` and `interaction`. */
  readonly energies: Readonly<Record<string, number>>;
  /** μ = ⟨ψ, (H + β|ψ|²)ψ⟩. The residual is ‖(H + β|ψ|² − μ)ψ‖ over the scale of μ. */
  readonly chemicalPotential: number;
  /** With `populations`: the μ of each component. `chemicalPotential` is their mean over the atoms. */
  readonly chemicalPotentials?: readonly number[];
  /** If several starts were tried: the energy that each reached. The state may then be only a local minimum. */
  readonly trials?: readonly number[];
  /** What the user should be told although it converged. */
  readonly warnings?: readonly string[];
  /** The energy, and the solves so far, at the start and after each iteration. */
  readonly trace: readonly {
    /** The energy. */
    readonly energy: number;
    /** The solves so far. */
    readonly solves: number;
  }[];
}
