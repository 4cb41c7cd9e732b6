import { type Field, InputError, PRECISIONS, RUN_OPTIONS, requireOptions, scoped } from "@sem/core";
import { boundedOperatorFault, firstFault, requireSynchronous } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { NormKeeper } from "./norm.js";
import { checkArguments, type EvolveOptions } from "./options.js";
import type { Position } from "./pace.js";
import { chooseStages, GLANCES, prepare } from "./prepare.js";
import { Rescue } from "./rescue.js";
import { type Leg, legsOf } from "./timeline.js";

/** How an evolution ended. */
export interface Evolution {
  /** Whether `end` was reached, with a coupling that showed no fault. Without `tolerance` it says nothing of the error of the steps. */
  readonly converged: boolean;
  /** Why the run stopped early. Absent when it did not. */
  readonly reason?: string;
  /** The time that was reached. */
  readonly time: number;
  /** The steps taken. */
  readonly steps: number;
  /** With `tolerance`: the steps that were taken again, shorter. */
  readonly rejectedSteps?: number;
  /** Applications of the propagator of the separable part. */
  readonly solves: number;
  /** ‖ψ‖ at the end. */
  readonly norm: number;
  /** If the equation conserves the norm: the size of its relative change, with what f32 has scaled away. */
  readonly normDrift?: number;
}

/** The least flows between two looks for a blow-up, which cost about as much as one. */
const FLOWS_PER_LOOK = 32;
/** The drift of the norm, in roots of epsilon, that raises no doubt. */
const STEADY_NORM = 0.01;

// biome-ignore format: a list
const OPTIONS = [
  "end", "start", "step", "tolerance", "scheme", "nodes", "drive", "absorber", "damping", "interaction",
  "nonlinearity", "nonlocal", "times", "observe", "glance", "spare", ...RUN_OPTIONS,
] as const;

/**
 * Advances the complex field ψ in place by i ∂ψ/∂t = (A + B + C)ψ. A is the separable part of H and C its coupling. B is its
 * remainder, with the options' potentials and terms of the density. After an abort ψ is left in the middle of a step.
 * To go on from a checkpoint, give ψ at `start` again: the run ends bit for bit as an unbroken one.
 */
