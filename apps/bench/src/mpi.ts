/** Ranks of one thread beside one process with as many threads, and the cost model of docs/measurements/backends.md. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Backend } from "@sem/core";
import type { Result } from "@sem/problem";
import type { Benchmark, Settings } from "./benchmarks.js";
import { type DirectSolve, directProblem, SOLVES } from "./direct-solve.js";
import type { RankJob, RankReport } from "./mpi-rank.js";
import { REPORT_MEMORY, runProcess, runSem, SEM } from "./processes.js";
import { type Lines, median, type Runner, race } from "./race.js";

const MPIRUN: string = process.env.MPIRUN || "mpirun";
const RANK_SCRIPT: string = fileURLToPath(new URL("mpi-rank.js", import.meta.url));
const HAS_MPI: boolean = spawnSync(MPIRUN, ["--version"]).status === 0;

/** A fresh job for every lap, since ranks that wait keep their cores busy. */
function report(job: RankJob, ranks?: number): RankReport {
  const launcher = ranks ? [MPIRUN, "-n", `${ranks}`] : [];
  const spec = JSON.stringify({ ...job, spread: ranks !== undefined });
  return JSON.parse(runProcess([...launcher, process.execPath, RANK_SCRIPT, spec]).output);
}

/** `sem run` from a cold start, and the peak of the resident memory of the largest rank. */
function command(work: DirectSolve, ranks: number): { result: Result; bytes: number } {
  const sem = [process.execPath, ...REPORT_MEMORY, SEM, "run", "-", "--json", "--backend", "mpi", "--threads", "1"];
  const lines = runProcess([MPIRUN, "-n", `${ranks}`, ...sem], JSON.stringify(directProblem(work))).output.split("\n");
  const peaks = lines.filter((line) => /^\d+$/.test(line)).map(Number);
  if (peaks.length !== ranks) throw new Error(`${peaks.length} of ${ranks} ranks reported their memory.`);
  return { result: JSON.parse(lines.find((line) => line.startsWith("{")) ?? ""), bytes: 1024 * Math.max(...peaks) };
}

function pairing(name: string, sides: (ranks: number) => [Runner["run"], Runner["run"]]): Benchmark {
  return {
    name,
    peer: "one process",
    measure({ threads, rounds }) {
      const [spread, alone] = sides(threads);
      return race({ run: spread }, { run: alone }, { rounds, agreement: 1e-11 });
    },
  };
}

const BENCHMARKS: readonly Benchmark[] = Object.entries(SOLVES).flatMap(([name, work]) => [
  pairing(`mpi-${name}`, (ranks) => [
    async () => report({ work, threads: 1 }, ranks),
    async () => report({ work, threads: ranks }),
  ]),
  pairing(`mpi-cold-${name}`, (ranks) => [
    async () => ({ seconds: command(work, ranks).result.seconds.compute }),
    async () => ({ seconds: runSem(directProblem(work), ranks).result.seconds.compute }),
  ]),
]);

const cubeOf = (cells: number): DirectSolve => ({ ...SOLVES["299^3-symmetric"], cells });

async function memory(_: Backend, { threads }: Settings): Promise<Lines> {
  return [30, 70].map((cells) => {
    const { result, bytes } = command(cubeOf(cells), threads);
    const fields = (bytes / (8 * result.unknowns)).toFixed(2);
    return [
      `the largest of ${threads} ranks at ${result.shape[0]}³`,
      `${(bytes / 1e6).toFixed(0)} MB, ${fields} fields`,
    ];
  });
}

/** T = F/(Pγ) + B/β + Mα. The constants come from other runs than those that it is held against. */
async function model(_: Backend, { threads: ranks, rounds }: Settings): Promise<Lines> {
  const typical = (job: RankJob, count?: number): RankReport => {
    const all = Array.from({ length: rounds }, () => report(job, count));
    return { ...all[0], seconds: median(all.map(({ seconds }) => seconds)) };
  };
  const small = typical({ work: { columns: 8 * ranks, repeats: 2000 }, threads: 1 }, ranks);
  const large = typical({ work: { columns: 2 ** 23, repeats: 2 }, threads: 1 }, ranks);
  const alpha = small.seconds / small.messages;
  const beta = large.bytes / (large.seconds - large.messages * alpha);
  const lines: Lines = [["α and β", `${(alpha * 1e6).toFixed(1)} µs, ${(beta / 1e9).toFixed(1)} GB/s`]];
  for (const [name, work] of Object.entries({ "149^3": cubeOf(15), ...SOLVES, "499^3": cubeOf(50) })) {
    const points = work.degree * work.cells - 1;
    const unknowns = points ** work.dimensions;
    const flops = (work.tilt ? 4 : 2) * work.dimensions * points * unknowns;
    const gamma = flops / typical({ work, threads: 1 }).seconds;
    const bytes = (16 * unknowns * (ranks - 1)) / ranks ** 2;
    const panels = Math.ceil(unknowns / ranks / Math.max(2 ** 19, 4096 * ranks));
    const messages = 2 * (ranks - 1) * Math.min(Math.max(panels, 4), 256);
    const seconds = flops / (ranks * gamma) + bytes / beta + messages * alpha;
    const found = typical({ work, threads: 1 }, ranks);
    const figures = [
      `γ ${(gamma / 1e9).toFixed(0)} GFLOP/s`,
      `${(bytes / 1e6).toFixed(1)} and ${(found.bytes / 1e6).toFixed(1)} MB`,
      `${messages} and ${found.messages} messages`,
      `${seconds.toPrecision(3)} and ${found.seconds.toPrecision(3)} s`,
    ];
    lines.push([`${name}, model and run`, figures.join("; ")]);
  }
  return lines;
}

/** Without `mpirun` there are none. */
export const MPI_BENCHMARKS: readonly Benchmark[] = HAS_MPI ? BENCHMARKS : [];
export const MPI_FIGURES: Readonly<Record<string, typeof model>> = HAS_MPI
  ? { "mpi-memory": memory, "mpi-model": model }
  : {};
