import { abs2, type Backend, call, type Field, grid, type Scope } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { qk } from "@sem/qk";
import { type Hamiltonian, hamiltonian } from "@sem/schrodinger";
import { evolve } from "@sem/splitting";
import { STIRRER, XYZ } from "./paper/problems.js";
import { type Runner, timed } from "./race.js";

/** Strang steps of a Gaussian in the stirrer's potential on [−8, 8]³. */
export interface StrangSteps {
  readonly degree: number;
  readonly cells: number;
  readonly step: number;
  readonly steps: number;
}

/** The stirrer's Hamiltonian, split as in the paper. */
export async function stirrer(scope: Scope, backend: Backend, degree: number, cells: number): Promise<Hamiltonian> {
  const axis = qk({ range: [-8, 8], degree, cells });
  return scope.own(await hamiltonian(grid(backend, { x: axis, y: axis, z: axis }), STIRRER));
}

/** The time includes the building of the propagator. The answer is the ℓ² norm of the real part. */
export async function strangSteps(scope: Scope, backend: Backend, job: StrangSteps): Promise<Runner> {
  const H = await stirrer(scope, backend, job.degree, job.cells);
  const start = parseFormula(XYZ.map((x) => `exp(-(${x} - 0.5)^2/2)`).join("*"), { coordinates: XYZ });
  const psi: Field = scope.own(H.grid.field({ complex: true }));
  return {
    async run() {
      H.grid.assign(psi, start);
      await backend.idle();
      const seconds = await timed(() =>
        evolve(H, psi, { scheme: "strang", step: job.step, end: job.steps * job.step }),
      );
      const { squares } = await H.grid.compute({ sums: { squares: abs2(call("real", psi)) } });
      return { seconds, answer: Math.sqrt(squares) };
    },
  };
}
