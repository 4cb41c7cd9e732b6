import { plain, table } from "../format.js";
import type { Sample, SteppingValues } from "../stepping.js";
import { type Chart, headerWith, type Topic } from "../topic.js";
import type { Notation } from "./observables.js";

/** The most rows that are printed. */
const PRINTED_ROWS = 11;

/** A quantity that is drawn over time. */
export interface Trace {
  readonly stem: string;
  readonly title: string;
  readonly label: string;
  /** Its value at a sample. `first` is the sample at the start. */
  value(sample: Sample, first: Sample): number;
}

/** The change of the energy since the start. */
export const ENERGY_CHANGE: Trace = {
  stem: "energy",
  title: "Change of the energy",
  label: "E(t) − E(0)",
  value: ({ energy }, first) => energy - first.energy,
};

/** The samples of an evolution. `amount` is the key that tells how much there is of the field. */
export function seriesTopic(
  amount: "norm" | "mass",
  notation: Notation,
  traces: readonly Trace[],
): Topic<SteppingValues> {
  const valuesOf = (sample: Sample): number[] => [
    sample[amount] ?? NaN,
    sample.energy,
    ...Object.values(sample.observables ?? {}),
  ];
  return {
    lines({ series = [] }) {
      if (series.length === 0) return [];
      const count = Math.min(series.length, PRINTED_ROWS);
      const rows = Array.from({ length: count }, (_, k) => {
        const sample = series[Math.round((k * (series.length - 1)) / (count - 1 || 1))];
        return [plain(sample.time), ...valuesOf(sample).map((value) => value.toPrecision(6))];
      });
      const lines = table([["time", amount, "energy", ...Object.keys(series[0].observables ?? {})], ...rows]);
      return count < series.length ? [...lines, `  (${count} of ${series.length} samples; --json gives all)`] : lines;
    },
    tables: ({ series = [] }) => ({
      series: [
        headerWith(["time", amount, "energy"], series[0]?.observables),
        ...series.map((sample) => [sample.time, ...valuesOf(sample)]),
      ],
    }),
    // Each observable has its own chart, since their units differ.
    charts: ({ series = [] }) =>
      (series.length > 1 ? [...observablesOf(series), ...traces] : []).map((quantity) => ({
        ...{ heading: "Over time", stem: quantity.stem },
        ...overTime(quantity.title, quantity.label, [curveOf("", series, quantity)]),
      })),
    previews({ series = [] }) {
      if (series.length === 0) return [];
      const curves = observablesOf(series).map((quantity) => curveOf(quantity.label, series, quantity));
      const { title, label } = ENERGY_CHANGE;
      if (curves.length === 0) return [overTime(title, label, [curveOf(label, series, ENERGY_CHANGE)])];
      return [overTime("Observables", curves.length === 1 ? notation.label(curves[0].name) : notation.noun, curves)];
    },
  };
}

function observablesOf([first]: readonly Sample[]): Trace[] {
  return Object.keys(first.observables ?? {}).map((name, k) => ({
    ...{ stem: `observable-${k}`, title: name, label: name },
    value: ({ observables }) => observables?.[name] ?? NaN,
  }));
}

function curveOf(name: string, series: readonly Sample[], { value }: Trace): Chart["curves"][number] {
  return { name, x: series.map(({ time }) => time), y: series.map((sample) => value(sample, series[0])) };
}

function overTime(title: string, label: string, curves: Chart["curves"]): Chart {
  return { title, x: { label: "t" }, y: { label }, curves };
}
