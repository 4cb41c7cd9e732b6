import type { Flow } from "./flows.js";
import type { Stage, Stages } from "./stages.js";
import type { Leg } from "./timeline.js";

/** Enqueues the flows of a scheme, step by step. Between the steps of a leg, ψ lacks the closing stage. */
export class Stepper {
  readonly #stages: Stages;
  readonly #flows: Readonly<Record<Stage["part"], Flow>>;

  constructor(stages: Stages, flows: Readonly<Record<Stage["part"], Flow>>) {
    this.#stages = stages;
    this.#flows = flows;
  }

  /** Enqueues the steps of a leg from number `from` up to `to`. Where they are cut makes no difference to the result. */
  advance({ start, step, steps }: Leg, from: number, to: number): void {
    const { first, next, closing } = this.#stages;
    for (let index = from; index < to; index++) {
      this.#run(index === 0 ? first : next, start, index, step);
      if (index === steps - 1) this.#run(closing, start, index, step);
    }
  }

  #run(stages: readonly Stage[], start: number, index: number, step: number): void {
    for (const { part, share, offset } of stages)
      this.#flows[part].apply(share * step, start + (index + offset) * step);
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
