import { formatter, rough, table } from "../../result/format.js";
import { headerWith, numberedCells, type Topic } from "../../result/topic.js";
import { MEAN_VALUES } from "../../result/topics/observables.js";
import type { EigenstatesValues } from "./result.js";

const LEVELS: Topic<EigenstatesValues> = {
  lines({ eigenvalues, residuals, precision }) {
    const format = formatter(eigenvalues, precision);
    const rows = eigenvalues.map((value, k) => [`${k}`, format(value, residuals[k]), rough(residuals[k])]);
    return table([["state", "eigenvalue", "residual"], ...rows]);
  },
  tables: ({ eigenvalues, residuals, states }) => ({
    levels: [
      headerWith(
        ["state", "eigenvalue", "residual", ...Object.keys(states?.[0].energies ?? {})],
        states?.[0].observables,
      ),
      ...eigenvalues.map((value, k) => {
        const { energies = {}, observables = {} } = states?.[k] ?? {};
        return [k, value, residuals[k], ...Object.values(energies), ...Object.values(observables)];
      }),
    ],
  }),
  cells: ({ eigenvalues }) => numberedCells("eigenvalue", "eigenvalue", eigenvalues),
  spectra: ({ eigenvalues }) => [{ stem: "levels", title: "Levels", levels: eigenvalues }],
};

const MEASURED_STATES: Topic<EigenstatesValues> = {
  lines({ states = [] }) {
    const columns = states.map(({ energies, termEnergies = {}, observables }) => [
      ...Object.entries(energies),
      ...Object.entries(observables),
      ...Object.entries(termEnergies).filter(([name]) => !Object.hasOwn(energies, name)),
    ]);
    const rows = columns.map((own, k) => [`${k}`, ...own.map(([, value]) => value.toPrecision(6))]);
    return rows.length === 0 ? [] : table([["state", ...columns[0].map(([name]) => name)], ...rows]);
  },
  cells: ({ states = [] }) =>
    Object.keys(states[0]?.observables ?? {}).flatMap((name) =>
      numberedCells(
        MEAN_VALUES.label(name),
        `observables.${name}`,
        states.map(({ observables }) => observables[name]),
      ),
    ),
};

/** How eigenstates are shown. */
export const EIGENSTATES_REPORT: readonly Topic<EigenstatesValues>[] = [LEVELS, MEASURED_STATES];
