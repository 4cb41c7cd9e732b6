import { formatter, table } from "../format.js";
import type { Topic } from "../topic.js";

/** What a task with one final state and the key `observables` adds to its result. */
export interface ObservableValues {
  /** With `observables`: their values in the final state, by name. */
  readonly observables?: Readonly<Record<string, number>>;
}

/** How the observables of a task are written. */
export interface Notation {
  /** One of them, by its name in the file. */
  label(name: string): string;
  /** What each of them is. */
  readonly noun: string;
}

/** Expectation values in a quantum state. */
export const MEAN_VALUES: Notation = { label: (name) => `⟨${name}⟩`, noun: "mean value" };

/** Integrals over the domain. */
export const INTEGRALS: Notation = { label: (name) => name, noun: "integral" };

/** The observables of the final state. */
export function observablesTopic({ label }: Notation): Topic<ObservableValues> {
  return {
    lines({ observables = {}, residual = 0, precision }) {
      const rows = Object.entries(observables).map(([name, value]) => [
        name,
        formatter([value], precision)(value, residual),
      ]);
      return rows.length === 0 ? [] : table([["observable", "value"], ...rows]);
    },
    cells: ({ observables = {} }) =>
      Object.entries(observables).map(([name, value]) => ({ group: label(name), name: `observables.${name}`, value })),
    facts: ({ observables = {} }, digits) =>
      Object.entries(observables).map(([name, value]) => [
        label(name),
        Math.abs(value) < 1e-3 ? value.toExponential(1) : digits(value),
      ]),
  };
}
