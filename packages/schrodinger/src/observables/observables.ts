import {
  disposable,
  type Expression,
  type Field,
  type Grid,
  InputError,
  type Owned,
  requireOptions,
  type Scope,
  scoped,
} from "@sem/core";
import { atTime, lengthOf, type Observable, type Quantity, quantityOf } from "./quantity.js";

/** Observables that are ready to be measured. With a momentum, measuring a complex state takes one complex field. */
export interface Observables<K extends string = string> extends Owned {
  /** Their values in a state of the grid, by name. The formulas take `time` for `t` (0). */
  measure(state: Field, time?: number): Promise<Record<K, number>>;
}

/** Options of {@link observables}. */
export interface ObservablesOptions {
  /** Names for the formulas. */
  readonly constants?: Readonly<Record<string, Expression>>;
}

/** Prepares to measure states of a grid. Positions, widths and momenta are means, which do not depend on ‖ψ‖. */
export function observables<K extends string>(
  grid: Grid,
  wanted: Readonly<Record<K, Observable>>,
  options: ObservablesOptions = {},
): Promise<Observables<K> & Disposable> {
  return scoped(async (scope) => {
    requireOptions(options, ["constants"]);
    const { constants } = options;
    const parts: Owned[] = [];
    const keep: Scope["keep"] = (part) => {
      parts.push(part);
      return scope.keep(part);
    };
    const names = Object.keys(wanted) as K[];
    const quantities: Quantity[] = [];
    for (const [index, name] of names.entries()) {
      quantities.push(await quantityOf(grid, wanted[name], { key: `observables.${name}`, index, constants }));
    }
    const { volume } = grid;
    const integrals = quantities.flatMap(({ integrands }, k) => integrands.map((f, j) => [`${k} ${j}`, f]));
    const pointwise =
      integrals.length > 0 ? keep(grid.kernel({ integrals: Object.fromEntries(integrals) })) : undefined;
    const currents = prepareCurrents(grid, quantities, keep);

    const measure = async (state: Field, t: number = 0): Promise<Record<K, number>> => {
      if (state?.kind !== "field") throw new InputError("state", "is not a field; give a field of the grid.");
      const norm = await grid.norm(state);
      const values: Record<string, number | Field> = { state, t, scale: Math.sqrt(volume) / (norm || 1) };
      for (const [k, { reference }] of quantities.entries()) {
        values[`mean${k}`] = 0;
        if (reference === undefined) continue;
        const size = await grid.norm(atTime(reference, t));
        if (size === 0 && norm !== 0) {
          throw new InputError(`observables.${names[k]}.overlap`, "is 0 at every node; give a state within the box.");
        }
        values[`size${k}`] = Math.sqrt(volume) / (size || 1);
      }
      let sums: Record<string, number> = (await pointwise?.reduce(values)) ?? {};
      if (pointwise && quantities.some(({ centred }) => centred)) {
        for (const k of quantities.keys()) values[`mean${k}`] = (sums[`${k} 0`] ?? 0) / volume;
        sums = await pointwise.reduce(values);
      }
      // A real state carries no current.
      if (state.complex) Object.assign(sums, await currents(state, values));
      const found = quantities.map(({ integrands, currents = integrands, value }, k) => {
        const means = currents.map((_, j) => (sums[`${k} ${j}`] ?? 0) / volume);
        return [names[k], value(means, norm)];
      });
      return Object.fromEntries(found);
    };
    return disposable({ measure }, parts);
  });
}

/** Each axis is differentiated once, for all the currents along it. */
function prepareCurrents(
  grid: Grid,
  quantities: readonly Quantity[],
  keep: Scope["keep"],
): (state: Field, values: Record<string, number | Field>) => Promise<Record<string, number>> {
  const passes = grid.axes.flatMap((own, axis) => {
    const integrals = quantities.flatMap(({ currents = [] }, k) =>
      currents.flatMap(([along, f], j) => (along === axis ? [[`${k} ${j}`, f]] : [])),
    );
    if (integrals.length === 0) return [];
    const [derivative, length] = [own.derivative(), lengthOf(grid, axis)];
    const matrix = { ...derivative, values: derivative.values.map((value) => value * length) };
    return {
      product: keep(grid.backend.product(grid, { axis, matrix })),
      kernel: keep(grid.kernel({ integrals: Object.fromEntries(integrals) })),
    };
  });
  return (state, values) =>
    scoped(async (scope) => {
      const sums: Record<string, number> = {};
      if (passes.length === 0) return sums;
      const slope = scope.own(grid.field({ complex: true }));
      for (const { product, kernel } of passes) {
        product.apply(state, slope);
        Object.assign(sums, await kernel.reduce({ ...values, slope }));
      }
      return sums;
    });
}
