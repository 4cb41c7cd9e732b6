import { type Field, type Grid, InputError, type Owned, scoped } from "@sem/core";
import { type Observable, observables } from "@sem/schrodinger";
import * as z from "zod/mini";
import { polarOf } from "../axes/radial.js";
import type { Setting } from "../domain/setting.js";
import { didYouMean, FORMULA, optional, section, type ValuesOf, word } from "../file/schema.js";

const AXIS = z.string("the name of an axis");
const WANTED = "a formula, or one of position, width, momentum, angularMomentum and overlap, as in { width: x }";
const BUILT_IN = section(
  {
    position: optional(AXIS, "The mean of this coordinate."),
    width: optional(AXIS, "The standard deviation of this coordinate."),
    momentum: optional(AXIS, "The mean of −i∂ along this axis."),
    angularMomentum: optional(
      z.tuple([AXIS, AXIS], "two axes, such as [x, y]"),
      "The mean of −i(x ∂_y − y ∂_x), or of −i ∂_θ for [r, θ].",
    ),
    overlap: optional(FORMULA, "|⟨φ, ψ⟩|²/‖φ‖² for a formula φ. In evolve, initial is the state at t = 0."),
    part: optional(word(["real", "imag"]), "With overlap: this part of the amplitude ⟨φ, ψ⟩/‖φ‖ instead."),
  },
  WANTED,
);

/** The key that asks for expectation values. */
export const OBSERVABLE_KEYS = {
  observables: optional(
    z.record(z.string(), z.union([FORMULA, BUILT_IN], WANTED), "observables under their names, such as { size: x^2 }"),
    "What to measure, by name: a real formula f for ∫ f |ψ|², or a position, width, momentum, angularMomentum or overlap.",
  ),
} as const;

/** Observables whose formulas have been checked. */
export interface ObservablesPlan {
  /** Their names, in the order of the file. */
  readonly names: readonly string[];
  /** Prepares them. It refuses a formula that is not finite at a node at time 0. */
  prepare(grid: Grid): Promise<Observables>;
  /** The real full-size arrays that they hold at most. */
  readonly arrays: number;
}

/** Observables on a grid. */
export interface Observables extends Owned {
  /** Tells them the state at the start of an evolution. */
  begin?(state: Field): void;
  /** Their values in a state, by name, at a time (0). */
  measure(state: Field, time?: number): Promise<Record<string, number>>;
}

/** The φ of an overlap with the state at t = 0. */
const INITIAL = "initial";

/**
 * Checks the key `observables`, if it is there. The formulas may use `t` if `formulas` reads it as a variable.
 * `hasInitial` says that there is a state at t = 0 to take an overlap with.
 */
export function planObservables(
  file: ValuesOf<typeof OBSERVABLE_KEYS>,
  setting: Setting,
  { hasInitial = false }: { readonly hasInitial?: boolean } = {},
): ObservablesPlan | undefined {
  if (!file.observables) return undefined;
  const entries = Object.entries(file.observables).map(([name, given]): [string, Observable] => {
    const key = `observables.${name}`;
    if (typeof given === "object") return [name, planBuiltIn(key, given, setting, hasInitial)];
    if (["width", "momentum"].includes(name) && setting.axes.has(`${given}`.trim())) {
      throw new InputError(
        key,
        `is the formula ${given}, which would give the mean position; for the ${name} write ${name}: { ${name}: ${given} }.`,
      );
    }
    return [name, setting.formulas.realExpression(key, given, "give its real() and imag() as two observables.")];
  });
  const remembers = entries.some(([, observable]) => isOfInitial(observable));
  const differentiates = Object.values(file.observables).some(
    (given) => typeof given === "object" && (given.momentum || given.angularMomentum),
  );
  return {
    names: entries.map(([name]) => name),
    arrays: (remembers ? 2 : 0) + (differentiates ? 2 : 0),
    prepare: (grid) =>
      scoped(async (scope) => {
        const start = remembers ? scope.keep(grid.field({ complex: true })) : undefined;
        if (start) grid.assign(start, 0);
        const wanted = entries.map(([name, observable]) => [
          name,
          start && isOfInitial(observable) ? { ...observable, overlap: start } : observable,
        ]);
        const meter = await observables(grid, Object.fromEntries(wanted));
        return {
          begin: (state) => start && grid.assign(start, state),
          measure: meter.measure,
          dispose() {
            meter.dispose();
            start?.dispose();
          },
        };
      }),
  };
}

function isOfInitial(observable: Observable): observable is { overlap: typeof INITIAL } {
  return typeof observable === "object" && "overlap" in observable && observable.overlap === INITIAL;
}

function planBuiltIn(key: string, given: z.output<typeof BUILT_IN>, setting: Setting, hasInitial: boolean): Observable {
  const { part, overlap, ...ofAxes } = given;
  const asked = Object.entries(ofAxes).filter(([, value]) => value !== undefined);
  if (asked.length + Number(overlap !== undefined) !== 1) {
    throw new InputError(key, `does not name one thing to measure; give ${WANTED}.`);
  }
  if (overlap === INITIAL && !hasInitial) {
    throw new InputError(`${key}.overlap`, "is initial, which only the task evolve has; give a formula.");
  }
  if (overlap !== undefined) {
    return { overlap: overlap === INITIAL ? overlap : setting.formulas.expression(`${key}.overlap`, overlap), part };
  }
  if (part) throw new InputError(`${key}.part`, "belongs to an overlap; remove it.");
  const [[kind, value]] = asked;
  const space = [...setting.axes].flatMap(([name, { discrete }]) => (discrete ? [] : name));
  [value].flat().forEach((name, k, all) => {
    if (all.indexOf(name) < k) throw new InputError(`${key}.${kind}`, `has ${name} twice; give two different axes.`);
    if (space.includes(name)) return;
    const mend = didYouMean(name, space) ?? `use one of ${space.join(", ")}.`;
    throw new InputError(`${key}.${kind}`, `has ${name}, which is not an axis of space; ${mend}`);
  });
  const { radius, angle } = polarOf(setting.axes) ?? {};
  const places = [value].flat().map((name) => [...setting.axes.keys()].indexOf(name));
  const curved = kind === "angularMomentum" && places.some((place) => place === radius || place === angle);
  if (curved && (places[0] !== radius || places[1] !== angle)) {
    const mend = angle === undefined ? "L_z is the winding number" : "give the radius and then the angle, for L_z";
    throw new InputError(`${key}.${kind}`, `is not a Cartesian plane; ${mend}.`);
  }
  return { [kind]: value } as Observable;
}
