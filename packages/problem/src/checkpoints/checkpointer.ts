import { type Field, type Grid, InputError, type Owned, type RunOptions, SemError } from "@sem/core";
import { type Checkpoint, type CheckpointStore, readCheckpoint, writeCheckpoint } from "@sem/io";
import { type Identity, identityOf, nodeSums, requireSame, requireSameNodes } from "./identity.js";

const DEFAULT_SECONDS = 60;

/** Where a run keeps its checkpoints, and when it writes one. It goes on from any that the store lists. */
export interface Checkpoints {
  /** Such as `checkpointFolder` of `@sem/io/node` gives. */
  readonly store: CheckpointStore;
  /** The seconds of work between two checkpoints (60). */
  readonly seconds?: number;
  /** What else must not change when the run is resumed, as plain data under the names that a message gives it. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** Called when a solver first has something to save. */
  readonly listen?: () => {
    /** Once this aborts, the run saves its state and then rejects with the reason. */
    readonly stop: AbortSignal;
    /** Called when that solver has ended, however it did. */
    release(): void | Promise<void>;
  };
}

type Hook = NonNullable<RunOptions["checkpoint"]>;

/** One solver's work on one grid, which has a checkpoint of its own. It is the `checkpoint` option of that solver. */
export interface Stage extends Hook {
  /** With the kinds of its fields, and whether `finish` wrote it. It is gone once it is loaded. */
  readonly saved?: Omit<NonNullable<Hook["saved"]>, "fields"> &
    Pick<Checkpoint, "fields"> & { readonly finished: boolean };
  /** Saves what the stage found, so that a resumed run need not do it again. A full disk gives only a warning here. */
  finish(fields: readonly Field[], state: object): Promise<void>;
}

/**
 * Gives the stages of a run their checkpoints. A stepper needs no more than this:
 *
 *     await checkpointer.stage("steps", grid, async (stage) => {
 *       let { step = 0 } = (await stage.saved?.load([u, v])) ?? {};
 *       while (step < steps) {
 *         advance(step++);
 *         if (stage.due()) await stage.save([u, v], { step });
 *       }
 *       await stage.finish([u, v], { step });
 *     });
 */
export interface Checkpointer {
  /** Whether there was a checkpoint to go on from. */
  readonly resumed: boolean;
  /** Runs one stage. Its name and the shape of its grid tell it from all others of the run. */
  stage<T>(name: string, grid: Grid, body: (stage: Stage) => Promise<T>): Promise<T>;
}

/** What a checkpoint holds beside its fields. */
interface Content extends Identity {
  readonly nodeSums: readonly number[];
  readonly finished: boolean;
  readonly state: Readonly<Record<string, unknown>>;
}

const IDLE: Stage = { due: () => false, save: async () => {}, finish: async () => {} };

/** The checkpointer of a run that keeps none. */
export const NO_CHECKPOINTS: Checkpointer = { resumed: false, stage: (_name, _grid, body) => body(IDLE) };

/**
 * Opens the checkpoints of a run, and refuses those of any other. `inputs` are the digests of the files that it read.
 * It adds to `warnings`.
 */
export async function checkpointer(
  checkpoints: Checkpoints | undefined,
  run: { readonly problem: object; readonly inputs: readonly string[]; readonly grid: Grid },
  warnings: string[],
): Promise<Checkpointer> {
  if (!checkpoints) return NO_CHECKPOINTS;
  const { store, seconds = DEFAULT_SECONDS, settings = {}, listen } = checkpoints;
  if (!(seconds >= 0)) throw new InputError("checkpoints.seconds", `is ${seconds}; use a number of 0 or more.`);
  const identity = { ...identityOf(run.problem, run.inputs, run.grid), settings };
  const found = new Map<string, Checkpoint & { readonly path: string }>();
  for (const { name, path, source } of await store.list()) {
    const checkpoint = await readCheckpoint(source, path);
    requireSame(path, checkpoint.content as Content, identity);
    found.set(name, { ...checkpoint, path });
  }
  return {
    resumed: found.size > 0,
    async stage(kind, grid, body) {
      const name = `${kind}-${grid.shape.join("x")}`;
      const earlier = found.get(name);
      found.delete(name);
      let saved = earlier && savedOf(earlier, grid, () => (saved = undefined));
      let listener: ReturnType<NonNullable<typeof listen>> | undefined;
      let last = performance.now();
      let unsaved: SemError | undefined;
      let stopped: unknown;
      const { team } = grid.backend;
      /** A team votes for this number when a checkpoint is due on any of its processes. */
      let next = (team?.vote(0) ?? 0) + 1;
      /** Why the run is to stop, if any process has been asked to. */
      const stopping = async (): Promise<unknown> => {
        const own = listener?.stop.aborted === true;
        const asked = (await team?.gather(own))?.indexOf(true) ?? -1;
        if (own) return listener?.stop.reason;
        return asked < 0 ? undefined : new SemError(`Rank ${asked} was asked to stop. The work so far is saved.`);
      };
      const write = async (fields: readonly Field[], state: object, finished: boolean): Promise<void> => {
        const content = { ...identity, nodeSums: nodeSums(grid), finished, state };
        await store.write(name, (at) => writeCheckpoint(at, fields, content));
        last = performance.now();
        next = (team?.vote(0) ?? 0) + 1;
        stopped = await stopping();
        if (stopped) throw stopped;
      };
      const stage: Stage = {
        get saved() {
          return saved;
        },
        due() {
          listener ??= listen?.();
          const due = listener?.stop.aborted || performance.now() - last >= 1000 * seconds;
          return team && seconds > 0 ? team.vote(due ? next : 0) >= next : due;
        },
        save: (fields, state) => write(fields, state, false),
        finish: (fields, state) =>
          write(fields, state, true).catch(async (error) => {
            // The work is done, and its result must not be lost for want of a copy.
            if (!(error instanceof SemError) || stopped || (await stopping())) throw error;
            unsaved = error;
            warnings.push(error.message);
          }),
      };
      const result = await body(stage).finally(() => listener?.release());
      stopped = await stopping();
      if (stopped) {
        (result as Partial<Owned> | undefined)?.dispose?.();
        throw unsaved ?? stopped;
      }
      return result;
    },
  };
}

function savedOf(
  { content, fields, load, path }: Checkpoint & { readonly path: string },
  grid: Grid,
  onLoad: () => void,
): Stage["saved"] {
  const { nodeSums: sums, finished, state } = content as Content;
  requireSameNodes(path, sums, grid);
  if (typeof state !== "object" || !state) throw new InputError(path, "has no state. Remove it to do its work again.");
  return {
    ...{ fields, finished, state },
    async load(targets) {
      await load(targets);
      onLoad();
      return state;
    },
  };
}