export async function evolve(H: SplitOperator, psi: Field, options: EvolveOptions): Promise<Evolution> {
  requireOptions(options, OPTIONS);
  checkArguments(H, psi, options);
  const { start = 0, end, step, tolerance, absorber, damping, times = [] } = options;
  const { spare, checkpoint, onProgress, signal } = options;
  const { grid, separable } = H;
  const legs = legsOf(start, end, step, times);
  const stages = chooseStages(H, options);
  signal?.throwIfAborted();
  if (options.nonlocal) await requireSynchronous("nonlocal", options.nonlocal);
  const norm = await grid.norm(psi);
  if (!(norm > 0 && norm < Infinity)) {
    throw new InputError("psi", `has the norm ${norm}; give a state that is finite and not zero everywhere.`);
  }

  await separable.diagonalize();
  return scoped(async (scope) => {
    const conserved = absorber === undefined && damping?.chemicalPotential === undefined;
    const keeper = scope.own(new NormKeeper(grid, psi, norm, conserved));
    const { pace, watch, equal } = await prepare(H, psi, options, { stages, legs, keeper }, scope);
    const rescue = spare && scope.own(new Rescue(grid, [psi, spare], keeper, equal));
    const at: Position = { leg: 0, index: 0, time: start, steps: 0, rejected: 0, nextStep: 0, error: 0, rounding: 0 };
    let solvesBefore = separable.solves;
    const numbers = (): Record<string, number> => ({
      ...at,
      ...{ norm: keeper.norm, drift: keeper.drift, solves: separable.solves - solvesBefore },
    });
    if (checkpoint?.saved) {
      const { norm, drift, solves, ...position } = savedNumbers(await checkpoint.saved.load([psi]), numbers(), legs);
      Object.assign(keeper, { norm, drift });
      Object.assign(at, position);
      solvesBefore -= solves;
    }
    const outcome = (reason?: string): Evolution => ({
      ...{ converged: reason === undefined, ...(reason && { reason }), time: at.time, steps: at.steps },
      ...(tolerance !== undefined && { rejectedSteps: at.rejected }),
      ...{ solves: separable.solves - solvesBefore, norm: keeper.norm },
      ...(conserved && { normDrift: Math.abs(keeper.drift) }),
    });
    const fraction = (): number => (at.time - start) / (end - start);
    const part = (): number => Math.floor(GLANCES * fraction() + 1e-9);
    const flows = (steps: number): number => steps * stages.first.length;
    const couplingFault = (): Promise<string | undefined> => firstFault({ coupling: H.coupling }, boundedOperatorFault);
    const blownUp = async (leg: Leg): Promise<Evolution> => {
      await rescue?.recover(leg, at);
      await keeper.settle();
      return outcome((await couplingFault()) ?? blowUp(at.time, Boolean(rescue)));
    };

    while (at.leg < legs.length) {
      const leg = legs[at.leg];
      if (leg.steps > 0) rescue?.mark(at);
      for (let [arrived, looked] = [leg.steps === 0, at.index]; !arrived; ) {
        const before = part();
        const failure = (await pace(leg, at)) ?? (await watch?.(at.time));
        if (failure) return (await keeper.isSound(flows(at.index))) ? outcome(failure) : blownUp(leg);
        arrived = at.time === leg.end && (tolerance !== undefined || at.index === leg.steps);
        const saves = !arrived && checkpoint?.due();
        const looks = !arrived && (saves || flows(at.index - looked) >= FLOWS_PER_LOOK);
        // Only a stop may change ψ, so that the result does not depend on when a checkpoint was due.
        if (arrived && !(await keeper.check(flows(at.index)))) return blownUp(leg);
        if (looks && !(await keeper.isSound(flows(at.index)))) return blownUp(leg);
        if (looks) {
          rescue?.mark(at);
          looked = at.index;
        } else if (!arrived) await grid.backend.idle();
        onProgress?.({ stage: "evolve", iteration: at.steps, fraction: fraction() });
        signal?.throwIfAborted();
        if (part() > before && part() < GLANCES) await options.glance?.(psi, at.time);
        if (saves) await checkpoint?.save([psi], numbers());
      }
      Object.assign(at, { leg: at.leg + 1, index: 0, time: leg.end });
      if (leg.observed) await options.observe?.(psi, leg.end);
      if (at.leg < legs.length && checkpoint?.due()) await checkpoint.save([psi], numbers());
    }
    // A faulty coupling makes its flow lose unitarity, so a norm that has stayed vouches for it.
    const steady = conserved && Math.abs(keeper.drift) <= STEADY_NORM * PRECISIONS[grid.precision].epsilon ** 0.5;
    return outcome(steady ? undefined : await couplingFault());
  });
}

/** The numbers of a checkpoint that `wanted` has keys for. */
function savedNumbers(
  state: Readonly<Record<string, unknown>>,
  wanted: Record<string, number>,
  legs: readonly Leg[],
): Record<string, number> {
  const numbers = Object.fromEntries(Object.keys(wanted).map((key) => [key, state[key] as number]));
  if (Object.values(numbers).every(Number.isFinite) && legs[numbers.leg]) return numbers;
  throw new InputError("checkpoint", "was not saved by an evolution with these times; start afresh.");
}

function blowUp(time: number, rescued: boolean): string {
  const when = `t = ${Number(time.toPrecision(6))}`;
  return (
    `The state blew up ${rescued ? `after ${when}, and the field is the last finite one` : `before ${when}`}. Check that ` +
    "the terms of H stay finite: schemes of order 4 and 6 also take them at times a little outside the run."
  );
}
