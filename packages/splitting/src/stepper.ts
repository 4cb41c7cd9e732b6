import type { Flow } from "./flows.js";
import type { Stage, Stages } from "./stages.js";
import type { Leg } from "./timeline.js";

/** The flow of each part that a scheme's stages name. */
export type Flows = Readonly<Partial<Record<Stage["part"], Pick<Flow, "apply">>>>;

/** Enqueues the flows of a scheme, step by step. Between the steps of a leg, ψ lacks the closing stage. */
export class Stepper {
  readonly stages: Stages;
  readonly #flows: Flows;

  constructor(stages: Stages, flows: Flows) {
    this.stages = stages;
    this.#flows = flows;
  }

  /** Enqueues the steps of a leg from number `from` up to `to`. Where they are cut makes no difference to the result. */
  async advance(
    { start, step, steps }: Pick<Leg, "start" | "step" | "steps">,
    from: number,
    to: number,
  ): Promise<void> {
    const { first, next, closing } = this.stages;
    for (let index = from; index < to; index++) {
      const stages = index === 0 ? first : next;
      for (const { part, share, offset, loss } of index === steps - 1 ? [...stages, ...closing] : stages) {
        const reading = this.#flows[part]?.apply(share * step, start + (index + offset) * step, loss * step);
        if (reading) await reading;
      }
    }
  }

  /** Enqueues the closing stage that ψ lacks after `done` steps of a leg. The leg cannot go on after it. */
  async close({ start, step }: Leg, done: number): Promise<void> {
    for (const { part, share, offset, loss } of this.stages.closing) {
      await this.#flows[part]?.apply(share * step, start + (done - 1 + offset) * step, loss * step);
    }
  }
}

/** How often A acts for each duration. */
export function propagations({ first, next, closing }: Stages, legs: readonly Leg[]): Map<number, number> {
  const uses = new Map<number, number>();
  const count = (stages: readonly Stage[], step: number, times: number): void => {
    for (const { part, share } of stages) {
      if (part === "a" && times > 0) uses.set(share * step, (uses.get(share * step) ?? 0) + times);
    }
  };
  for (const { step, steps } of legs) {
    count([...first, ...closing], step, Math.min(steps, 1));
    count(next, step, steps - 1);
  }
  return uses;
}
