import type { Expression, Grid, Operator, Owned } from "@sem/core";
import type { Setting } from "../domain/setting.js";
import type { Keys, ValuesOf } from "../file/schema.js";

/** The parts of the result's `energies`, by the way in which their terms act. A task takes all terms of some parts. */
export type Part = "kinetic" | "potential" | "coupling" | "interaction";

/** A self-adjoint operator with a real factor, checked but not built. */
export interface ScaledOperator {
  /** A number, or a function of the time. */
  readonly factor: Expression;
  /** The real full-size arrays that it holds. */
  readonly arrays: number;
  /** Whether it makes real fields complex. */
  readonly complex?: boolean;
  build(grid: Grid): Operator & Owned;
}

/**
 * Hψ = −Σₖ κₖ ∂ₖ²ψ + Vψ + Cψ + (βρ + f(ρ) + Kρ)ψ with ρ = |ψ|², in the pieces that the solvers take. In `evolve` all
 * but κ may use the variable `t`.
 */
export interface Action {
  /** κ: one number, or one for each axis. It belongs to the part `kinetic`, and only one term may give it. */
  readonly kinetic: number | readonly number[];
  /** V, of the part `potential`. */
  readonly potential: Expression;
  /** The part of V to diagonalize, if the file names one. It does not change H. */
  readonly separablePart?: Expression;
  /** The summands of C, of the part `coupling`. */
  readonly coupling: readonly ScaledOperator[];
  /** The Ω with which C turns the frame, by which starts are given vortices. It does not change H. */
  readonly rotation: Expression;
  /** β, of the part `interaction`. */
  readonly interaction: Expression;
  /** f, an expression of the variable `density`, of the part `interaction`. */
  readonly nonlinearity?: Expression;
  /** The summands of K, of the part `interaction`. */
  readonly nonlocal: readonly ScaledOperator[];
}

/** The integrals of one state ψ at one time, of which energies are made. */
export interface StateIntegrals {
  /** ρ = |ψ|². */
  readonly density: Expression;
  /** Σₖ κₖ ∫ |∂ₖψ|². */
  kinetic(): Promise<number>;
  /** ∫ Re(f) ρ. */
  mean(f: Expression): Promise<number>;
  /** ⟨ψ, Aψ⟩ for the sum A of some operators of the term's action. */
  expectation(operators: readonly ScaledOperator[]): Promise<number>;
  /** ∫ ρ Kρ for the sum K of some operators of the term's action. */
  pairing(operators: readonly ScaledOperator[]): Promise<number>;
}

/** A term whose keys have been checked. */
export interface TermPlan {
  /** What it adds to H. */
  readonly action: Partial<Action>;
  /** Whether it moves atoms between components, whose populations then cannot be fixed. */
  readonly mixesComponents?: boolean;
  /** Its energy E, of which the action is the derivative δE/δψ*. */
  energy(state: StateIntegrals): Promise<number>;
}

/** What a task lets its terms be. */
export interface TermOptions {
  /** Whether the potential may be complex (false). */
  readonly complexPotential?: boolean;
}

/** A row of the table of terms, with its keys `K` of the file. */
export interface Term<K extends Keys = Keys> {
  readonly keys: K;
  /** Those of its keys that may use the time, in a task that has one. */
  readonly timedKeys: readonly string[];
  readonly part: Part;
  /** What messages call it. The default is "the term" and its name. */
  readonly noun?: string;
  /** Reads its keys, and builds nothing. There is no plan if H lacks the term. */
  plan(file: ValuesOf<K>, setting: Setting, options: TermOptions): TermPlan | undefined;
}
