import { writeSync } from "node:fs";
import { inspect } from "node:util";
import { deserialize, serialize } from "node:v8";
import { BackendError, type Share } from "@sem/core";
import { type Binding, loadBinding } from "./binding.js";
import { Queue } from "./queue.js";

/** Rows of bytes at equal distances, to or from one rank. */
export interface Message {
  readonly peer: number;
  readonly bytes: Uint8Array;
  readonly stride: number;
  readonly rows: number;
  readonly run: number;
}

/** MPI counts in 32 bits, so nothing longer than this is handed to it at once. */
export const MOST_BYTES = 2 ** 30;
/** How long a rank that has failed waits for the others to fail too, before it ends them. */
const PATIENCE_SECONDS = 4;
/** Where the launchers of Open MPI, MPICH and Slurm tell a process the number of ranks. */
const SIZE_VARIABLES: readonly string[] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

/** Set by the mpirun of Open MPI and of MPICH, which end the job when a rank fails. Others need `MPI_Abort`. */
const WATCHFUL_LAUNCHERS: readonly string[] = ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"];

let started: Job | undefined;

/** The job of this process. The first call starts MPI, which ends with the process. */
export function job(): Job {
  started ??= new Job(loadBinding());
  const launched = Number(SIZE_VARIABLES.map((name) => process.env[name]).find(Boolean) ?? 1);
  if (started.size > 1 || launched === 1) return started;
  throw new BackendError(
    `${launched} processes were started, but MPI sees each one alone. Use the mpirun of the same MPI as mpicc, or ` +
      "give srun its --mpi option.",
  );
}

/** The ranks, and all communication between them. Every backend of a process shares it, and so its order. */
export class Job {
  readonly rank: number;
  readonly size: number;
  /** The ranks on this machine, this one among them. */
  readonly neighbours: number;
  readonly queue: Queue = new Queue();
  /** What this rank has sent to others: the exchanges that it took part in, and their messages and bytes. */
  readonly traffic: { exchanges: number; messages: number; bytes: number } = { exchanges: 0, messages: 0, bytes: 0 };
  readonly #binding: Binding;
  #exchanges: number = 0;
  #posted: number = 0;
  #agreed: number = 0;
  #uncaught?: Error;
  #left?: { readonly together: boolean; readonly first: boolean };

  constructor(binding: Binding) {
    this.#binding = binding;
    [this.rank, this.size, this.neighbours] = binding.start();
    process.on("uncaughtExceptionMonitor", (error) => {
      this.#uncaught = error;
    });
    process.on("exit", (code) => this.#end(code));
    this.#connect();
  }

  /** Sends and receives. Between two ranks, messages pair up in order. Like `complete`, it is for a step of the queue. */
  exchange(receives: readonly Message[], sends: readonly Message[]): void {
    this.#post(receives, sends);
    this.#exchanges++;
    const away = sends.filter(({ peer }) => peer !== this.rank);
    this.traffic.exchanges += Number(away.length > 0);
    this.traffic.messages += away.length;
    for (const { rows, run } of away) this.traffic.bytes += rows * run;
  }

  /** Fills in the parts of an array that the other ranks have. `partOf` counts in bytes. */
  complete({ buffer, byteOffset, byteLength }: ArrayBufferView, partOf: (rank: number) => Share): void {
    const [starts, counts] = [new Int32Array(this.size), new Int32Array(this.size)];
    for (let done = 0; done < byteLength; done += MOST_BYTES) {
      const length = Math.min(MOST_BYTES, byteLength - done);
      const within = (place: number): number => Math.min(Math.max(place - done, 0), length);
      for (let rank = 0; rank < this.size; rank++) {
        const { offset, count } = partOf(rank);
        starts[rank] = within(offset);
        counts[rank] = within(offset + count) - starts[rank];
      }
      this.#binding.allgather(new Uint8Array(buffer, byteOffset + done, length), starts, counts);
    }
  }

  /** Enqueues a meeting of all ranks, to which each brings as many numbers. Gives those of each rank. */
  meet(bring: () => ArrayLike<number> | Promise<ArrayLike<number>>): Promise<Float64Array[]> {
    const posted = this.#posted;
    return this.queue.ask(async () => this.#meet(await bring(), posted));
  }

  /** Enqueues the gathering of one value from each rank. */
  gather<T>(value: T): Promise<T[]> {
    const [own, posted] = [serialize(value), this.#posted];
    return this.queue.ask(async () => {
      let total = 0;
      const parts = this.#meet([own.length], posted).map(([count]) => {
        total += count;
        return { offset: total - count, count };
      });
      const all = new Uint8Array(total);
      all.set(own, parts[this.rank].offset);
      this.complete(all, (rank) => parts[rank]);
      return parts.map(({ offset, count }) => deserialize(all.slice(offset, offset + count)));
    });
  }

  vote(value: number): number {
    this.#posted = Math.max(this.#posted, value);
    return this.#agreed;
  }

  /** Ends this rank's part in the job. Tells whether it is the lowest of those that have failed. */
  leave(failed: boolean): boolean {
    if (!this.#left) {
      const [together, first] = this.#binding.leave(failed, failed ? PATIENCE_SECONDS : Infinity).map(Boolean);
      this.#left = { together, first };
    }
    return this.#left.first;
  }

  /** MPI makes its connections and buffers when they are first used, which would otherwise fall in the first solve. */
  #connect(): void {
    const run = 2 ** 12;
    const messageFor = (_: unknown, k: number): Message => {
      const [rows, stride] = [Math.max(Math.floor(2 ** 9 / (this.size - 1)), 1), run + 8];
      return { peer: (this.rank + 1 + k) % this.size, bytes: new Uint8Array(rows * stride), stride, rows, run };
    };
    const forAll = (): Message[] => Array.from({ length: this.size - 1 }, messageFor);
    if (this.size > 1) this.#post(forAll(), forAll());
  }

  #post(receives: readonly Message[], sends: readonly Message[]): void {
    const all = [...receives, ...sends];
    const words = Int32Array.from(all.flatMap(({ peer, stride, rows, run }) => [peer, stride, rows, run]));
    const arrays = all.map(({ bytes }) => bytes);
    this.#binding.exchange(arrays, words, receives.length);
  }

  #meet(values: ArrayLike<number>, posted: number): Float64Array[] {
    const length = values.length + 2;
    const all = new Float64Array(length * this.size);
    all.set([this.#exchanges, posted, ...Array.from(values)], length * this.rank);
    this.complete(all, (rank) => ({ offset: 8 * length * rank, count: 8 * length }));
    return Array.from({ length: this.size }, (_, rank) => {
      if (all[length * rank] !== this.#exchanges) {
        throw new BackendError(
          "The ranks have made different calls. Run the same program on each, with the same input.",
        );
      }
      this.#agreed = Math.max(this.#agreed, all[length * rank + 1]);
      return all.subarray(length * rank + 2, length * (rank + 1));
    });
  }

  #end(code: number): void {
    const first = this.leave(code !== 0);
    if (this.#left?.together) {
      this.#binding.finalize();
      return;
    }
    // The rank that reports must not be ended before it has.
    if (!first) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000 * PATIENCE_SECONDS);
    if (WATCHFUL_LAUNCHERS.some((name) => process.env[name])) return;
    // Node would print this after the exit's listeners, which is too late.
    if (this.#uncaught) writeSync(2, `${inspect(this.#uncaught)}\n`);
    this.#binding.abort(code || 1);
  }
}
