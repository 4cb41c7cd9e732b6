import { evolvePhase, type PhaseScheme } from "@sem/cahn-hilliard";
import { grid, type Scope, scoped } from "@sem/core";
import { separable } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import type { Benchmark } from "./benchmarks.js";
import { type Runner, race, timed } from "./race.js";

/** As many steps as lie between two looks at the energy, so that the time includes one. */
const STEPS = 25;
const DROPS = "1 - tanh((hypot(x, y, z - 0.37) - 0.35)/0.0283) - tanh((hypot(x, y, z + 0.37) - 0.35)/0.0283)";

/** The seconds of one step of the two drops, and of one solve of (1 − Δ)u = f on their grid of 201³. */
async function sides(scope: Scope, threads: number, scheme: PhaseScheme): Promise<[Runner, Runner]> {
  const backend = scope.own(await native({ threads }));
  const axis = qk({ range: [-1, 1], degree: 5, cells: 40, boundary: "neumann" });
  const space = grid(backend, { x: axis, y: axis, z: axis });
  const start = scope.own(await space.sample(parseFormula(DROPS, { coordinates: space.names })));
  const field = scope.own(space.field());
  const laplacian = scope.own(await separable(space));
  const steps = async (): Promise<number> => {
    space.assign(field, start);
    const times: number[] = [];
    const observe = (): void => void times.push(performance.now());
    // The first stretch touches the arrays and compiles the kernels.
    const time = { step: 0.001, end: 2 * STEPS * 0.001, samples: 2, scheme };
    await evolvePhase(space, field, { epsilon: 0.02, mobility: 0.02, ...time, observe });
    return (times[2] - times[1]) / 1000;
  };
  const solves = async (): Promise<number> => {
    space.assign(field, start);
    await backend.idle();
    return timed(() => {
      for (let k = 0; k < STEPS; k++) laplacian.solve(field, field, { shift: 1 });
      return backend.idle();
    });
  };
  const each = (work: () => Promise<number>): Runner => ({ run: async () => ({ seconds: (await work()) / STEPS }) });
  return [each(solves), each(steps)];
}

/** The step is the peer, so that the ratio is its cost in solves. */
export const PHASE_BENCHMARKS: readonly Benchmark[] = (["bdf2", "etdrk2"] as const).map((scheme) => ({
  name: `cahn-hilliard-${scheme}-201^3`,
  peer: "one step, beside one Poisson solve",
  measure: ({ threads, rounds }) =>
    scoped(async (scope) => race(...(await sides(scope, threads, scheme)), { rounds, agreement: 0 })),
}));
