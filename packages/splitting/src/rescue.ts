import { type Field, type Grid, type Kernel, Resource } from "@sem/core";
import type { NormKeeper } from "./norm.js";
import { equalPace, type Position } from "./pace.js";
import type { Stepper } from "./stepper.js";
import type { Leg } from "./timeline.js";

/** Keeps a copy of a state that was sound, and after a blow-up goes from it to the last one that is. */
export class Rescue extends Resource {
  readonly #keeper: NormKeeper;
  readonly #stepper?: Stepper;
  readonly #copy: Kernel;
  readonly #putBack: Kernel;
  #marked?: Position;

  /** `stepper` is that of equal steps. */
  constructor(grid: Grid, [psi, spare]: readonly [Field, Field], keeper: NormKeeper, stepper?: Stepper) {
    super();
    this.#keeper = keeper;
    this.#stepper = stepper;
    this.#copy = this.own(grid.kernel({ assign: [[spare, psi]] }));
    this.#putBack = this.own(grid.kernel({ assign: [[psi, spare]] }));
  }

  /** Copies ψ, which is sound. */
  mark(at: Position): void {
    this.#copy.run();
    this.#marked = { ...at };
  }

  /** Sets ψ and the position to the last sound state of this leg. Where the marks fell makes no difference. */
  async recover(leg: Leg, at: Position): Promise<void> {
    const [failed, stepper] = [at.index, this.#stepper];
    this.#rewind(at);
    if (!stepper) return;
    const isSound = (): Promise<boolean> => this.#keeper.isSound(at.index * stepper.stages.first.length);
    while (at.index + 1 < failed) {
      await equalPace(stepper, 1)(leg, at);
      if (!(await isSound())) break;
      this.mark(at);
    }
    this.#rewind(at);
    if (at.index === 0) return;
    // If H is not finite at the end of that step, it is taken one step earlier.
    for (const done of [at.index, at.index - 1]) {
      await stepper.close(leg, done);
      if (await isSound()) return;
      this.#rewind(at);
    }
  }

  #rewind(at: Position): void {
    this.#putBack.run();
    Object.assign(at, this.#marked);
  }
}
