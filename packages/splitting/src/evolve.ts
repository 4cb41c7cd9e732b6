import { type Field, InputError, type Scope, scoped } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type CollapseWatch, watchCollapse } from "./collapse.js";
import { CouplingFlow } from "./coupling.js";
import { dampedSeparableFlow, separableFlow } from "./flows.js";
import { NormKeeper } from "./norm.js";
import { checkArguments, type EvolveOptions, schemeOf } from "./options.js";
import { adaptivePace, equalPace, exactPace, merged, type Pace, type Position } from "./pace.js";
import { hasPointwisePart, pointwiseFlow } from "./pointwise.js";
import { orderOf, splittingScheme } from "./schemes.js";
import { type Stages, stagesOf } from "./stages.js";
import { type Flows, propagations, Stepper } from "./stepper.js";
import { type Leg, legsOf } from "./timeline.js";

/** How an evolution ended. */
export interface Evolution {
  /** Whether `end` was reached. Without `tolerance` it says nothing of the error of the steps. */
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

const EXACT: Stages = { first: [{ part: "a", share: 1, loss: 0, offset: 0 }], next: [], closing: [] };
/** The most that is enqueued between two reports, unless one step is more: flows, those of a watched gas, and flows times nodes. */
const BATCH = { flows: 256, watched: 8, work: 2 ** 25 } as const;
/** `glance` is called between this many equal parts of the run. */
const GLANCES = 8;

/**
 * Advances the complex field ψ in place by i ∂ψ/∂t = (A + B + C)ψ. A is the separable part of H and C its coupling. B is its
 * remainder, with the options' potentials and terms of the density. After an abort ψ is left in the middle of a step.
 */
export async function evolve(H: SplitOperator, psi: Field, options: EvolveOptions): Promise<Evolution> {
  checkArguments(H, psi, options ?? {});
  const { start = 0, end, step, tolerance, absorber, damping, times = [], onProgress, signal } = options ?? {};
  const { grid, separable } = H;
  const legs = legsOf(start, end, step, times);
  const stages = chooseStages(H, options);
  signal?.throwIfAborted();
  const norm = await grid.norm(psi);
  if (!(norm > 0 && norm < Infinity)) {
    throw new InputError("psi", `has the norm ${norm}; give a state that is finite and not zero everywhere.`);
  }

  await separable.diagonalize();
  return scoped(async (scope) => {
    const conserved = absorber === undefined && damping?.chemicalPotential === undefined;
    const keeper = scope.own(new NormKeeper(grid, psi, norm, conserved));
    const { pace, watch } = await prepare(H, psi, options, { stages, legs, keeper }, scope);
    const solvesBefore = separable.solves;
    const at: Position = { leg: 0, index: 0, time: start, steps: 0, rejected: 0, nextStep: 0, error: 0, rounding: 0 };
    const outcome = (reason?: string): Evolution => ({
      ...{ converged: reason === undefined, ...(reason && { reason }), time: at.time, steps: at.steps },
      ...(tolerance !== undefined && { rejectedSteps: at.rejected }),
      ...{ solves: separable.solves - solvesBefore, norm: keeper.norm },
      ...(conserved && { normDrift: Math.abs(keeper.drift) }),
    });
    const fraction = (): number => (at.time - start) / (end - start);
    const part = (): number => Math.floor(GLANCES * fraction() + 1e-9);

    for (; at.leg < legs.length; at.leg++, at.index = 0) {
      const leg = legs[at.leg];
      for (let arrived = leg.steps === 0; !arrived; ) {
        const before = part();
        const failure = (await pace(leg, at)) ?? (await watch?.(at.time));
        if (failure) return outcome(failure);
        arrived = at.time === leg.end && (tolerance !== undefined || at.index === leg.steps);
        // The norm is not read back between two stops.
        if (!arrived) await grid.backend.idle();
        else if (!(await keeper.check(at.index * stages.first.length))) return outcome(blowUp(at.time));
        onProgress?.({ stage: "evolve", iteration: at.steps, fraction: fraction() });
        signal?.throwIfAborted();
        if (part() > before && part() < GLANCES) await options.glance?.(psi, at.time);
      }
      at.time = leg.end;
      if (leg.observed) await options.observe?.(psi, leg.end);
    }
    return outcome();
  });
}

function chooseStages(H: SplitOperator, options: EvolveOptions): Stages {
  const pointwise = hasPointwisePart(H, options);
  if (!pointwise && !H.coupling) return EXACT;
  const rest = "H has a part that is not separable, depends on time or is nonlinear";
  if (options.scheme === "exact") throw new InputError("scheme", `is exact, but ${rest}; choose a splitting scheme.`);
  if (options.step === undefined && options.tolerance === undefined) {
    throw new InputError("step", `is missing, and ${rest}; give the length of a step, or a tolerance.`);
  }
  return stagesOf(splittingScheme(schemeOf(options), options.nodes), pointwise && H.coupling !== undefined);
}

/** Builds the flows, and what drives and watches them. What they hold is given to the scope. */
async function prepare(
  H: SplitOperator,
  psi: Field,
  options: EvolveOptions,
  { stages, legs, keeper }: { stages: Stages; legs: readonly Leg[]; keeper: NormKeeper },
  scope: Scope,
): Promise<{ pace: Pace; watch?: CollapseWatch }> {
  const { grid, separable, coupling } = H;
  const { start = 0, end, step, tolerance, damping } = options;
  const known = stages === EXACT ? legs.map(merged) : tolerance === undefined ? legs : [];
  const a = scope.own(
    damping
      ? dampedSeparableFlow(separable, psi, damping.rate)
      : separableFlow(separable, psi, propagations(stages, known)),
  );
  if (stages === EXACT) return { pace: exactPace(new Stepper(stages, { a })) };
  const b = hasPointwisePart(H, options) ? pointwiseFlow(H, psi, options, scope) : undefined;
  const c = coupling && scope.own(new CouplingFlow(coupling, psi, damping?.rate));
  // Without a pointwise part the coupling takes its place.
  const plain: Flows = b ? { a, b, ...(c && { c }) } : { a, b: c };
  const kept = Object.entries(plain).map(([name, flow]) => [name, keeper.keeping(flow)]);
  const keepsNorm = damping && damping.chemicalPotential === undefined;
  const stepper = new Stepper(stages, keepsNorm ? Object.fromEntries(kept) : plain);
  const longest = known.reduce((most, leg) => Math.max(most, Math.abs(leg.step)), 0);
  const watch = b && (await watchCollapse(H, psi, options, { flow: b, step: longest }, scope));
  if (tolerance !== undefined) {
    const order = Math.min(orderOf(schemeOf(options)), options.absorber === undefined ? Infinity : 2);
    const target = { tolerance, span: Math.abs(end - start), step, order, norm: keeper.norm };
    return { pace: adaptivePace(stepper, grid, psi, target, scope), watch };
  }
  const flows = Math.min(watch ? BATCH.watched : BATCH.flows, BATCH.work / grid.size);
  const between = options.glance ? legs.reduce((sum, { steps }) => sum + steps, 0) / GLANCES : Infinity;
  return { pace: equalPace(stepper, Math.ceil(Math.min(flows / stages.first.length, between))), watch };
}

function blowUp(time: number): string {
  return (
    `The state blew up before t = ${Number(time.toPrecision(6))}. Check that the terms of H stay finite: schemes of ` +
    "order 4 and 6 also take them at times a little outside the run."
  );
}
