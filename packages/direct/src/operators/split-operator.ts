import {
  add,
  call,
  disposable,
  type Expression,
  type Field,
  InputError,
  isComplex,
  mul,
  type Operator,
  type Owned,
  requireOptions,
  type Space,
  variable,
} from "@sem/core";
import { requireSynchronous } from "@sem/core/internal";
import type { Separable } from "./separable.js";

/** H = separable + remainder + coupling: an operator with a separable part that solvers can invert. */
export interface SplitOperator extends Operator {
  /** The part that is diagonalized. */
  readonly separable: Separable;
  /** The real potential that the separable part leaves out. */
  readonly remainder?: Expression;
  /** The part that is not pointwise, such as a rotation. */
  readonly coupling?: Operator;
  /** Ω, if it is known that the coupling holds −Ω·L_z. A search for a ground state seeds vortices by it. */
  readonly rotation?: number;
  /** The least value at a node of the whole potential. */
  readonly potentialMinimum: number;
  /** An upper bound on the magnitudes of the eigenvalues. */
  readonly normBound: number;
}

/** What a split operator adds to its separable part. */
export interface SplitOptions {
  /** A real potential: an expression of the coordinates, or a field. */
  readonly remainder?: Expression;
  /** A self-adjoint operator on the same grid. */
  readonly coupling?: Operator;
}

/** Joins the parts, which stay the caller's to dispose of. It holds no field. */
export async function splitOperator(
  separable: Separable,
  options: SplitOptions = {},
): Promise<SplitOperator & Owned & Disposable> {
  requireOptions(options, ["remainder", "coupling"]);
  const { remainder, coupling } = options;
  const { grid } = separable;
  if (coupling && coupling.grid !== grid) {
    throw new InputError("coupling", "is on another grid; build it on the grid of the separable part.");
  }
  if (coupling) await requireSynchronous("coupling", coupling);
  const { depth, largest } =
    remainder === undefined ? { depth: -separable.potentialMinimum, largest: 0 } : await extremes(separable, remainder);
  const [from, to] = [variable("input"), variable("output")];
  const addRemainder =
    remainder === undefined ? undefined : grid.kernel({ assign: [[to, add(to, mul(remainder, from))]] });
  const sum: SplitOperator = {
    grid,
    complex: coupling?.complex ?? false,
    separable,
    remainder,
    coupling,
    potentialMinimum: -depth,
    normBound: separable.normBound + largest + (coupling?.normBound ?? 0),
    apply(input: Field, output: Field): void {
      coupling?.apply(input, output);
      separable.apply(input, output, { accumulate: coupling !== undefined });
      addRemainder?.run({ input, output });
    },
  };
  return disposable(sum, addRemainder && [addRemainder]);
}

async function extremes(
  { grid, potential }: Separable,
  remainder: Expression,
): Promise<{ depth: number; largest: number }> {
  if (isComplex(remainder)) throw new InputError("remainder", "is complex; give a real potential.");
  const found = await grid.compute({
    maxima: { depth: call("neg", add(potential, remainder)), largest: call("abs", remainder) },
  });
  if (!Number.isFinite(found.largest)) await grid.requireFinite(remainder, "remainder");
  return found;
}

/** Whether an operator has a separable part. */
export function isSplit(operator: Operator<Space>): operator is SplitOperator {
  return (operator as SplitOperator).separable !== undefined && "potentialMinimum" in operator;
}
