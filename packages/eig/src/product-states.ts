import { mul } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import type { Settings } from "./method.js";
import { checkStates, type Outcome } from "./residual.js";
import { splitScales } from "./split-problem.js";
import type { Workspace } from "./workspace.js";

/** The lowest states of a separable H, which are products of 1D modes. */
export async function productStates(
  H: SplitOperator,
  space: Workspace,
  { count, tolerance }: Settings,
): Promise<Outcome> {
  const modes = H.separable.modes(count);
  const states = modes.map(({ state }) => {
    const field = space.field();
    space.grid.assign(field, mul(Math.sqrt(space.volume), state));
    return field;
  });
  const found = { values: modes.map(({ value }) => value), states };
  const scratch = space.field();
  const check = await checkStates(H, splitScales(H), space, found, () => scratch, tolerance);
  space.free([scratch]);
  return {
    ...found,
    ...check,
    iterations: 0,
    trace: [{ eigenvalues: [...found.values], solves: 0 }],
    limit: "stagnation",
  };
}
