import { abs2, add, call, disposable, type Field, mul, type Operator, type Space, scoped, variable } from "@sem/core";
import { type Eigenstates, lowestStates } from "@sem/eig";
import { levelScale, surveyOf } from "@sem/eig/internal";
import type { GroundState, GroundStateOptions } from "./types.js";

type Minimize = (H: Operator<Space>, options: GroundStateOptions<Space>) => Promise<GroundState>;

const LOCAL =
  "This minimum may be only local: H + β|ψ|² has a level below the chemical potential. Raise starts, or change seed.";

/**
 * With β > 0 the energy is convex in the density matrix, so a state is the global minimum if it is the lowest of its own
 * mean field H + β|ψ|². A real state that is not has wrong signs somewhere, or needs phases: i times the lower state leads
 * downhill. It takes over `found`.
 */
export function certified(
  H: Operator<Space>,
  found: GroundState,
  options: GroundStateOptions<Space>,
  minimize: Minimize,
): Promise<GroundState> {
  return scoped(async (scope) => {
    const { interaction = 0, nonlinearity, nonlocal, populations } = options;
    let best = scope.own(found);
    let solves = found.solves;
    const lowerState = async (): Promise<Field | undefined> => {
      if (!best.converged || !(interaction > 0) || nonlinearity !== undefined || nonlocal || populations)
        return undefined;
      const { level, margin } = await meanFieldLevel(H, best, options);
      solves += scope.own(level).solves;
      return level.values[0] < best.chemicalPotential - margin ? level.states[0] : undefined;
    };
    let lower = await lowerState();
    if (lower && !best.state.complex) {
      const complex: Operator<Space> = {
        grid: H.grid,
        complex: true,
        apply: (input, output) => H.apply(input, output),
      };
      const initial = call("complex", best.state, mul(0.5, lower));
      // A checkpoint holds the real state, from which a resumed run comes here again.
      best = scope.own(await minimize(complex, { ...options, initial, starts: 0, checkpoint: undefined }));
      solves += best.solves;
      lower = await lowerState();
    }
    return disposable({ ...best, solves, ...(lower && { warnings: [LOCAL] }) }, [scope.keep(best)]);
  });
}

/** The lowest level of H + β|ψ|², and how far the error of ψ can put it below μ. */
function meanFieldLevel(
  H: Operator<Space>,
  { state, chemicalPotential, tolerance, energies }: GroundState,
  { interaction = 0, preconditioner, signal }: GroundStateOptions<Space>,
): Promise<{ level: Eigenstates; margin: number }> {
  return scoped(async (scope) => {
    const { grid } = H;
    const [from, to] = [variable("input"), variable("output")];
    const repulsion = abs2(mul(Math.sqrt(interaction), state));
    const repel = scope.own(grid.kernel({ assign: [[to, add(to, mul(repulsion, from))]] }));
    const apply = (input: Field, output: Field): void => {
      H.apply(input, output);
      repel.run({ input, output });
    };
    const meanField = { grid, complex: H.complex, apply };
    const level = scope.keep(
      await lowestStates(meanField, { preconditioner, signal, tolerance: Math.sqrt(tolerance) / 10 }),
    );
    // The mean of β|ψ|² is twice the energy of the interaction.
    const scale = levelScale(await surveyOf(meanField), chemicalPotential, 0) + 2 * energies.interaction;
    return { level, margin: 100 * tolerance * scale };
  });
}
