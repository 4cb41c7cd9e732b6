import { add, type Expression, type Field, InputError, isComplex, leavesOf, type RunOptions, scoped } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { pointwiseFlow, separableFlow } from "./flows.js";
import { NormKeeper } from "./norm.js";
import { type Scheme, type SchemeName, splittingScheme } from "./schemes.js";
import { type Stages, stagesOf } from "./stages.js";
import { propagations, Stepper } from "./stepper.js";
import { type Leg, legsOf } from "./timeline.js";

/** Options of {@link evolve}. */
export interface EvolveOptions extends RunOptions {
  /** The time to reach, which may lie before `start`. */
  readonly end: number;
  /** The time at which ψ is given (0). */
  readonly start?: number;
  /** The longest step. The time between two stops is cut into equal steps. The exact propagator needs none. */
  readonly step?: number;
  /** A name or a table (`blanes-moan4`). With nothing to split every scheme is `exact`, which otherwise is refused. */
  readonly scheme?: SchemeName | "exact" | Scheme;
  /** The M of `qhop` and `magnus2` (3). */
  readonly nodes?: number;
  /** β of the term β|ψ|² (0). */
  readonly interaction?: number;
  /** A real potential that is added to H. It may use `variable("t")`. */
  readonly drive?: Expression;
  /** The times at which to stop and call `observe`, in order. Each is hit exactly. */
  readonly times?: readonly number[];
  /** Is given ψ at each of `times`, and must leave it as it is. The run waits for it. */
  readonly observe?: (psi: Field, time: number) => unknown;
}

/** How an evolution ended. */
export interface Evolution {
  /** Whether `end` was reached. It says nothing of the error of the steps. */
  readonly converged: boolean;
  /** Why the run stopped early. Absent when it did not. */
  readonly reason?: string;
  /** The time that was reached. */
  readonly time: number;
  /** The steps taken. */
  readonly steps: number;
  /** Applications of the propagator of the separable part. */
  readonly solves: number;
  /** ‖ψ‖ at the end. */
  readonly norm: number;
}

const DEFAULT_SCHEME: SchemeName = "blanes-moan4";
const EXACT: Stages = { first: [{ part: "a", share: 1, offset: 0 }], next: [], closing: [] };
/** The most that is enqueued between two reports of progress, unless one step is more: flows, and flows times nodes. */
const BATCH = { flows: 256, work: 2 ** 25 } as const;

/**
 * Advances the complex field ψ in place by i ∂ψ/∂t = (A + B)ψ. A is the separable part of H, and B is its remainder plus
 * `drive` and β|ψ|². It needs no other field. After an abort ψ is left in the middle of a step.
 */
export async function evolve(H: SplitOperator, psi: Field, options: EvolveOptions): Promise<Evolution> {
  const { start = 0, end, step, interaction = 0, drive, times = [], observe, onProgress, signal } = options ?? {};
  checkArguments(H, psi, { interaction, drive, times, observe });
  const { grid, separable, remainder } = H;
  const splits = remainder !== undefined || drive !== undefined || interaction !== 0;
  const legs = legsOf(start, end, step, times);
  const stages = chooseStages(options, splits);
  // With nothing between them, the steps of a leg merge into one propagation.
  const asRun = (leg: Leg): Leg => (splits || leg.steps === 0 ? leg : { ...leg, steps: 1, step: leg.steps * leg.step });
  signal?.throwIfAborted();
  const norm = await grid.norm(psi);
  if (!(norm > 0 && norm < Infinity)) {
    throw new InputError("psi", `has the norm ${norm}; give a state that is finite and not zero everywhere.`);
  }

  await separable.diagonalize();
  return scoped(async (scope) => {
    const keeper = scope.own(new NormKeeper(grid, psi, norm));
    const stepper = new Stepper(stages, {
      a: scope.own(separableFlow(separable, psi, propagations(stages, legs.map(asRun)))),
      b: scope.own(pointwiseFlow(grid, psi, add(remainder ?? 0, drive ?? 0), interaction)),
    });
    const batch = Math.ceil(Math.min(BATCH.flows, BATCH.work / grid.size) / stages.first.length);
    const solvesBefore = separable.solves;
    const state = { time: start, steps: 0 };
    const outcome = (): Omit<Evolution, "converged"> => ({
      ...state,
      solves: separable.solves - solvesBefore,
      norm: keeper.norm,
    });

    for (const planned of legs) {
      const leg = asRun(planned);
      for (let done = 0; done < leg.steps; ) {
        const to = Math.min(done + batch, leg.steps);
        stepper.advance(leg, done, to);
        state.steps += splits ? to - done : planned.steps;
        state.time = to === leg.steps ? leg.end : leg.start + to * leg.step;
        done = to;
        // Nothing is read back between two stops.
        if (to < leg.steps) await grid.backend.idle();
        else if (!(await keeper.check(leg.steps * stages.first.length))) {
          return { converged: false, reason: blowUp(state.time), ...outcome() };
        }
        onProgress?.({ stage: "evolve", iteration: state.steps, fraction: (state.time - start) / (end - start) });
        signal?.throwIfAborted();
      }
      state.time = leg.end;
      if (leg.observed) await observe?.(psi, leg.end);
    }
    return { converged: true, ...outcome() };
  });
}

function chooseStages({ scheme = DEFAULT_SCHEME, nodes, step }: EvolveOptions, splits: boolean): Stages {
  const table = splittingScheme(scheme === "exact" ? DEFAULT_SCHEME : scheme, nodes);
  if (!splits) return EXACT;
  const rest = "H has a part that is not separable, depends on time or is nonlinear";
  if (scheme === "exact") throw new InputError("scheme", `is exact, but ${rest}; choose a splitting scheme.`);
  if (step === undefined) throw new InputError("step", `is missing, and ${rest}; give the length of a step.`);
  return stagesOf(table);
}

function checkArguments(H: SplitOperator, psi: Field, options: Partial<EvolveOptions>): void {
  const { interaction, drive = 0, times, observe } = options;
  if (!H?.separable)
    throw new InputError("H", "has no separable part; build it with hamiltonian() or splitOperator().");
  if (H.coupling) throw new InputError("H", "has a coupling, which is not pointwise; leave it out.");
  const { backend, shape, precision } = H.grid;
  const fits = psi?.backend === backend && psi.precision === precision && psi.shape.join() === shape.join();
  if (!fits || !psi.complex) {
    throw new InputError("psi", "is not a complex field of this grid; make it with sample(…, { complex: true }).");
  }
  if (!Number.isFinite(interaction)) throw new InputError("interaction", `is ${interaction}; use a finite number.`);
  if (typeof drive !== "number" && typeof drive !== "object") {
    throw new InputError("drive", `is a ${typeof drive}; give an expression, such as parseFormula() makes.`);
  }
  const stray = leavesOf(drive).find((leaf) => leaf.kind === "variable" && leaf.name !== "t");
  if (stray || isComplex(drive)) {
    throw new InputError("drive", `is complex or has a variable other than t; give a real function of t and position.`);
  }
  if (!Array.isArray(times) || (times.length > 0 ? typeof observe !== "function" : observe !== undefined)) {
    throw new InputError("times", "and observe go together; give a list of times and a function, or neither.");
  }
}

function blowUp(time: number): string {
  return (
    `The state blew up before t = ${Number(time.toPrecision(6))}. Check that the potential stays finite: schemes of ` +
    "order 4 and 6 also take it at times a little outside the run."
  );
}
