/** Measurements that have no peer. Each gives lines of "what | value". */
import { writeFileSync } from "node:fs";
import { type Backend, grid, type Progress, scoped } from "@sem/core";
import { separable } from "@sem/direct";
import { lowestStates } from "@sem/eig";
import { groundState } from "@sem/gpe";
import { lineChart } from "@sem/io";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { hamiltonian, solve } from "@sem/schrodinger";
import { evolve } from "@sem/splitting";
import type { Settings } from "./benchmarks.js";
import { directSolve } from "./direct-solve.js";
import { precisionSavings, projectionSavings } from "./krylov.js";
import { MPI_FIGURES } from "./mpi.js";
import { numpyPeer } from "./numpy.js";
import { cube } from "./paper/lab.js";
import { axesOf, LATTICE, QUARTIC, WELLS } from "./paper/problems.js";
import { peakFlops } from "./peak.js";
import { POISSON_TABLES } from "./poisson-tables.js";
import { REPORT_MEMORY, runProcess, runSem } from "./processes.js";
import { type Lines, median, type Runner, timed } from "./race.js";
import { stirrer } from "./time-steps.js";

type Figure = (backend: Backend, settings: Settings & { readonly plot?: string }) => Promise<Lines>;

const percent = (share: number): string => `${(100 * share).toFixed(0)} %`;

async function medianOf(rounds: number, seconds: () => Promise<number> | number): Promise<number> {
  const all: number[] = [];
  for (let round = 0; round <= rounds; round++) all.push(await seconds());
  return median(all.slice(1));
}

const lapOf = (rounds: number, runner: Runner): Promise<number> =>
  medianOf(rounds, async () => (await runner.run()).seconds);

/** The time of work that is only enqueued. */
const timeOf = (backend: Backend, rounds: number, work: () => void): Promise<number> =>
  medianOf(rounds, () =>
    timed(() => {
      work();
      return backend.idle();
    }),
  );

const peak: Figure = (backend, { threads, rounds }) =>
  scoped(async (scope) => {
    const layout = { shape: [299, 299, 299], precision: "f64" } as const;
    const field = scope.own(backend.field(layout));
    scope.own(backend.kernel(layout, { assign: [[field, 1]] })).run();
    const matrix = { rows: 299, columns: 299, values: new Float64Array(299 ** 2).map((_, k) => Math.sin(k * k) / 12) };
    const products = scope.own(backend.transform(layout, { forward: [matrix, matrix] }));
    const rate = (4 * 299 ** 4) / (await timeOf(backend, rounds, () => products.apply(field)));
    const most = await peakFlops(threads);
    return [
      ["FMA peak", `${(most / 1e9).toFixed(0)} GFLOP/s`],
      [
        "the dense products of the asymmetric 299³ solve",
        `${(rate / 1e9).toFixed(0)} GFLOP/s, ${percent(rate / most)}`,
      ],
    ];
  });

const outside: Figure = (backend, { rounds }) =>
  scoped(async (scope) => {
    const H = await stirrer(scope, backend, 20, 10);
    const others = [QUARTIC, { potential: LATTICE }].map((terms) => hamiltonian(H.grid, terms));
    const [quartic, lattice] = (await Promise.all(others)).map((operator) => scope.own(operator));
    const [real, psi] = await Promise.all(
      [false, true].map(async (complex) => scope.own(await H.grid.sample(1, { complex }))),
    );
    /** The median time between two reports of progress. */
    const iteration = async (
      run: (options: { onProgress(progress: Progress): void }) => Promise<{ dispose(): void }>,
    ): Promise<number> => {
      const times: number[] = [];
      (await run({ onProgress: () => times.push(performance.now() / 1000) })).dispose();
      // Conjugate gradients move the solution every other step.
      return median(times.slice(3).map((time, k) => (time - times[k + 1]) / 2));
    };
    const work = scope.own(H.grid.field());
    const line = async (name: string, whole: number, products: () => void): Promise<Lines[number]> => {
      const share = 1 - (await timeOf(backend, rounds, products)) / whole;
      return [`${name} at 199³, outside the transform`, `${percent(share)} of ${(1000 * whole).toFixed(0)} ms`];
    };
    const solving = (): void => H.separable.solve(real, work);
    const propagator = scope.own(H.separable.propagator(0.01));
    const step = (await timed(() => evolve(H, psi, { scheme: "strang", step: 0.01, end: 0.4 }))) / 40;
    return [
      await line(
        "a PCG iteration",
        await iteration((options) => solve(quartic, "cos(x*y + z)", { ...options, tolerance: 1e-6 })),
        solving,
      ),
      await line("a LOBPCG iteration", await iteration((options) => lowestStates(H, options)), solving),
      await line(
        "a condensate iteration",
        await iteration((options) => groundState(lattice, { ...options, interaction: 100 })),
        solving,
      ),
      await line("a Strang step", step, () => propagator.apply(psi)),
    ];
  });

