import { BackendError, type Owned, Resource } from "@sem/core";
import type { Split } from "./split.js";
import type { Site } from "./tiles.js";

/** Prepared work, made of steps of the local backend. Those are disposed of once the queue is past them. */
export abstract class Step extends Resource {
  protected readonly site: Site;

  constructor(site: Site) {
    super();
    this.site = site;
  }

  /** Takes over a step of the local backend. */
  protected keep<T extends Owned | undefined>(step: T): T {
    if (step) this.own({ dispose: () => this.site.job.queue.run(() => step.dispose()) });
    return step;
  }

  /** A fast path for this rank's share. All ranks must take it or none, so the largest share decides. */
  protected agreed<T extends Owned>(split: Split, prepare: (rows: number) => T | undefined): T | undefined {
    const largest = prepare(split.largestShape[0]);
    if (!largest || split.own.count === split.largestShape[0]) return this.keep(largest);
    largest.dispose();
    return this.required(prepare(split.own.count));
  }

  /** A fast path that the local backend has granted for a step of the same kind. */
  protected required<T extends Owned>(step: T | undefined): T {
    if (step) return this.keep(step);
    throw new BackendError(`The ${this.site.local.name} backend has a fast path on some ranks only; use another.`);
  }
}
