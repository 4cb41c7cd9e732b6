import type { Field } from "@sem/core";
import type { Column, Unfinished } from "./block.js";
import type { ScaledProblem } from "./scaled-problem.js";

/** The checked options of a run. */
export interface Settings {
  readonly count: number;
  readonly tolerance?: number;
  readonly maxIterations: number;
  readonly initial: readonly Field[];
  readonly seed: number;
}

/** A column of the block with what is known of its vector x. */
export interface Estimate {
  readonly column: Column;
  /** The Ritz value λ. */
  readonly value: number;
  /** ‖Hx − λx‖, in units of energy. */
  readonly error: number;
}

/** What an eigensolver does between two Rayleigh–Ritz steps. */
export interface Method {
  /** Whether the span includes the last moves p. */
  readonly keepsMoves: boolean;
  /** Improves the vectors of the `active` columns in place, or gives directions to add to the span. */
  step(active: readonly Estimate[], lowest: Estimate): Promise<readonly Unfinished[]>;
  /** Called when the iteration is slow. Tells whether it changed anything. */
  hasten?(lowest: Estimate): boolean;
}

/**
 * Knyazev's LOBPCG ("Toward the optimal preconditioned eigensolver"): the span is that of the vectors x, their last
 * moves p and their preconditioned residuals w.
 */
export async function lobpcg(problem: ScaledProblem): Promise<Method> {
  const direction = await problem.directions();
  return {
    keepsMoves: true,
    async step(active) {
      const fresh: Unfinished[] = [];
      for (const { column, value } of active) fresh.push(await direction(column.w, value));
      return fresh;
    },
  };
}
