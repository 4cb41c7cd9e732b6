/**
 * The backend for clusters: spreads the fields of a local backend over the ranks of an MPI job.
 * @module @sem/mpi
 */

import { availableParallelism, cpus } from "node:os";
import { BackendError, InputError } from "@sem/core";
import { Backend, hostThreads } from "@sem/core/driver";
import { MpiDriver } from "./driver.js";
import { job } from "./job.js";
import { IMBALANCE } from "./split.js";

/** The MPI job that this process is a part of. */
export interface MpiJob {
  /** The number of this process, from 0. */
  readonly rank: number;
  /** How many there are. */
  readonly size: number;
  /** What this rank has sent to others for products and transforms, so far. */
  readonly traffic: {
    /** The exchanges in which it sent anything. */
    readonly exchanges: number;
    /** Their messages. */
    readonly messages: number;
    /** Their bytes. */
    readonly bytes: number;
  };
  /** The value of every rank, in their order. All ranks must call it. */
  gather<T>(value: T): Promise<T[]>;
  /**
   * Ends this rank's part in the job, and tells whether it is the one to report a failure: the lowest that has one. Exit
   * next. If the others do not leave within seconds of a failure, the exit ends them too.
   */
  leave(failed: boolean): boolean;
}

/** Starts MPI if need be; it ends with the process. It throws a `BackendError` that says what to install if there is none. */
export function mpiJob(): MpiJob {
  return job();
}

/**
 * A backend whose fields are spread over all ranks. `start` gives each rank's own backend, such as `native`, and is told
 * its share of the machine's CPUs. Every rank runs the same program, and gets the same numbers.
 */
export async function mpi(
  start: (options: { readonly threads: number }) => Backend | Promise<Backend>,
): Promise<Backend> {
  if (typeof start !== "function")
    throw new InputError("start", "is not a function; give one such as native, uncalled.");
  const ranks = job();
  // A launcher that binds its ranks has already shared the CPUs out.
  const fair = Math.floor(Math.max(cpus().length, availableParallelism()) / ranks.neighbours);
  const local = await start({ threads: Math.max(Math.min(hostThreads(), fair), 1) });
  const all = await ranks.gather({ name: local.name, memory: local.freeMemory / ranks.neighbours });
  const names = new Set(all.map(({ name }) => name));
  if (names.size > 1) {
    local.dispose();
    throw new BackendError(
      `The ranks have different backends (${[...names].join(", ")}); install the same on all machines.`,
    );
  }
  const least = all.reduce((low, { memory }) => Math.min(low, memory), Infinity);
  return new Backend(new MpiDriver(ranks, local, Math.floor((ranks.size * least) / IMBALANCE)));
}
