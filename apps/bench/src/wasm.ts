import { fork } from "node:child_process";
import { type Owned, type Precision, scoped } from "@sem/core";
import { wasm } from "@sem/wasm";
import type { Benchmark } from "./benchmarks.js";
import { type DirectSolve, directSolve } from "./direct-solve.js";
import { numpyPeer } from "./numpy.js";
import { type Lap, type Runner, race } from "./race.js";
import type { LibraryName } from "./wasm-libraries.js";

const JOB: DirectSolve = { dimensions: 3, degree: 10, cells: 30, tilt: 0 };

/** The job in wasm-peer.ts, in a process of its own: these libraries keep global state, and never free memory. */
function libraryPeer(library: LibraryName, threads: number): Runner & Owned {
  const child = fork(new URL("wasm-peer.js", import.meta.url), [JSON.stringify({ library, threads, ...JOB })]);
  const ended = new Promise<undefined>((resolve) => child.on("exit", () => resolve(undefined)));
  return {
    run: async () => {
      child.send("run", () => {});
      const lap = await Promise.race([new Promise<Lap>((resolve) => child.once("message", resolve)), ended]);
      if (!lap) throw new Error(`The ${library} peer did not run here.`);
      return lap;
    },
    dispose: () => child.kill(),
  };
}

function beside(peer: "NumPy" | LibraryName, precision: Precision): Benchmark {
  return {
    name: `wasm-${precision}-299^3-${peer.toLowerCase()}`,
    peer: peer === "jax-js" ? "jax-js (f32)" : peer,
    measure: ({ threads, rounds }) =>
      scoped(async (scope) => {
        const ours = await directSolve(scope, scope.own(await wasm({ threads })), JOB, precision);
        const theirs = peer === "NumPy" ? numpyPeer("direct-solve", JOB, threads) : libraryPeer(peer, threads);
        return race(ours, scope.own(theirs), { rounds, agreement: peer === "jax-js" ? 1e-4 : 1e-9 });
      }),
  };
}

export const WASM_BENCHMARKS: readonly Benchmark[] = [
  beside("NumPy", "f64"),
  beside("numpy-ts", "f64"),
  beside("jax-js", "f64"),
  beside("jax-js", "f32"),
];
