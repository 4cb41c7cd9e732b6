import { abs2, type Expression, type Field, type Grid, mul, type Owned, substitute, variable } from "@sem/core";
import * as z from "zod/mini";
import { FORMULA, optional, type ValuesOf } from "./file/schema.js";
import type { Setting } from "./tasks/task.js";

/** The key that asks for expectation values. */
export const OBSERVABLE_KEYS = {
  observables: optional(
    z.record(z.string(), FORMULA, "formulas under their names, such as { width: x^2 }"),
    "Real formulas f by name. Each is reported as ∫ f |ψ|².",
  ),
} as const;

/** Observables whose formulas have been checked. */
export interface ObservablesPlan {
  /** Their names, in the order of the file. */
  readonly names: readonly string[];
  /** Prepares one pass for all of them. It refuses a formula that is not finite at a node at time 0. */
  prepare(grid: Grid): Promise<Observables>;
  /** The real full-size arrays that they hold. */
  readonly arrays: number;
}

/** Observables on a grid. They hold no field. */
export interface Observables extends Owned {
  /** Tells them the state at the start of an evolution. */
  begin?(state: Field): void;
  /** ∫ f |state|² for each of them, by name, at a time (0). */
  measure(state: Field, time?: number): Promise<Record<string, number>>;
}

/** Checks the key `observables`, if it is there. The formulas may use `t` if `formulas` reads it as a variable. */
export function planObservables(
  file: ValuesOf<typeof OBSERVABLE_KEYS>,
  { formulas }: Setting,
): ObservablesPlan | undefined {
  if (!file.observables) return undefined;
  const names = Object.keys(file.observables);
  const expressions = Object.entries(file.observables).map(([name, formula]) =>
    formulas.realExpression(`observables.${name}`, formula, "give its real() and imag() as two observables."),
  );
  const atStart = (f: Expression): Expression => substitute(f, (leaf) => (leaf.kind === "variable" ? 0 : leaf));
  return {
    names,
    arrays: 0,
    async prepare(grid) {
      for (const [k, f] of expressions.entries()) await grid.requireFinite(atStart(f), `observables.${names[k]}`);
      // f|ψ|² alone could leave the range of f32 in units that are far from 1.
      const volume = grid.axes.reduce((product, { weights }) => product * weights.reduce((a, b) => a + b), 1);
      const density = abs2(mul(variable("state"), Math.sqrt(volume)));
      const kernel = grid.kernel({ integrals: Object.fromEntries(expressions.map((f, k) => [k, mul(f, density)])) });
      return {
        async measure(state, time = 0) {
          const values = names.length > 0 ? await kernel.reduce({ state, t: time }) : {};
          return Object.fromEntries(names.map((name, k) => [name, values[k] / volume]));
        },
        dispose: () => kernel.dispose(),
      };
    },
  };
}
