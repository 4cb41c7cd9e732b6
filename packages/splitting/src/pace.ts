import { abs2, type Field, type Grid, mul, PRECISIONS, type Scope, sub } from "@sem/core";
import type { Stepper } from "./stepper.js";
import type { Leg } from "./timeline.js";

/** Where a run stands. With ψ it is the whole state of the steps. */
export interface Position {
  /** The index of the leg. */
  leg: number;
  /** The steps taken in that leg. */
  index: number;
  time: number;
  /** The steps taken in all. */
  steps: number;
  /** For adaptive steps: how many were taken again. */
  rejected: number;
  /** For adaptive steps: the length to try next. It is 0 before the first. */
  nextStep: number;
  /** For adaptive steps: the sum of their estimated errors. */
  error: number;
  /** For adaptive steps: how far rounding alone sets two steps apart from one. It is 0 until it is measured. */
  rounding: number;
}

/** Takes some steps of a leg and updates the position. At the end of the leg `time` is that end. It gives any failure. */
export type Pace = (leg: Leg, position: Position) => Promise<string | undefined>;

/** The leg's own steps, `batch` at a time. */
export function equalPace(stepper: Stepper, batch: number): Pace {
  return async (leg, position) => {
    const to = Math.min(position.index + batch, leg.steps);
    await stepper.advance(leg, position.index, to);
    position.steps += to - position.index;
    position.index = to;
    position.time = to === leg.steps ? leg.end : leg.start + to * leg.step;
    return undefined;
  };
}

/** With nothing between them, the steps of a leg are one propagation. */
export function merged(leg: Leg): Leg {
  return leg.steps === 0 ? leg : { ...leg, steps: 1, step: leg.steps * leg.step };
}

/** A whole leg in one propagation. */
export function exactPace(stepper: Stepper): Pace {
  return async (leg, position) => {
    await stepper.advance(merged(leg), 0, 1);
    Object.assign(position, { index: leg.steps, steps: position.steps + leg.steps, time: leg.end });
    return undefined;
  };
}

/** What adaptive steps aim for. */
export interface Target {
  readonly tolerance: number;
  /** The length of the whole run. */
  readonly span: number;
  /** The longest step. */
  readonly step?: number;
  readonly order: number;
  /** ‖ψ‖ at the start, which errors are relative to. */
  readonly norm: number;
}

/** Shares of the span: the first step, the longest by default, and the shortest. */
const STEPS = { first: 1 / 200, longest: 1 / 20, shortest: 1e-14 } as const;
/** At a jump in time the error falls only as fast as the step. Below this share of the span, a step may have this share. */
const JUMP = { step: 1e-8, share: 1e-3 } as const;
/** A step aims at this share of the error that it may have, and changes by a factor within these limits. */
const CONTROL = { aim: 0.4, least: 0.2, most: 2 } as const;
/** A difference within this factor of the rounding says nothing. That is measured again below this share of the span. */
const ROUNDING = { margin: 10, step: 1e-6 } as const;

/**
 * Step doubling: two steps are compared with one of twice the length. Each pair may have the share of the tolerance that
 * it has of the span. It gives two complex fields to the scope.
 */
export function adaptivePace(stepper: Stepper, grid: Grid, psi: Field, target: Target, scope: Scope): Pace {
  const { tolerance, span, order, step: longest = STEPS.longest * span } = target;
  const [saved, rough] = [0, 1].map(() => scope.own(grid.field({ complex: true })));
  const save = scope.own(grid.kernel({ assign: [[saved, psi]] }));
  const rewind = scope.own(
    grid.kernel({
      assign: [
        [rough, psi],
        [psi, saved],
      ],
    }),
  );
  const { volume } = grid;
  const square = abs2(mul(Math.sqrt(volume) / target.norm, sub(psi, rough)));
  const compare = scope.own(grid.kernel({ integrals: { square } }));
  const { epsilon } = PRECISIONS[grid.precision];
  const gain = 2 ** order - 1;
  /** Takes two steps, and gives their relative distance from one of twice the length. `rewind` takes them back. */
  const attempt = async (start: number, step: number): Promise<number> => {
    save.run();
    await stepper.advance({ start, step: 2 * step, steps: 1 }, 0, 1);
    rewind.run();
    await stepper.advance({ start, step, steps: 2 }, 0, 2);
    return Math.sqrt((await compare.reduce()).square / volume);
  };

  return async ({ end }, position) => {
    const start = position.time;
    const wanted = Math.min(position.nextStep || STEPS.first * span, longest);
    const pairs = Math.ceil((Math.abs(end - start) / (2 * wanted)) * (1 - 1e-9));
    const step = (end - start) / (2 * pairs);
    const share = (2 * Math.abs(step)) / span;
    if (position.rounding === 0 || share < ROUNDING.step) {
      position.rounding = Math.max((await attempt(start, epsilon * epsilon * step)) || 0, epsilon);
      rewind.run();
    }
    const error = (await attempt(start, step)) / gain;
    const noise = (ROUNDING.margin * position.rounding) / gain;
    const allowed = Math.max(tolerance * (share < JUMP.step ? JUMP.share : share), noise);
    // A scheme may do better than its order, and too bold an exponent would then make the steps swing.
    const ideal = ((CONTROL.aim * allowed) / error) ** (1 / Math.max(order, 4));
    const factor = Math.min(Math.max(ideal || 0, CONTROL.least), CONTROL.most);
    // A step that a stop cut short says nothing against the length that was wanted.
    position.nextStep = Math.max(factor * Math.abs(step), factor >= 1 ? wanted : 0);
    if (error <= allowed) {
      position.time = pairs === 1 ? end : start + 2 * step;
      position.index += 2;
      position.steps += 2;
      position.error += Math.max(error, position.rounding);
    } else {
      rewind.run();
      position.rejected += 2;
    }
    const missed = `The tolerance ${tolerance} cannot be reached: at t = ${Number(position.time.toPrecision(6))}`;
    if (position.nextStep < Math.max(STEPS.shortest * span, 4 * Number.EPSILON * Math.abs(start))) {
      return `${missed} the step shrank to nothing. Check that the terms of H stay finite there, or loosen the tolerance.`;
    }
    if (position.error <= tolerance) return undefined;
    const mend = grid.precision === "f32" ? "f64" : "a scheme of higher order";
    return `${missed} the errors of ${position.steps} steps, with their rounding in ${grid.precision}, had used it up. Loosen it, or use ${mend}.`;
  };
}
