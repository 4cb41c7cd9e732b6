import { type Convergence, type Field, type RunOptions, scoped } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { NO_CHECKPOINTS, type Stage } from "../checkpoints/checkpointer.js";
import type { Context } from "../contract/context.js";

/** An iteration with a checkpoint of its own. */
export interface Iteration<T> {
  /** Tells it from the other stages on its grid. */
  readonly name: string;
  /** The operator whose solves it counts. */
  readonly H: SplitOperator;
  /** The key of its record that holds its field, or its list of fields. The rest is plain data. */
  readonly key: keyof T & string;
  /** Runs the solver with these options among its own. */
  run(options: RunOptions): Promise<T>;
  /** Saves only its end. A restart from an iterate would end a little apart, and so would all that follows. */
  readonly whole?: boolean;
}

/** What an iteration had done when it was saved. */
interface Done {
  readonly history: readonly number[];
  readonly solves: number;
}

/** Runs an iteration, or goes on from its saved iterate. If it had ended, this gives its record and fields as they were. */
export function iterate<T extends Convergence>(
  { checkpointer = NO_CHECKPOINTS, control }: Context,
  { name, H, key, run, whole }: Iteration<T>,
): Promise<T> {
  return checkpointer.stage(name, H.grid, (stage) =>
    scoped(async (scope) => {
      const { saved } = stage;
      if (saved?.finished) {
        const fields = saved.fields.map(({ complex }) => scope.keep(H.grid.field({ complex })));
        const { record, several } = await saved.load(fields);
        const dispose = (): void => {
          for (const field of fields) field.dispose();
        };
        return { ...(record as T), [key]: several ? fields : fields[0], dispose };
      }
      const before: Done = { history: [], solves: 0, ...saved?.state };
      const earlier = before.history.slice(0, -1);
      const total = ({ history, solves }: Done): Done => ({
        history: [...earlier, ...history],
        solves: before.solves + solves,
      });
      const first = H.separable.solves;
      const checkpoint: Omit<Stage, "finish"> = {
        get saved() {
          return stage.saved;
        },
        due: stage.due,
        save(fields, state: Partial<Done>) {
          // A solver that preconditions with another operator than H, or with a copy in f32, counts for itself.
          const solves = Math.max(H.separable.solves - first, state.solves ?? 0);
          return stage.save(fields, { ...state, ...total({ history: [], ...state, solves }) });
        },
      };
      const latest = await run({ ...control, ...(!whole && { checkpoint }) });
      const found = { ...latest, ...total(latest), iterations: earlier.length + latest.iterations };
      const { [key]: held, ...record } = found;
      const fields = [held].flat().map((field) => scope.keep(field as Field));
      if (saved || found.iterations > 0) await stage.finish(fields, { record, several: Array.isArray(held) });
      return found;
    }),
  );
}
