import {
  InputError,
  type LinearMap,
  type Operator,
  type Preconditioner,
  type RunOptions,
  requireInteger,
  requireOptions,
  type Space,
  scoped,
} from "@sem/core";
import { randomNumbers, whiteNoise } from "@sem/core/internal";
import { Arnoldi } from "./krylov/arnoldi.js";
import { type Complex, plus, scaled, times, ZERO } from "./krylov/complex.js";
import { asOperator, checkPreconditioner } from "./krylov/fields.js";
import { System } from "./krylov/system.js";

/** Options of {@link topEigenvalue}. */
export interface TopEigenvalueOptions extends Pick<RunOptions, "signal"> {
  /** P, if the eigenvalue is to be that of P⁻¹A. It must be linear, but need not be self-adjoint (none). */
  readonly preconditioner?: Preconditioner;
  /** The steps to take, from 1 to 100 (15). Each takes a product, a solve and a field. */
  readonly steps?: number;
  /** Chooses the noise to start from (0). */
  readonly seed?: number;
}

/** An estimate of the top of a spectrum. */
export interface TopEigenvalue {
  /** The largest magnitude of a Ritz value. It is usually a little too small, so a smoother takes 1.1 times it. */
  readonly value: number;
  /** The steps taken: fewer than were asked for if they reached an invariant subspace. */
  readonly steps: number;
}

/** So many squarings leave nothing of the constant in ‖Hᵏ‖ ≈ c·ρᵏ. */
const SQUARINGS = 48;

/** Estimates the largest magnitude of an eigenvalue of P⁻¹A, by Arnoldi's method from noise. */
export function topEigenvalue(
  operator: LinearMap | Operator<Space>,
  options: TopEigenvalueOptions = {},
): Promise<TopEigenvalue> {
  return scoped(async (scope) => {
    requireOptions(options, ["preconditioner", "steps", "seed", "signal"]);
    const { preconditioner, steps = 15, seed = 0, signal } = options;
    const A = asOperator(operator);
    checkPreconditioner(preconditioner, false);
    requireInteger("steps", steps, 1, 100);
    requireInteger("seed", seed, 0);
    const { grid, complex = false } = A;
    const length = Math.min(steps, grid.size);
    grid.backend.requireMemory(grid, (length + 5) * (complex ? 2 : 1), "Estimating the top eigenvalue");
    // A remainder would stand for the product only if the solve were exact and unscaled, and nothing here checks that.
    const solve: Preconditioner["solve"] | undefined = preconditioner?.solve.bind(preconditioner);
    const system = new System(A, { preconditioner: solve && { solve }, complex, ownInput: true }, scope.own);
    const arnoldi = new Arnoldi(system, length);
    const noise = scope.own(await grid.sample(whiteNoise(grid.shape, randomNumbers(seed))));
    // Nothing is solved for, so the solution may be any field that is free.
    arnoldi.begin(await system.start(noise, system.scratch, false));
    const columns: Complex[][] = [];
    for (let invariant = false; !invariant && columns.length < length; ) {
      signal?.throwIfAborted();
      const column = await arnoldi.extend();
      const size = Math.hypot(...column.flat());
      if (!Number.isFinite(size)) {
        throw new InputError(
          "operator",
          `gives values that are not finite in ${grid.precision}; check it and the preconditioner.`,
        );
      }
      columns.push(column);
      invariant = column[columns.length][0] <= 64 * system.epsilon * size;
    }
    // A·P⁻¹ has the eigenvalues of P⁻¹A.
    const square = columns.map((column) => columns.map((_, i) => column[i] ?? ZERO));
    return { value: spectralRadius(square) / system.gain / (preconditioner?.scale ?? 1), steps: columns.length };
  });
}

/** Gelfand's formula ρ = lim ‖Hᵏ‖^(1/k), by repeated squaring. It holds for a pair of complex eigenvalues too. */
function spectralRadius(matrix: readonly (readonly Complex[])[]): number {
  let power = matrix;
  let logarithm = 0;
  for (let k = 0; k < SQUARINGS; k++) {
    const norm = Math.hypot(...power.map((row) => Math.hypot(...row.flat())));
    if (norm === 0) return 0;
    logarithm += Math.log(norm) / 2 ** k;
    const unit = power.map((row) => row.map((entry) => scaled(entry, 1 / norm)));
    power = unit.map((row) =>
      row.map((_, j) => row.reduce((sum, entry, i) => plus(sum, times(entry, unit[i][j])), ZERO)),
    );
  }
  return Math.exp(logarithm);
}
