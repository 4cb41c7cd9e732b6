import type { Expression, Field, Operator, Preconditioner, Space } from "@sem/core";
import type { Separable } from "@sem/direct";
import type { Pair, Unfinished } from "./block.js";
import type { Given } from "./starts.js";
import type { Workspace } from "./workspace.js";

/** What the residual of a level is held against. */
export interface Scales {
  /** The energy that ‖Hx − λx‖/‖x‖ is relative to. */
  residualScale(value: number): number;
  /** The size of the terms that cancel in Hx at each node, for the field `variable("x")`. */
  readonly roundingTerms: Expression;
  /** If those terms have to be measured: does so for one field, and overwrites `scratch`. */
  measureRounding?(x: Field, scratch: Field): void;
}

/** Which starting vector to make. */
export interface Start {
  /** Its place among the low levels. */
  readonly index: number;
  /** How often the starts so far have proved dependent. */
  readonly draw: number;
  readonly random: () => number;
  readonly given?: Given;
}

/** An operator and its preconditioner as the iterations see them: (H − origin)/unit. */
export interface ScaledProblem extends Scales {
  readonly H: Operator<Space>;
  readonly space: Workspace;
  readonly unit: number;
  readonly origin: number;
  /** The pointwise part of an image that is left {@link Unfinished}. */
  readonly potential: Expression;
  /** A count that rises by 1 with each use of the preconditioner. */
  readonly solves: number;
  /** Whether the rate of convergence is known not to fall as the grid is refined. */
  readonly wellPreconditioned: boolean;
  /** The relative residual that the rounding of a large constant in H leaves, if products with H carry that. */
  readonly leastResidual?: number;
  /** The order of the distances between low levels. */
  readonly levelSpacing: number;
  /** H itself, if it can be inverted directly. */
  readonly exact?: Separable;
  /** The energy against which the distance from a level to the next is small or large. */
  height(value: number): number;
  /** Learns from the Ritz values and their absolute residuals. */
  observe?(values: readonly number[], errors: readonly number[]): void;
  /** Makes `w` a starting vector. */
  start(w: Pair, start: Start): Promise<Unfinished>;
  /** Prepares the step that turns the residual in `w.image` into a search direction, for a state near `energy`. */
  directions(): Promise<(w: Pair, energy: number) => Promise<Unfinished>>;
  /** A number that is likely to lie below the lowest level, if one is known. */
  lowerBound(): Promise<number | undefined>;
  /** A preconditioner of (H − σ)/unit. */
  shiftedPreconditioner(sigma: number): Preconditioner | undefined;
}
