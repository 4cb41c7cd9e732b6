/** What boundary data cost, and periodic solves beside a fast Fourier transform. */
import { abs2, type Backend, type Grid, grid, type Scope, scoped } from "@sem/core";
import { separable } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import { native } from "@sem/native";
import { poisson } from "@sem/poisson";
import { type Boundary, type EndCondition, qk } from "@sem/qk";
import type { Benchmark } from "./benchmarks.js";
import { numpyPeer } from "./numpy.js";
import { PERIODIC_WAVE, tableError } from "./poisson-tables.js";
import { runSem } from "./processes.js";
import { type Runner, race, timed } from "./race.js";

const NAMES = ["x", "y", "z"] as const;
/** 201 nodes, with both ends. */
const CELLS = { range: [-1, 1], degree: 5, cells: 40 } as const;
const SOURCE = "cos(x + 1)*cos(2*y + 1)*cos(3*z + 1)";
/** On no face is it a product of functions of one coordinate. */
const DATA = "sin(x*y + y*z + z*x + 1)";
const ENDS: Readonly<Record<string, readonly EndCondition[]>> = {
  dirichlet: ["dirichlet", "dirichlet", "dirichlet"],
  mixed: ["dirichlet", "neumann", { robin: 1 }],
};

function cubeOf(backend: Backend, ends: readonly Boundary[], cells: { degree: number; cells: number } = CELLS): Grid {
  return grid(
    backend,
    Object.fromEntries(NAMES.map((name, k) => [name, qk({ ...CELLS, ...cells, boundary: ends[k] })])),
  );
}

/** (1 − Δ)⁻¹ in place on the unknowns, and nothing else. The answer is the ℓ² norm of the solution. */
async function bareSolve(scope: Scope, space: Grid, source: string): Promise<Runner> {
  const operator = scope.own(await separable(space));
  const [field, formula] = [scope.own(space.field()), parseFormula(source, { coordinates: NAMES })];
  return {
    async run() {
      space.assign(field, formula);
      await space.backend.idle();
      const seconds = await timed(() => {
        operator.solve(field, field, { shift: 1 });
        return space.backend.idle();
      });
      return { seconds, answer: Math.sqrt((await space.compute({ sums: { squares: abs2(field) } })).squares) };
    },
  };
}

/**
 * Both sides sample the source into a new field and solve in it. The side with data also parses, evaluates and loads them
 * anew each time, and its solution has its boundary values. Neither computes a residual within its time.
 */
function withData(kind: string): Benchmark {
  const measure: Benchmark["measure"] = ({ threads, rounds }) =>
    scoped(async (scope) => {
      const space = cubeOf(scope.own(await native({ threads })), ENDS[kind]);
      const source = parseFormula(SOURCE, { coordinates: NAMES });
      const operator = scope.own(await poisson(space, { alpha: 1 }));
      const plain: Runner["run"] = () =>
        scoped(async (own) => ({
          seconds: await timed(async () => {
            const field = own.own(await space.sample(source));
            operator.separable.solve(field, field, { shift: 1 });
            await space.backend.idle();
          }),
        }));
      const run: Runner["run"] = async () => {
        const found = await operator.solve(source, { boundary: { x: DATA, y: DATA, z: DATA } });
        found.dispose();
        if (!found.converged) throw new Error(found.reason);
        return { seconds: found.seconds.setup + found.seconds.compute };
      };
      return race({ run: plain }, { run }, { rounds, agreement: 0 });
    });
  return { name: `poisson-data-201^3-${kind}`, peer: "@sem with data on all faces", measure };
}

/** The same by the command, from a cold start: `seconds.setup` and `seconds.compute` together. */
function commandWithData(kind: string): Benchmark {
  const side = (value: string | number, threads: number): Runner => {
    const axes = ENDS[kind].map((end, k) => {
      const boundary = typeof end === "string" ? { [end]: value } : { robin: { coefficient: end.robin, value } };
      return [NAMES[k], { ...CELLS, boundary }];
    });
    const problem = { task: "solve", axes: Object.fromEntries(axes), potential: 1, source: SOURCE };
    const run: Runner["run"] = async () => {
      const { setup, compute } = runSem(problem, threads).result.seconds;
      return { seconds: setup + compute };
    };
    return { run };
  };
  return {
    name: `poisson-command-201^3-${kind}`,
    peer: "@sem with data on all faces",
    measure: ({ threads, rounds }) => race(side(0, threads), side(DATA, threads), { rounds, agreement: 0 }),
  };
}

/** Q1 on `points`³ nodes by SciPy's real FFT. Our side has the same grid, or one of a high degree that errs no more. */
function besideFft(points: number, highOrder?: { degree: number; cells: number }): Benchmark {
  const cells = highOrder ?? { degree: 1, cells: points };
  const measure: Benchmark["measure"] = ({ threads, rounds }) =>
    scoped(async (scope) => {
      const backend = scope.own(await native({ threads }));
      const space = cubeOf(backend, ["periodic", "periodic", "periodic"], cells);
      const ours = await bareSolve(scope, space, `(1 + 29*pi^2)*${PERIODIC_WAVE}`);
      const theirs = scope.own(numpyPeer("periodic-fft", { points, threads }, threads));
      if (!highOrder) return race(ours, theirs, { rounds, agreement: 1e-9 });
      const { quadrature } = await tableError(backend, "periodic", highOrder.degree, highOrder.cells);
      if (!(quadrature <= secondOrderError(points))) throw new Error(`The error ${quadrature} is above the peer's.`);
      return race({ run: async () => ({ seconds: (await ours.run()).seconds }) }, theirs, { rounds, agreement: 0 });
    });
  const name = `poisson-fft-${points}^3${highOrder ? `-by-Q${highOrder.degree}` : ""}`;
  return { name, peer: "SciPy's real FFT", measure };
}

/** The L² error of Q1. The wave has norm 1, and is an eigenvector of the scheme. */
function secondOrderError(points: number): number {
  const eigenvalue = [2, 3, 4].reduce((sum, k) => sum + (points * Math.sin((k * Math.PI) / points)) ** 2, 1);
  return (1 + 29 * Math.PI ** 2) / eigenvalue - 1;
}

export const POISSON_BENCHMARKS: readonly Benchmark[] = [
  ...Object.keys(ENDS).flatMap((kind) => [withData(kind), commandWithData(kind)]),
  ...[128, 200, 256, 320, 512].map((points) => besideFft(points)),
  besideFft(128, { degree: 10, cells: 3 }),
  besideFft(512, { degree: 10, cells: 4 }),
];
