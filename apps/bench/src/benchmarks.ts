import { grid, type Scope, scoped } from "@sem/core";
import { separable } from "@sem/direct";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { type DirectSolve, directProblem, directSolve, SOLVES } from "./direct-solve.js";
import { GEOMETRY_BENCHMARKS } from "./geometry.js";
import { MPI_BENCHMARKS } from "./mpi.js";
import { numpyPeer, python } from "./numpy.js";
import { cube } from "./paper/lab.js";
import { axesOf, LATTICE, STIRRER } from "./paper/problems.js";
import { PHASE_BENCHMARKS } from "./phase-steps.js";
import { POISSON_BENCHMARKS } from "./poisson.js";
import { runProcess, runSem, wholeRun } from "./processes.js";
import { type Outcome, type Runner, race, timed } from "./race.js";
import { type StrangSteps, strangSteps } from "./time-steps.js";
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

/** Sets up one side of a race. */
type Side = (scope: Scope, threads: number) => Runner | Promise<Runner>;

function pairing(name: string, ours: Side, peer: string, theirs: Side, agreement: number = 1e-9): Benchmark {
  const measure = ({ threads, rounds }: Settings): Promise<Outcome> =>
    scoped(async (scope) => race(await ours(scope, threads), await theirs(scope, threads), { rounds, agreement }));
  return { name, peer, measure };
}

const solving =
  (job: DirectSolve, precision?: "f32", fixedThreads?: number): Side =>
  async (scope, threads) =>
    directSolve(scope, scope.own(await native({ threads: fixedThreads ?? threads })), job, precision);

const numpy =
  (name: string, job: object): Side =>
  (scope, threads) =>
    scope.own(numpyPeer(name, job, threads));

/** `seconds.compute` of the command on the job of {@link directSolve}. It reports no norm to compare. */
const command =
  (job: DirectSolve): Side =>
  (_, threads) => ({ run: async () => ({ seconds: runSem(directProblem(job), threads).result.seconds.compute }) });

const paperMethod =
  (name: string): Side =>
  (_, threads) => ({
    async run() {
      const { command, env } = python("paper_methods.py", threads);
      const { seconds, output } = runProcess([...command, name], undefined, env);
      return { seconds, answer: JSON.parse(output).answer };
    },
  });

/** All eigenpairs of an axis of 1000 points with no symmetry, and if asked for, their packing for the backend. */
const settingUp =
  (packs: boolean): Side =>
  async (scope, threads) => {
    const axis = qk({ range: [-1, 1], degree: 11, cells: 91 });
    const space = grid(scope.own(await native({ threads })), { x: axis });
    return {
      async run() {
        const operator = scope.own(await separable(space, { potentials: [axis.nodes.map((x) => x * x + x)] }));
        const seconds = await timed(async () => {
          await operator.diagonalize();
          if (packs) scope.own(operator.functionOf((lambda) => lambda));
        });
        const answer = Math.hypot(...operator.modes(3).map(({ value }) => value));
        operator.dispose();
        return { seconds, answer };
      },
    };
  };

const SYMMETRIC = SOLVES["299^3-symmetric"];
const STEPS: StrangSteps = { degree: 10, cells: 16, step: 0.01, steps: 20 };
const STEPPED = {
  task: "evolve",
  ...axesOf(cube(3, 8, STEPS.degree, STEPS.cells)),
  potential: STIRRER.potential,
  initial: "exp(-((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)/2)",
  time: { scheme: "strang", step: STEPS.step, end: STEPS.steps * STEPS.step },
};
const SMALL_CUBE = axesOf(cube(3, 8, 20, 5));
const STIRRED = { task: "eigenstates", ...SMALL_CUBE, potential: STIRRER.potential, tolerance: 1e-7 };
const CONDENSATE = { task: "ground-state", ...SMALL_CUBE, potential: LATTICE, interaction: 1600, tolerance: 3e-7 };

// biome-ignore format: a table
export const BENCHMARKS: readonly Benchmark[] = [
  ...Object.entries(SOLVES).flatMap(([name, job]) => [
    pairing(`solve-${name}`, solving(job), "NumPy", numpy("direct-solve", job)),
    pairing(`command-${name}`, command(job), "NumPy", numpy("direct-solve", job)),
  ]),
  pairing("steps-159^3", async (scope, threads) => strangSteps(scope, scope.own(await native({ threads })), STEPS), "NumPy", numpy("strang-steps", STEPS)),
  pairing("command-steps-159^3", (_, threads) => ({ run: async () => ({ seconds: runSem(STEPPED, threads).result.seconds.compute }) }), "NumPy", numpy("strang-steps", STEPS)),
  pairing("f32-299^3", solving(SYMMETRIC, "f32"), "@sem in f64", solving(SYMMETRIC), 1e-5),
  pairing("threads-299^3", solving(SYMMETRIC), "@sem on one thread", solving(SYMMETRIC, undefined, 1)),
  pairing("process-stirrer", (_, threads) => wholeRun(STIRRED, threads), "inverse iteration in NumPy", paperMethod("stirrer"), 2e-13),
  pairing("process-condensate", (_, threads) => wholeRun(CONDENSATE, threads), "H¹ flow in NumPy", paperMethod("condensate"), 1e-12),
  ...[false, true].map((packs) =>
    pairing(`set-up-1000${packs ? "-packed" : ""}`, settingUp(packs), "numpy.linalg.eigh", numpy("axis-set-up", { degree: 11, cells: 91 }))),
  ...[128, 256, 512].map((cells) =>
    pairing(`fft-${cells - 1}^3`, solving({ dimensions: 3, degree: 1, cells, tilt: 0, free: true }), "SciPy's sine transform", (scope, threads) => numpy("sine-transform", { cells, threads })(scope, threads))),
  ...PHASE_BENCHMARKS,
  ...GEOMETRY_BENCHMARKS,
  ...POISSON_BENCHMARKS,
  ...WASM_BENCHMARKS,
  ...MPI_BENCHMARKS,
];
