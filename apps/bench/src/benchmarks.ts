import { scoped } from "@sem/core";
import { native } from "@sem/native";
import { type DirectSolve, directSolve } from "./direct-solve.js";
import { numpyPeer } from "./numpy.js";
import { type Outcome, race } from "./race.js";
import { WASM_BENCHMARKS } from "./wasm.js";

/** What the command line sets. */
export interface Settings {
  readonly threads: number;
  readonly rounds: number;
}

/** One comparison with a peer. */
export interface Benchmark {
  readonly name: string;
  readonly peer: string;
  measure(settings: Settings): Promise<Outcome>;
}

function besideNumpy(name: string, job: DirectSolve): Benchmark {
  return {
    name,
    peer: "NumPy",
    measure: ({ threads, rounds }) =>
      scoped(async (scope) => {
        const ours = await directSolve(scope, scope.own(await native({ threads })), job);
        return race(ours, scope.own(numpyPeer("direct-solve", job, threads)), { rounds, agreement: 1e-9 });
      }),
  };
}

export const BENCHMARKS: readonly Benchmark[] = [
  besideNumpy("solve-299^3-symmetric", { dimensions: 3, degree: 10, cells: 30, tilt: 0 }),
  besideNumpy("solve-299^3-asymmetric", { dimensions: 3, degree: 10, cells: 30, tilt: 1 }),
  besideNumpy("solve-15^6", { dimensions: 6, degree: 8, cells: 2, tilt: 0 }),
  besideNumpy("solve-7^9", { dimensions: 9, degree: 4, cells: 2, tilt: 0 }),
  ...WASM_BENCHMARKS,
];
