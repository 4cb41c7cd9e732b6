import {
  add,
  call,
  type Field,
  type Grid,
  InputError,
  RUN_OPTIONS,
  requireOptions,
  scoped,
  sub,
  substitute,
} from "@sem/core";
import { eigenbasis } from "./eigenbasis.js";
import { meterOf, type PhaseMeasures } from "./meter.js";
import { type Model, type PhaseOptions, phaseArrays, readModel } from "./options.js";
import { Stepper } from "./stepper.js";

/** How an evolution of a phase field ended, with the measures of the state that φ holds. */
export interface PhaseEvolution extends PhaseMeasures {
  /** Whether `end` was reached. It says nothing of the error of the steps. */
  readonly converged: boolean;
  /** Why the run stopped early. Absent when it did not. */
  readonly reason?: string;
  /** The steps up to `time`. */
  readonly steps: number;
  /** The pairs of a transform and its inverse that the steps took, without those of a source. */
  readonly solves: number;
  /** Without a source: the largest rise of the energy between two looks, over its size. It should be 0 to rounding. */
  readonly energyRise?: number;
  /** For Cahn–Hilliard without a source: the change of ∫ φ, over √volume·‖φ‖, which bounds it. */
  readonly massDrift?: number;
}

/** What a checkpoint holds beside the fields. */
interface Position {
  /** The steps taken. */
  index: number;
  /** The samples taken after the start. */
  sampled: number;
  /** The state at the start, and at the last look. */
  first: PhaseMeasures;
  last: PhaseMeasures;
  rise: number;
}

/** A look at the energy costs half a step. An odd gap also sees an oscillation from step to step. */
const STEPS_PER_LOOK = 25;

// biome-ignore format: a list
const OPTIONS = [
  "equation", "epsilon", "mobility", "freeEnergy", "stabilization", "source", "end", "step", "scheme", "samples",
  "observe", ...RUN_OPTIONS,
] as const;

/**
 * Advances the real field φ in place by the Cahn–Hilliard or the Allen–Cahn equation. If it blows up, φ holds the last
 * finite state that was looked at. To go on from a checkpoint, give the same arguments: the run ends bit for bit as an
 * unbroken one.
 */
export async function evolvePhase(grid: Grid, phi: Field, options: PhaseOptions): Promise<PhaseEvolution> {
  requireOptions(options, OPTIONS);
  const model = readModel(grid, phi, options);
  const { equation = "cahn-hilliard", end, observe, checkpoint, onProgress, signal } = options;
  const { steps, source, conserves } = model;
  const samples = Math.min(options.samples ?? 1, steps);
  signal?.throwIfAborted();
  grid.backend.requireMemory(grid, phaseArrays(options), "A phase field");
  await checkStart(grid, phi, model);
  const rootVolume = await grid.norm(1);

  return scoped(async (scope) => {
    const basis = await eigenbasis(grid, scope);
    const stepper = new Stepper(grid, basis, model, scope);
    const measure = meterOf(grid, phi, basis, model, scope);
    const { fingerprint } = basis;
    let at: Position;
    /** What φ holds. */
    let shown: PhaseMeasures;
    if (checkpoint?.saved) {
      const state = await checkpoint.saved.load([phi, ...stepper.fields]);
      if (state.steps !== steps) throw new InputError("checkpoint", "was not saved with these steps; start afresh.");
      [at, shown] = [{ ...(state.at as Position) }, state.shown as PhaseMeasures];
      Object.assign(stepper, { solves: state.solves, remembers: true });
      if (state.fingerprint !== fingerprint) stepper.start(phi);
    } else {
      stepper.start(phi);
      const first = await measure(stepper.now, 0, true);
      if (!first) throw new InputError("phi", `is too large to square in ${grid.precision}; scale it to about 1.`);
      [at, shown] = [{ index: 0, sampled: 0, first, last: first, rise: 0 }, first];
      await observe?.(first);
    }
    const outcome = (reason?: string): PhaseEvolution => {
      const size = rootVolume * Math.max(shown.norm, at.first.norm);
      return {
        ...{ converged: reason === undefined, ...(reason && { reason }), ...shown },
        ...{ steps: Math.round((shown.time / end) * steps), solves: stepper.solves },
        ...(source === undefined && { energyRise: at.rise }),
        ...(source === undefined && conserves && { massDrift: Math.abs(shown.mass - at.first.mass) / (size || 1) }),
      };
    };

    while (at.index < steps) {
      stepper.advance(at.index++);
      const isSample = at.index === Math.round(((at.sampled + 1) * steps) / samples);
      const looks = isSample || at.index % STEPS_PER_LOOK === 0;
      const saves = at.index < steps && checkpoint?.due();
      if (looks || saves) {
        const time = end * (at.index / steps);
        const seen = await measure(stepper.now, time);
        shown = seen ?? shown;
        if (!seen || !Number.isFinite(seen.energy)) return outcome(blowUp(time, shown.time));
      } else await grid.backend.idle();
      // A checkpoint's own look is not counted, so that the result does not depend on when one was due.
      if (looks) [at.rise, at.last] = [Math.max(at.rise, riseOf(at, shown)), shown];
      if (isSample) {
        at.sampled++;
        await observe?.(shown);
      }
      onProgress?.({ stage: equation, iteration: at.index, fraction: at.index / steps });
      signal?.throwIfAborted();
      if (!saves) continue;
      await checkpoint?.save([phi, ...stepper.fields], { at, shown, steps, solves: stepper.solves, fingerprint });
    }
    return outcome();
  });
}

async function checkStart(grid: Grid, phi: Field, model: Model): Promise<void> {
  await grid.requireFinite(phi, "phi");
  if (await grid.findNode(sub(1, call("finite", add(model.freeEnergy(phi), model.force(phi)))))) {
    throw new InputError(
      "freeEnergy",
      "or its derivative is not finite at the initial state; start within its domain.",
    );
  }
  // Backward differences never take the source at t = 0.
  const t = model.scheme.startsWith("bdf") ? model.step : 0;
  const source = substitute(model.source ?? 0, (leaf) => (leaf.kind === "variable" ? t : leaf));
  if (model.source !== undefined) await grid.requireFinite(source, "source");
}

function riseOf({ first, last }: Position, now: PhaseMeasures): number {
  const size = Math.max(...[first, now].map(({ energies }) => energies.gradient + Math.abs(energies.bulk)));
  return (now.energy - last.energy) / (size || 1);
}

function blowUp(time: number, kept: number): string {
  const [before, at] = [time, kept].map((value) => Number(value.toPrecision(6)));
  return (
    `The phase field blew up, or left the domain of its free energy, by t = ${before}; the field is that of t = ${at}. ` +
    "Shorten the step, or raise stabilization to the largest F″ that φ meets."
  );
}
