import { contract, type Field, type Grid, InputError, type Scope } from "@sem/core";
import type { Context } from "../contract/context.js";
import { interpolation } from "../inputs/interpolation.js";
import type { Plan } from "../plan/problem.js";

type Earlier = NonNullable<Context["earlier"]>;

/** Copies of the caller's fields on a grid, which the task may dispose of. They are 0 beyond their own box. */
export function copyStart({ grid: from, fields }: Earlier, grid: Grid, scope: Scope): Earlier {
  const fits = (field: Field): boolean => field.backend === grid.backend && field.shape.join() === from.shape.join();
  if (from.names.join() !== grid.names.join() || !fields.every(fits)) {
    throw new InputError("start", `does not fit; give fields of a grid in ${grid.names.join(", ")}, on this backend.`);
  }
  const matrices = grid.axes.map(({ nodes, range }, k) => {
    const basis = from.axes[k];
    const own = { name: grid.names[k], positions: basis.nodes, basis };
    return interpolation(own, nodes, range, { key: "start", file: "start", outside: "zero" });
  });
  return { grid, fields: fields.map((field) => scope.own(contract(field, matrices))), foreign: true };
}

/** With `coarse`, an `initial` that uses a file has values on the last grid only. The first takes them from there. */
export async function startFromFile(
  { problem, formulas }: Plan,
  grid: Grid,
  scope: Scope,
): Promise<Earlier | undefined> {
  const initial = problem.coarse ? formulas.withData.get("initial") : undefined;
  if (initial === undefined) return undefined;
  if (problem.starts) {
    throw new InputError(
      "starts",
      "cannot spoil an initial state from a file on a coarse grid; remove starts or coarse.",
    );
  }
  return { grid, fields: [scope.own(await grid.sample(initial, { key: "initial" }))] };
}
