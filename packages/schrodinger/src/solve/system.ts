import { add, call, type Field, InputError, type Scope } from "@sem/core";
import type { Separable, SplitOperator } from "@sem/direct";
import { centre, singleOperator } from "@sem/direct/internal";
import { type Rival, rivalPreconditioner } from "@sem/pcg";
import type { LinearSystem } from "@sem/pcg/internal";
import { prepareAdaptive } from "./adaptive.js";
import { krylovIteration } from "./iteration.js";
import { Slab } from "./slab.js";

/** How Hu = source is to be solved. */
export interface Approach {
  readonly direct: boolean;
  /** Whether H takes constants to 0. */
  readonly singular: boolean;
  readonly rival?: Rival;
  readonly adaptive: boolean;
}

/** Hu = source, as the linear-solve driver takes it. What it holds is given to the scope. */
export async function linearSystem(H: SplitOperator, approach: Approach, scope: Scope): Promise<LinearSystem> {
  return {
    method: await methodOf(H, approach, scope),
    scale: H.separable.zeroPoint,
    resonanceMend: H.potentialMinimum < 0 ? "Add a constant to the potential" : undefined,
    project: approach.singular ? (solution) => centre(H.grid, solution) : undefined,
  };
}

async function methodOf(H: SplitOperator, approach: Approach, scope: Scope): Promise<LinearSystem["method"]> {
  const { grid, separable, remainder = 0 } = H;
  const { direct, singular } = approach;
  const adaptive = approach.adaptive ? await prepareAdaptive(H, approach.rival, scope) : undefined;
  const single = await singleOperator(H).then((operator) => operator && scope.own(operator));
  const rival = approach.rival && scope.own(await rivalPreconditioner(single ?? H, approach.rival));
  if (single) {
    return {
      kind: "refinement",
      operator: H,
      rowMagnitude: add(separable.rowMagnitude, call("abs", remainder)),
      correction: direct
        ? { space: single.grid, invert: (source, solution) => invert(single.separable, source, solution, singular) }
        : krylovIteration(single, rival),
      solves: () => separable.solves,
    };
  }
  if (!direct) return { kind: "krylov", ...krylovIteration(H, rival, adaptive) };
  return {
    kind: "direct",
    space: grid,
    // Beside its one field, a direct solve holds only two slabs.
    async keep(source, brief) {
      const slab = brief.own(new Slab(separable, source));
      return { norm: await grid.norm(source), share: slab.share, residual: (solution) => slab.residual(solution) };
    },
    invert: (field) => invert(separable, field, field, singular),
  };
}

/** Solves directly. A singular operator gives the solution of mean 0. */
function invert(operator: Separable, source: Field, solution: Field, singular: boolean): void {
  try {
    operator.solve(source, solution, { nullSpace: singular ? "project" : "refuse" });
  } catch (error) {
    if (!(error instanceof InputError && error.key === "potential")) throw error;
    throw new InputError(
      "potential",
      `is at a resonance: H has an eigenvalue that is 0 to rounding in ${operator.grid.precision}, so Hu = source has ` +
        "no unique solution. Add a constant to the potential, or change the box.",
    );
  }
}
