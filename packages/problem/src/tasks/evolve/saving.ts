import type { Field, RunOptions } from "@sem/core";
import type { Evolution } from "@sem/splitting";
import { NO_CHECKPOINTS } from "../../checkpoints/checkpointer.js";
import type { Context } from "../../contract/context.js";
import type { Sample } from "../../result/stepping.js";
import { restoredRows } from "../../stepping/series.js";

/** What an evolution has gathered beside ψ. `names` are those of the observables, in the order of the file. */
export interface Gathered {
  readonly series: Sample[];
  readonly names?: readonly string[];
}

/** What a checkpoint of an evolution holds beside the stepper's own numbers. */
interface Saved {
  readonly series?: readonly Sample[];
  readonly trust?: object;
  /** Once it has ended: how. */
  readonly evolution?: Evolution;
}

/** Takes the steps with checkpoints. A resumed run gets back its rows, and what was seen of the box and the grid. */
export function stepWithCheckpoints(
  { checkpointer = NO_CHECKPOINTS, grid, inspector }: Context,
  psi: Field,
  { series, names }: Gathered,
  run: (checkpoint: RunOptions["checkpoint"]) => Promise<Evolution>,
): Promise<Evolution> {
  return checkpointer.stage("evolve", grid, async (stage) => {
    const { saved, due } = stage;
    const earlier: Saved = saved?.state ?? {};
    for (const row of restoredRows(earlier.series, names)) series.push(row);
    if (inspector && earlier.trust) inspector.snapshot = earlier.trust;
    if (saved && earlier.evolution) return saved.load([psi]).then(() => earlier.evolution as Evolution);
    const gathered = (): Saved => ({ series, trust: inspector?.snapshot });
    const evolution = await run({
      saved,
      due,
      save: (fields, state) => stage.save(fields, { ...state, ...gathered() }),
    });
    await stage.finish([psi], { evolution, ...gathered() });
    return evolution;
  });
}
