/** What the command does differently under `--backend mpi`. */

import { BackendError, InputError } from "@sem/core";
import type { DecodedText } from "@sem/io";
import type { MpiJob } from "@sem/mpi";

/** Where the launchers of Open MPI, MPICH and Slurm tell a process its rank. */
const RANK_VARIABLES: readonly string[] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];

/** Until MPI has started, only the launcher can tell which process is to report a bad flag or a missing MPI. */
export function silenceIfLaunched(args: readonly string[]): void {
  if (launchedRank() > 0 && /--backend[ =]mpi(?: |$)/.test(args.join(" "))) silence();
}

/** Several processes may be meant to run a problem each, so this only warns. */
export function warnIfLaunched(): void {
  const { OMPI_COMM_WORLD_SIZE, PMI_SIZE } = process.env;
  const size = Number(OMPI_COMM_WORLD_SIZE ?? PMI_SIZE);
  if (size > 1 && launchedRank() === 0) {
    process.stderr.write(`warning: each of ${size} processes runs a whole problem; to share one, add --backend mpi.\n`);
  }
}

/** Starts MPI, and leaves the printing to rank 0. */
export async function joinJob(): Promise<MpiJob> {
  try {
    const job = (await import("@sem/mpi")).mpiJob();
    if (job.rank > 0) silence();
    return job;
  } catch (error) {
    throw error instanceof BackendError ? new BackendError(`--backend: mpi cannot start: ${error.message}`) : error;
  }
}

/** Rank 0 reads the problem for all: no other has the standard input, and none may see a later edit of the file. */
export async function sharedText(job: MpiJob, read: () => Promise<DecodedText>): Promise<DecodedText> {
  const refusal = (error: unknown): { key: string; detail: string } => {
    if (error instanceof InputError) return { key: error.key, detail: error.detail };
    throw error;
  };
  const [found] = await job.gather(job.rank === 0 ? await read().catch(refusal) : { text: "", warnings: [] });
  if ("key" in found) throw new InputError(found.key, found.detail);
  return found;
}

function launchedRank(): number {
  return Number(RANK_VARIABLES.map((name) => process.env[name]).find(Boolean));
}

function silence(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (...args: unknown[]): boolean => {
      (args.find((arg) => typeof arg === "function") as (() => void) | undefined)?.();
      return true;
    };
  }
}
