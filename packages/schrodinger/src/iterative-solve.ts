import {
  abs2,
  add,
  type Convergence,
  call,
  div,
  type Expression,
  type Field,
  InputError,
  mul,
  type SolverOptions,
  scoped,
  sub,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type KrylovConvergence, minres, type Preconditioner, pcg } from "@sem/pcg";
import type { Adaptive } from "./adaptive-solve.js";
import { volumeOf } from "./nodes.js";

/** The least eigenvalue of a preconditioner, in units of the zero-point energy. */
const LEAST_EIGENVALUE = 1e-3;

/**
 * Runs the method that is named. Without one: conjugate gradients, and MINRES if H turns out not to be positive
 * definite. `rival` stands in place of the separable part as the preconditioner. `adaptive` goes with `amp-pcg`.
 */
export async function solveIteratively(
  H: SplitOperator,
  source: Field,
  solution: Field,
  {
    method,
    rival,
    adaptive,
    ...options
  }: SolverOptions & {
    readonly method?: "pcg" | "amp-pcg" | "minres";
    readonly adaptive?: Adaptive;
    readonly rival?: Preconditioner;
    readonly warmStart?: boolean;
  },
): Promise<Omit<KrylovConvergence, "failure">> {
  const indefinite = method === "minres" || options.checkpoint?.saved?.state.stage === "minres";
  const shift = indefinite || rival ? undefined : await definiteShift(H);
  const preconditioner = shift === undefined ? (indefinite ? undefined : rival) : shiftedInverse(H, shift);
  const named = method === "pcg" || method === "amp-pcg";
  if (named && !preconditioner) {
    throw new InputError(
      "method",
      `is ${method}, but H has a negative eigenvalue; use minres, or leave the method out.`,
    );
  }
  const operator = adaptive?.single?.operator;
  const lowered =
    operator && shift !== undefined
      ? { ...adaptive, single: { operator, preconditioner: shiftedInverse(operator, shift, "project") } }
      : adaptive;
  const first = preconditioner && (await pcg(H, source, solution, { ...options, preconditioner, adaptive: lowered }));
  if (first && (named || first.failure !== "indefinite")) return first;
  const { iterations = 0, solves = 0, history = [] } = first ?? {};
  const maxIterations = options.maxIterations === undefined ? undefined : options.maxIterations - iterations;
  const second = rival
    ? await minres(H, source, solution, { ...options, maxIterations, preconditioner: rival })
    : await solveIndefinite(H, source, solution, { ...options, maxIterations });
  return {
    ...second,
    iterations: iterations + second.iterations,
    solves: solves + second.solves,
    history: [...history.slice(0, iterations), ...second.history],
  };
}

/** The shift that makes the separable part safely positive. There is none if H is plainly indefinite. */
async function definiteShift(H: SplitOperator): Promise<number | undefined> {
  const { separable, remainder = 0 } = H;
  const least = LEAST_EIGENVALUE * separable.zeroPoint;
  if (separable.lowest >= least) return 0;
  const energy = separable.lowest + separable.zeroPoint * (await groundMean(H, div(remainder, separable.zeroPoint)));
  return energy < 0 ? undefined : Math.max(energy, least) - separable.lowest;
}

/** (A₁ + shift)⁻¹. A copy in f32 leaves out a mode that it cannot tell from 0, which the restart in f64 then mends. */
function shiftedInverse(H: SplitOperator, shift: number, nullSpace?: "project"): Preconditioner {
  const { separable, remainder = 0 } = H;
  return {
    solve: (input, output) => separable.solve(input, output, { shift, nullSpace }),
    remainder: H.coupling ? undefined : sub(remainder, shift),
  };
}

/**
 * MINRES with (|A₁| + c)⁻¹, which gathers the spectrum near ±1 however many eigenvalues are negative. The remainder moves
 * the eigenvalues of A₁ by about c, so that those within c of zero cannot be trusted.
 */
function solveIndefinite(
  H: SplitOperator,
  source: Field,
  solution: Field,
  options: SolverOptions,
): Promise<Convergence> {
  return scoped(async (scope) => {
    const { separable, remainder = 0 } = H;
    const { zeroPoint } = separable;
    const spread = Math.sqrt(await groundMean(H, abs2(div(remainder, zeroPoint))));
    const margin = Math.max(spread, LEAST_EIGENVALUE) * zeroPoint;
    const inverse = scope.own(separable.functionOf((lambda) => div(1, add(call("abs", lambda), margin))));
    return minres(H, source, solution, { ...options, preconditioner: { solve: inverse.apply } });
  });
}

/** The mean of a value in the ground state of the separable part. */
async function groundMean({ grid, separable }: SplitOperator, value: Expression): Promise<number> {
  const volume = volumeOf(grid);
  // Scaled to be of order 1 in any units.
  const density = abs2(mul(Math.sqrt(volume), separable.modes(1)[0].state));
  return (await grid.integrate(mul(value, density))) / volume;
}