const latency: Figure = async (backend, { threads, rounds }) => {
  const small = {
    task: "eigenstates",
    ...axesOf(cube(2, 8, 12, 6), ["x", "y"]),
    potential: "x^2 + y^2 + x*y/2",
    states: 3,
  };
  const empty = await medianOf(rounds, () => runProcess([process.execPath, "--eval", ""]).seconds);
  const whole = await medianOf(rounds, () => runSem(small, threads).seconds);
  const lines: Lines = [
    [
      "a small 2D eigenproblem, whole process",
      `${(1000 * whole).toFixed(0)} ms; an empty one takes ${(1000 * empty).toFixed(0)} ms`,
    ],
  ];
  for (const [label, names, cells] of [["256", ["x"], 32] as const, ["16²", ["x", "y"], 2] as const]) {
    const axis = { range: [-8, 8], degree: 8, cells, boundary: "periodic" };
    const axes = Object.fromEntries(names.map((name) => [name, axis]));
    const time = { scheme: "strang", step: 1e-4, end: 5 };
    const { steps = 0, seconds } = runSem(
      { task: "evolve", axes, potential: "x^2", interaction: 1, initial: "exp(-x^2)", time },
      threads,
    ).result;
    lines.push([
      `nonlinear Strang steps at ${label} points`,
      `${Math.round(steps / seconds.compute / 1000)},000 a second`,
    ]);
  }
  const seconds = await timed(() =>
    scoped(async (scope) => {
      const space = grid(backend, { x: qk({ range: [-1, 1], degree: 10, cells: 10_000 }) });
      scope.own(await separable(space)).solve(scope.own(await space.sample(1)));
      await backend.idle();
    }),
  );
  return [...lines, ["set-up and solve on one axis of 10⁵ points", `${seconds.toPrecision(2)} s`]];
};

function wellsRun(cells: number, threads: number): ReturnType<typeof runSem> & { bytes: number } {
  const exact = "sin(pi*x)*sin(2*pi*y)*sin(3*pi*z)";
  const problem = {
    task: "solve",
    ...axesOf(cube(3, 1, 10, cells)),
    potential: WELLS,
    exact,
    source: `(14*pi^2 + ${WELLS})*${exact}`,
  };
  const run = runSem(problem, threads, REPORT_MEMORY);
  return { ...run, bytes: 1024 * Number(run.output.split("\n")[1]) };
}

const billion: Figure = async (_, { threads }) => {
  const { result, bytes } = wellsRun(100, threads);
  const times = Object.entries(result.seconds).map(([phase, seconds]) => `${phase} ${seconds.toFixed(1)} s`);
  return [
    [
      "999³ through the command",
      `${times.join(", ")}; ${(bytes / 1e9).toFixed(2)} GB; error ${result.error?.l2.toExponential(1)}`,
    ],
  ];
};

/** The slope of the least-squares line through the logarithms. */
function exponent(xs: readonly number[], ys: readonly number[]): number {
  const [u, v] = [xs, ys].map((list) =>
    list.map(Math.log).map((x, _, all) => x - all.reduce((a, b) => a + b) / all.length),
  );
  return u.reduce((sum, x, k) => sum + x * v[k], 0) / u.reduce((sum, x) => sum + x * x, 0);
}

const scaling: Figure = async (backend, { threads, plot }) => {
  const time = (degree: number, cells: number, tilt: number): Promise<number> =>
    scoped(async (scope) => lapOf(3, await directSolve(scope, backend, { dimensions: 3, degree, cells, tilt })));
  const sizes = [10, 15, 20, 30, 40, 50, 65];
  const x = sizes.map((cells) => (10 * cells - 1) ** 3);
  const curves = ["@sem, symmetric", "@sem, asymmetric", "NumPy"].map((name) => ({ name, x, y: [] as number[] }));
  for (const cells of sizes) {
    for (const tilt of [0, 1]) curves[tilt].y.push(await time(10, cells, tilt));
    const job = { dimensions: 3, degree: 10, cells, tilt: 1 };
    curves[2].y.push(await scoped((scope) => lapOf(3, scope.own(numpyPeer("direct-solve", job, threads)))));
  }
  const axes = { x: { label: "unknowns", log: true }, y: { label: "seconds", log: true } };
  if (plot) writeFileSync(plot, `${lineChart({ title: "A direct solve in 3D, f64", ...axes, curves })}\n`);
  const bytes = [30, 65].map((cells) => wellsRun(cells, threads).bytes);
  const lines: Lines = [
    ["time from 299³ to 649³", `N^${exponent(x.slice(3), curves[0].y.slice(3)).toFixed(2)}`],
    [
      "memory from 299³ to 649³",
      `${((bytes[1] - bytes[0]) / (x[6] - x[3])).toFixed(1)} bytes for each further unknown`,
    ],
  ];
  for (const power of [128, 256, 512]) {
    const costs: number[] = [];
    for (const n of [power - 9, power - 1, power, power + 1]) costs.push((await time(1, n + 1, 0)) / n ** 4);
    const ratios = costs.slice(1).map((cost) => (cost / costs[0]).toFixed(2));
    lines.push([
      `time over n⁴ at n = ${power - 1}, ${power}, ${power + 1}, beside n = ${power - 9}`,
      ratios.join(", "),
    ]);
  }
  return lines;
};

const FIGURES: Readonly<Record<string, Figure>> = {
  peak,
  outside,
  latency,
  billion,
  scaling,
  ...POISSON_TABLES,
  "pcg-projection": projectionSavings,
  "pcg-precision": precisionSavings,
  ...MPI_FIGURES,
};

export const FIGURE_NAMES: readonly string[] = Object.keys(FIGURES);

/** Measures the figure of this name. */
export function measureFigure(name: string, settings: Parameters<Figure>[1]): Promise<Lines> {
  return scoped(async (scope) => FIGURES[name](scope.own(await native({ threads: settings.threads })), settings));
}
