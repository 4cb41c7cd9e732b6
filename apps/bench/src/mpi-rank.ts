/** What each rank of an MPI benchmark runs. It takes a {@link RankJob} as JSON, and rank 0 prints a {@link RankReport}. */
import { type Backend, type Scope, scoped } from "@sem/core";
import { mpi, mpiJob } from "@sem/mpi";
import { native } from "@sem/native";
import { type DirectSolve, directSolve } from "./direct-solve.js";
import { median, type Runner, timed } from "./race.js";

/** A product along a short split axis. It costs next to nothing, so that the time is that of two transposes. */
export interface Transposes {
  readonly columns: number;
  readonly repeats: number;
}

export interface RankJob {
  readonly work: DirectSolve | Transposes;
  readonly threads: number;
  /** Without it, the process uses the native backend alone. */
  readonly spread?: boolean;
}

/** The median time of a lap, and what rank 0 sends in one. */
export interface RankReport {
  readonly seconds: number;
  readonly answer?: number;
  readonly messages: number;
  readonly bytes: number;
}

const LAPS = 3;

function transposes(scope: Scope, backend: Backend, { columns, repeats }: Transposes): Runner {
  const rows = 2 * (backend.team?.size ?? 1);
  const layout = { shape: [rows, columns], precision: "f64" } as const;
  const field = scope.own(backend.field(layout));
  scope.own(backend.kernel(layout, { assign: [[field, 1]] })).run();
  const mean = { rows, columns: rows, values: new Float64Array(rows * rows).fill(1 / rows) };
  const transform = scope.own(backend.transform(layout, { forward: [mean] }));
  return {
    run: async () => ({
      seconds: await timed(() => {
        for (let k = 0; k < repeats; k++) transform.apply(field);
        return backend.idle();
      }),
    }),
  };
}

async function measure(scope: Scope, { work, threads, spread }: RankJob): Promise<RankReport> {
  const start = (): Promise<Backend> => native({ threads });
  const backend = scope.own(await (spread ? mpi(start) : start()));
  const runner = "columns" in work ? transposes(scope, backend, work) : await directSolve(scope, backend, work);
  const { answer } = await runner.run();
  const { messages, bytes } = spread ? mpiJob().traffic : { messages: 0, bytes: 0 };
  const laps: number[] = [];
  for (let lap = 0; lap < LAPS; lap++) laps.push((await runner.run()).seconds);
  return { seconds: median(laps), answer, messages, bytes };
}

const job: RankJob = JSON.parse(process.argv[2]);
const report: RankReport = await scoped((scope) => measure(scope, job));
if (!job.spread || mpiJob().rank === 0) console.log(JSON.stringify(report));
