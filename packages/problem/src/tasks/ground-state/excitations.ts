import type { Field, RunOptions } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type ExcitationOptions, type Excitations, excitations } from "@sem/gpe";
import type { Context } from "../../contract/context.js";
import type { Outcome } from "../../contract/task.js";
import { iterate } from "../../iteration/iterate.js";
import type { GroundStateValues } from "./result.js";

/** Adds the frequencies to a converged ground state. The fields of the outcome gain u and v of each mode. */
export async function withExcitations(
  { convergence, values, fields }: Outcome<GroundStateValues>,
  H: SplitOperator,
  { interaction, nonlinearity, nonlocal, populations, maxIterations }: ExcitationOptions,
  count: number,
  context: Context,
): Promise<Outcome<GroundStateValues>> {
  const options = { interaction, nonlinearity, nonlocal, populations, maxIterations, count };
  const run = async (control: RunOptions): Promise<Omit<Excitations, "modes"> & { parts: Field[] }> => {
    const { modes, ...record } = await excitations(H, fields[0], { ...options, ...control });
    return { ...record, parts: modes.flatMap(({ u, v }) => [u, v]) };
  };
  const { converged, reason, solves, frequencies, parts } = await context.stopwatch.time("compute", async () =>
    context.scope.keep(await iterate(context, { name: "excitations", H, key: "parts", run })),
  );
  return {
    convergence: { ...convergence, converged, reason, solves: convergence.solves + solves },
    values: { ...values, excitations: frequencies },
    fields: [...fields, ...parts],
  };
}
