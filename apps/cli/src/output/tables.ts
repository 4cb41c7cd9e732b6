import { amountOf } from "../report.js";
import type { Contents } from "./contents.js";

/** A header, and the rows below it. */
export type Table = readonly (readonly (string | number | undefined)[])[];

/** The tables of a run that have rows, by the stem of their file. */
export function tablesOf({ result, history, grid }: Contents): [string, Table][] {
  const { series = [], eigenvalues = [], residuals, states, excitations = [], probes = {} } = result;
  const tables: Record<string, Table> = {
    series: [
      header(["time", amountOf(result)[0], "energy"], series[0]?.observables),
      ...series.map((row) => [row.time, amountOf(row)[1], row.energy, ...Object.values(row.observables ?? {})]),
    ],
    levels: [
      header(["state", "eigenvalue", "residual", ...Object.keys(states?.[0].energies ?? {})], states?.[0].observables),
      ...eigenvalues.map((value, k) => {
        const { energies = {}, observables = {} } = states?.[k] ?? {};
        return [k, value, residuals?.[k], ...Object.values(energies), ...Object.values(observables)];
      }),
    ],
    excitations: [["mode", "frequency"], ...excitations.map((frequency, k) => [k, frequency])],
    probes: [
      ["probe", "real", "imaginary"],
      ...Object.entries(probes).map(([name, value]) => [name, ...(typeof value === "number" ? [value, 0] : value)]),
    ],
    gradients: [
      ["probe", "axis", "real", "imaginary"],
      ...Object.entries(result.gradients ?? {}).flatMap(([name, slopes]) =>
        slopes.map((slope, k) => [name, grid.names[k], ...(typeof slope === "number" ? [slope, 0] : slope)]),
      ),
    ],
    convergence: [["iteration", "residual"], ...(history.length > 1 ? history.entries() : [])],
  };
  return Object.entries(tables).filter(([, rows]) => rows.length > 1);
}

/** An observable that is named like one of our columns is told from it. */
function header(own: readonly string[], observables: Readonly<Record<string, number>> = {}): string[] {
  return [...own, ...Object.keys(observables).map((name) => (own.includes(name) ? `observables.${name}` : name))];
}
