import { type Axis, div, grid, type Scope, scoped } from "@sem/core";
import { separable } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import type { Benchmark } from "./benchmarks.js";
import { type Runner, race, timed } from "./race.js";

const SOLVES = 10;

const elements = (length: number, cells: number, options: object = {}): Axis =>
  qk({ range: [0, length], degree: 10, cells, ...options });
const turn = (cells: number): Axis => elements(2 * Math.PI, cells, { boundary: "periodic" });
const radius = (cells: number): Axis => elements(1, cells, { radial: { angle: "y" } });

/** Grids whose first axis is solved banded. */
const GRIDS: Readonly<Record<string, () => Record<string, Axis>>> = {
  "layers-1999x29x29": () => ({
    x: elements(50, 200, { coefficient: Array.from({ length: 200 }, (_, k) => 1 + 9 * (k % 2)) }),
    y: elements(1, 3),
    z: elements(1, 3),
  }),
  "disc-200x120": () => ({ x: radius(20), y: turn(12) }),
  "cylinder-200x120x99": () => ({ x: radius(20), y: turn(12), z: elements(1, 10) }),
};

/** The seconds of one solve, without the set-up: as `solve` does it, and with every axis diagonalized. */
async function sides(scope: Scope, threads: number, axes: Record<string, Axis>): Promise<[Runner, Runner]> {
  const backend = scope.own(await native({ threads }));
  const space = grid(backend, axes);
  const source = scope.own(await space.sample(parseFormula("2 + sin(x + y)", { coordinates: space.names })));
  const solution = scope.own(space.field());
  const operator = scope.own(await separable(space));
  await operator.diagonalize();
  const inverse = scope.own(operator.functionOf((lambda) => div(1, lambda)));
  const runner = (solve: () => void): Runner => ({
    async run() {
      const seconds = await timed(() => {
        for (let k = 0; k < SOLVES; k++) solve();
        return backend.idle();
      });
      return { seconds: seconds / SOLVES, answer: await space.norm(solution) };
    },
  });
  return [runner(() => operator.solve(source, solution)), runner(() => inverse.apply(source, solution))];
}

/** The two ways to a direct solve, in layers and in polar coordinates. */
export const GEOMETRY_BENCHMARKS: readonly Benchmark[] = Object.entries(GRIDS).map(([name, axes]) => ({
  name: `geometry-${name}`,
  peer: "every axis diagonalized",
  measure: ({ threads, rounds }) =>
    scoped(async (scope) => race(...(await sides(scope, threads, axes())), { rounds, agreement: 1e-9 })),
}));
