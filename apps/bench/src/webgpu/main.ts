import { requireInteger, scoped } from "@sem/core";
import { type Activity, type WebGpuBackend, webgpu } from "@sem/webgpu";
import { Command } from "commander";
import { type DirectSolve, directSolve } from "../direct-solve.js";
import { race } from "../race.js";
import { jaxPeer, startJax } from "./jax.js";

const job = (dimensions: number, degree: number, cells: number, tilt: number = 0): DirectSolve => ({
  dimensions,
  degree,
  cells,
  tilt,
});

const JOBS = {
  full: [job(3, 10, 30), job(3, 10, 30, 1), job(6, 8, 2), job(9, 4, 2)],
  small: [job(3, 10, 10), job(3, 10, 10, 1), job(5, 8, 2), job(7, 4, 2)],
} as const;

function nameOf({ dimensions, degree, cells, tilt }: DirectSolve): string {
  return `solve-${degree * cells - 1}^${dimensions}-${tilt === 0 ? "symmetric" : "asymmetric"}`;
}

function row(...cells: (string | number)[]): string {
  return `| ${cells.join(" | ")} |`;
}

function heading(...titles: string[]): string {
  return `\n${row(...titles)}\n${row(...titles.map(() => "---"))}`;
}

/** The work of one solve, without the filling of its source and the check of its answer. */
function countSolve(backend: WebGpuBackend, solve: DirectSolve): Promise<Activity["kernels"]> {
  return scoped(async (scope) => {
    const runner = await directSolve(scope, backend, solve, "f32");
    backend.takeActivity();
    await runner.run();
    const { kernels } = backend.takeActivity();
    for (const name of ["pointwise", "reduction", "fold"]) delete kernels[name];
    // The answer's read-back takes one copy.
    if (--kernels.copy.dispatches === 0) delete kernels.copy;
    return kernels;
  });
}

async function printTimes(backend: WebGpuBackend, jobs: readonly DirectSolve[], rounds: number): Promise<void> {
  await startJax();
  console.log(heading("Benchmark", "@sem (s)", "jax-js (s)", "Ratio", "Range"));
  for (const solve of jobs) {
    try {
      const { seconds, peerSeconds, ratio, ratioRange } = await scoped(async (scope) => {
        const ours = await directSolve(scope, backend, solve, "f32");
        // A pause would let a GPU lower its clock.
        return race(ours, scope.own(await jaxPeer(solve)), { rounds, agreement: 1e-4, pauseMilliseconds: 0 });
      });
      const range = ratioRange.map((end) => end.toFixed(2)).join("–");
      console.log(row(nameOf(solve), seconds.toPrecision(3), peerSeconds.toPrecision(3), ratio.toFixed(2), range));
    } catch (error) {
      console.log(row(nameOf(solve), `failed: ${(error as Error).message.split("\n")[0]}`, "", "", ""));
      process.exitCode = 1;
    }
  }
}

async function printCounts(backend: WebGpuBackend, jobs: readonly DirectSolve[]): Promise<void> {
  console.log(heading("Benchmark", "Kernel", "Dispatches per solve", "GFLOP", "Flops per byte"));
  for (const solve of jobs) {
    const kernels = await countSolve(backend, solve);
    for (const [name, { dispatches, flops, bytes }] of Object.entries(kernels)) {
      console.log(row(nameOf(solve), name, dispatches, (flops / 1e9).toPrecision(3), (flops / bytes).toFixed(1)));
    }
  }
}

const command = new Command("npm run bench:gpu --")
  .description("Times the direct solve in f32 on WebGPU beside jax-js, and counts the work of each kernel.")
  .argument("[names...]", "run only the benchmarks whose names contain one of these")
  .option("--rounds <count>", "timed runs of each side", Number, 7)
  .option("--full", "take the sizes for a GPU on a software adapter too")
  .parse();

try {
  const { rounds, full } = command.opts<{ rounds: number; full?: boolean }>();
  requireInteger("--rounds", rounds, 1);
  await scoped(async (scope) => {
    const backend = scope.own(await webgpu({ tiles: "tune" }));
    const { adapter, software, tiles } = backend.setup;
    const all = JOBS[software && !full ? "small" : "full"];
    const wanted = command.args;
    const jobs = all.filter((solve) => wanted.length === 0 || wanted.some((part) => nameOf(solve).includes(part)));
    if (jobs.length === 0) throw new Error(`No benchmark has such a name; use ${all.map(nameOf).join(", ")}.`);
    const kind = software ? "Software adapter (it runs on the CPU, so these are not the times of a GPU)" : "GPU";
    console.log(`${kind}: ${adapter}\nNode ${process.versions.node}, f32, medians of ${rounds} rounds`);
    console.log(
      `Tiles: ${Object.entries(tiles)
        .map((entry) => entry.join(" "))
        .join(", ")}`,
    );
    await printTimes(backend, jobs, rounds);
    await printCounts(backend, jobs);
  });
} catch (error) {
  command.error((error as Error).message);
}
