import type { ChartAxis } from "@sem/io";
import type { CommonResult } from "./common.js";

/** A header, and the rows below it. */
export type Table = readonly (readonly (string | number | undefined)[])[];

/** The value of one column of a sweep's table, at one point. */
export interface Cell {
  /** Columns of one group share a plot. */
  readonly group: string;
  readonly name: string;
  readonly value: number | undefined;
  /** A count is printed whole. An error is printed to three digits, and plotted on a logarithmic axis. */
  readonly kind?: "count" | "error";
}

/** Numbers to draw as a level diagram. */
export interface Spectrum {
  /** The stem of its file. */
  readonly stem: string;
  readonly title: string;
  readonly levels: readonly number[];
}

/** Curves with all their points. Whoever draws them thins them. */
export interface Chart {
  readonly title: string;
  readonly x: ChartAxis;
  readonly y: ChartAxis;
  readonly curves: readonly { readonly name: string; readonly x: readonly number[]; readonly y: readonly number[] }[];
}

/** A chart of the HTML report. */
export interface ReportChart extends Chart {
  /** Charts with one heading share a row. */
  readonly heading: string;
  /** The stem of its file. */
  readonly stem: string;
}

/** A name and its value, in the playground's list. */
export type Fact = readonly [name: string, value: string];

/**
 * Some keys `V` of a result, and how each output shows them. A method gives nothing if the result lacks those keys, and
 * is absent if that output does not show them.
 */
export interface Topic<V = object> {
  /** A paragraph of the printed report. */
  lines?(result: CommonResult & V): string[];
  /** A paragraph on the error, which follows all others of the task. */
  errorLines?(result: CommonResult & V): string[];
  /** Sentences on the solver's work, which follow the verdict on convergence. */
  notes?(result: CommonResult & V): string[];
  /** Tables for CSV and HDF5 files, by the stem of their file. One without rows is not written. */
  tables?(result: CommonResult & V, coordinates: readonly string[]): Record<string, Table>;
  /** Its cells in a row of a sweep. Users' names get a prefix, and so cannot clash with ours. */
  cells?(result: CommonResult & V): Cell[];
  /** The level diagrams of the HTML report. */
  spectra?(result: CommonResult & V): Spectrum[];
  /** The charts of the HTML report. */
  charts?(result: CommonResult & V): ReportChart[];
  /** The charts of the playground, which has room for few. */
  previews?(result: CommonResult & V): Chart[];
  /** The numbers of the playground. `digits` writes one with the digits that the result supports. */
  facts?(result: CommonResult & V, digits: (value: number) => string): Fact[];
}

/** A cell for each of some values, named by its index. */
export function numberedCells(group: string, name: string, values: readonly number[] = []): Cell[] {
  return values.map((value, k) => ({ group, name: `${name} ${k}`, value }));
}

/** The header of a table with observables. One that is named like a column of our own is told from it. */
export function headerWith(own: readonly string[], observables: Readonly<Record<string, number>> = {}): string[] {
  return [...own, ...Object.keys(observables).map((name) => (own.includes(name) ? `observables.${name}` : name))];
}
