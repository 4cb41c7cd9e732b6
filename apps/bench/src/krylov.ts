/** What projected guesses and adaptive precision save beside plain conjugate gradients. */
import {
  add,
  along,
  type Backend,
  type Convergence,
  div,
  type Field,
  forEachEntry,
  type Grid,
  grid,
  mul,
  type Scope,
  scoped,
  variable,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import { type AdaptivePrecision, type KrylovSetup, type Preconditioner, preparePcg, prepareProjection } from "@sem/pcg";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import type { Settings } from "./benchmarks.js";
import { QUARTIC, STIRRER, XYZ } from "./paper/problems.js";
import { type Lines, type Runner, race, timed } from "./race.js";
import { meterTraffic } from "./traffic.js";

/** One way to do a job. It leaves its last solution in a field that all ways share, and gives its iterations. */
type Way = () => Promise<number>;

const TOLERANCE = 1e-10;
const SOURCES = 24;

function cube(backend: Backend, half: number, degree: number, cells: number, precision: "f64" | "f32" = "f64"): Grid {
  const axis = qk({ range: [-half, half], degree, cells });
  return grid(backend, { x: axis, y: axis, z: axis }, { precision });
}

function separableInverse({ separable, remainder }: SplitOperator): Preconditioner {
  return { solve: (input, output) => separable.solve(input, output), remainder };
}

function iterationsOf({ converged, reason, iterations }: Convergence): number {
  if (!converged) throw new Error(`A solve did not converge: ${reason}`);
  return iterations;
}

/** Races each way against the first. */
async function compare(
  job: string,
  ways: Readonly<Record<string, Way>>,
  [space, solution]: readonly [Grid, Field],
  meter: { bytes: number },
  { rounds }: Settings,
): Promise<Lines> {
  const counts = new Map<Way, string>();
  const runner = (way: Way): Runner => ({
    async run() {
      let iterations = 0;
      meter.bytes = 0;
      const seconds = await timed(async () => {
        iterations = await way();
      });
      counts.set(way, `${iterations} iterations, ${Math.round(meter.bytes / space.size)} bytes an unknown`);
      return { seconds, answer: await space.norm(solution) };
    },
  });
  const [[plainName, plain], ...others] = Object.entries(ways);
  const lines: Lines = [];
  for (const [name, way] of others) {
    const found = await race(runner(way), runner(plain), { rounds, agreement: 1e-7, pauseMilliseconds: 0 });
    const range = found.ratioRange.map((end) => end.toFixed(2)).join("–");
    if (lines.length === 0)
      lines.push([`${job}, ${plainName}`, `${counts.get(plain)}, ${found.peerSeconds.toPrecision(3)} s`]);
    lines.push([
      `${job}, ${name}`,
      `${counts.get(way)}, ${found.seconds.toPrecision(3)} s, ${found.ratio.toFixed(2)} times as fast (${range})`,
    ]);
  }
  return lines;
}

/** Successive solves for a Gaussian source that moves by a hundredth of its width each time. */
export async function projectionSavings(backend: Backend, settings: Settings): Promise<Lines> {
  const meter = meterTraffic(backend);
  const lines: Lines = [];
  for (const [name, terms] of Object.entries({ stirrer: STIRRER, quartic: QUARTIC })) {
    await scoped(async (scope) => {
      const space = cube(backend, 8, 10, 8);
      const H = scope.own(await hamiltonian(space, terms));
      const solver = scope.own(preparePcg(H, { preconditioner: separableInverse(H) }));
      const [b, u] = [scope.own(space.field()), scope.own(space.field())];
      const gaussian = parseFormula("exp(-(x - t)^2)*exp(-y^2)*exp(-z^2)", { coordinates: XYZ, variables: ["t"] });
      const move = scope.own(space.kernel({ assign: [[b, gaussian]] }));
      const way = (capacity: number): Way => {
        const projection = capacity > 0 ? scope.own(prepareProjection(H, { capacity })) : undefined;
        return async () => {
          let iterations = 0;
          projection?.clear();
          for (let step = 0; step < SOURCES; step++) {
            move.run({ t: step / 100 });
            await projection?.guess(b, u);
            iterations += iterationsOf(await solver.solve(b, u, { tolerance: TOLERANCE, warmStart: step > 0 }));
            await projection?.add(u);
          }
          await backend.idle();
          return iterations;
        };
      };
      const ways = {
        "from the last solution": way(0),
        "capacity 3": way(3),
        "capacity 6": way(6),
        "capacity 8": way(8),
      };
      lines.push(...(await compare(`${SOURCES} solves, ${name} 79³`, ways, [space, u], meter, settings)));
    });
  }
  return lines;
}

/** One solve in each set-up, for a source that excites many modes. */
async function solves(
  scope: Scope,
  H: SplitOperator,
  setups: Readonly<Record<string, KrylovSetup>>,
  source: string,
): Promise<[Record<string, Way>, [Grid, Field]]> {
  const [b, u] = [await H.grid.sample(parseFormula(source, { coordinates: XYZ })), H.grid.field()].map(scope.own);
  const ways = Object.entries(setups).map(([name, setup]) => {
    const solver = scope.own(preparePcg(H, setup));
    return [name, async () => iterationsOf(await solver.solve(b, u, { tolerance: TOLERANCE }))] as const;
  });
  return [Object.fromEntries(ways), [H.grid, u]];
}

function adaptiveSetups(common: AdaptivePrecision, preconditioner?: Preconditioner): Record<string, KrylovSetup> {
  const setup = (more: AdaptivePrecision): KrylovSetup => ({ preconditioner, adaptive: { ...common, ...more } });
  return {
    "AMP-PCG down to f32": setup({ halfBelow: 0 }),
    "AMP-PCG down to f16": setup({}),
    "AMP-PCG in f16 throughout": setup({ halfBelow: Infinity, indicator: "linear" }),
  };
}

/** The separable preconditioner, and Jacobi's on Example 7 of Guo, de Sturler and Warburton with fewer cells. */
export async function precisionSavings(backend: Backend, settings: Settings): Promise<Lines> {
  const meter = meterTraffic(backend);
  const precisions = ["f64", "f32"] as const;
  const lines: Lines = [];
  for (const [name, terms] of Object.entries({ stirrer: STIRRER, quartic: QUARTIC })) {
    await scoped(async (scope) => {
      const [H, low] = (await Promise.all(precisions.map((p) => hamiltonian(cube(backend, 8, 10, 15, p), terms)))).map(
        scope.own,
      );
      const [preconditioner, single] = [separableInverse(H), { operator: low, preconditioner: separableInverse(low) }];
      const setups = { PCG: { preconditioner }, ...adaptiveSetups({ single, indicator: "linear" }, preconditioner) };
      lines.push(
        ...(await compare(`${name} 149³`, ...(await solves(scope, H, setups, "cos(x*y + z)")), meter, settings)),
      );
    });
  }
  await scoped(async (scope) => {
    const [H, low] = (
      await Promise.all(precisions.map((p) => hamiltonian(cube(backend, 0.5, 7, 16, p), { potential: "1000" })))
    ).map(scope.own);
    const diagonals = H.separable.axisMatrices.map((matrix, axis) => {
      const diagonal = new Float64Array(matrix.rows);
      forEachEntry(matrix, (row, column, value) => {
        if (row === column) diagonal[row] = value;
      });
      return along(axis, diagonal);
    });
    const inverseDiagonal = div(1, add(...diagonals));
    const jacobi = scope.own(H.grid.kernel({ assign: [[variable("z"), mul(inverseDiagonal, variable("r"))]] }));
    const preconditioner: Preconditioner = { solve: (r, z) => jacobi.run({ r, z }) };
    const setups = { PCG: { preconditioner }, ...adaptiveSetups({ single: { operator: low }, inverseDiagonal }) };
    const source = "1 + 3*pi^2*sin(pi*x)*sin(pi*y)*sin(pi*z)";
    lines.push(...(await compare("Jacobi 111³", ...(await solves(scope, H, setups, source)), meter, settings)));
  });
  return lines;
}
