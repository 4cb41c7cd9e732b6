import type { Result } from "@sem/problem";
import { formatCount, formatSeconds, printable } from "./terminal.js";

/** The significant digits that rounding leaves of a result. */
export const MOST_DIGITS: Readonly<Record<Result["precision"], number>> = { f64: 13, mixed: 13, f32: 6 };

/** The most rows that are shown of a series. */
const SERIES_ROWS = 11;

/** The parts of a report, in order. Each gives its lines, or none if the result lacks its keys. */
const SECTIONS: readonly ((result: Result) => string[])[] = [
  heading,
  eigenvalues,
  quantities,
  components,
  vortices,
  excitations,
  observables,
  states,
  series,
  probes,
  gradients,
  views,
  error,
  levels,
  accuracy,
  ending,
  warnings,
];

/** The result for a person to read. */
export function formatReport(result: Result): string {
  const sections = SECTIONS.map((section) => section(result).join("\n")).filter(Boolean);
  return `${printable(sections.join("\n\n"))}\n`;
}

/** How much there is of a field, by name: the mass of a phase field, and otherwise the norm. */
export function amountOf<T extends Pick<Result, "mass" | "norm">>({
  mass,
  norm,
}: T): readonly [string, number | T["norm"]] {
  return mass === undefined ? ["norm", norm] : ["mass", mass];
}

function heading({ task, shape, unknowns, backend, ranks, precision }: Result): string[] {
  const spread = ranks ? ` on ${formatCount(ranks, "rank")}` : "";
  const sizes = shape.length > 1 ? `${shape.join(" × ")} = ` : "";
  return [`${task}: ${sizes}${formatCount(unknowns, "unknown")}, ${backend} backend${spread}, ${precision}`];
}

function eigenvalues({ eigenvalues, residuals = [], precision }: Result): string[] {
  if (!eigenvalues) return [];
  const format = formatter(eigenvalues, precision);
  const rows = eigenvalues.map((value, k) => [`${k}`, format(value, residuals[k]), rough(residuals[k])]);
  return table([["state", "eigenvalue", "residual"], ...rows]);
}

function quantities(result: Result): string[] {
  const { energy, energies = {}, chemicalPotential, residual = 0, precision } = result;
  if (energy === undefined) return [];
  const format = formatter([energy, ...Object.values(energies)], precision);
  // The energy is stationary at a ground state, so its error is the square of that of the state.
  const rows = [["energy", format(energy, residual ** 2)]];
  for (const [name, value] of Object.entries(energies)) rows.push([`  ${name}`, format(value, residual)]);
  for (const [name, value] of [["chemical potential", chemicalPotential] as const, amountOf(result)]) {
    if (value !== undefined) rows.push([name, formatter([value], precision)(value, residual)]);
  }
  return table(rows);
}

function observables({ observables = {}, residual = 0, precision }: Result): string[] {
  const rows = Object.entries(observables).map(([name, value]) => [
    name,
    formatter([value], precision)(value, residual),
  ]);
  return rows.length === 0 ? [] : table([["observable", "value"], ...rows]);
}

function components({ populations = [], chemicalPotentials, residual = 0, precision }: Result): string[] {
  if (populations.length === 0) return [];
  const columns = chemicalPotentials ? [populations, chemicalPotentials] : [populations];
  const rows = populations.map((_, j) => [
    `${j}`,
    ...columns.map((own) => formatter(own, precision)(own[j], residual)),
  ]);
  return table([["component", "population", "chemical potential"].slice(0, columns.length + 1), ...rows]);
}

function vortices({ vortices }: Result): string[] {
  if (!vortices) return [];
  const charge = vortices.reduce((sum, vortex) => sum + vortex.charge, 0);
  return [`  vortices: ${vortices.length}${vortices.length > 0 ? `, of total charge ${charge}` : ""}`];
}

function excitations({ excitations = [], precision }: Result): string[] {
  const format = formatter(excitations, precision);
  const rows = excitations.map((value, k) => [`${k}`, format(value, precision === "f32" ? 1e-3 : 1e-8)]);
  return rows.length === 0 ? [] : table([["excitation", "frequency"], ...rows]);
}

function states({ states = [] }: Result): string[] {
  const columns = states.map(({ energies, observables }) => [
    ...Object.entries(energies),
    ...Object.entries(observables),
  ]);
  const rows = columns.map((own, k) => [`${k}`, ...own.map(([, value]) => value.toPrecision(6))]);
  return rows.length === 0 ? [] : table([["state", ...columns[0].map(([name]) => name)], ...rows]);
}

function accuracy({ accuracy }: Result): string[] {
  if (!accuracy) return [];
  const axes = Object.entries(accuracy.axes).map(([name, axis]) => [
    name,
    JSON.stringify(axis).replaceAll('"', "").replace(/[:,]/g, "$& "),
  ]);
  return [`The estimated relative error is at most ${rough(accuracy.estimate)}, on these axes:`, ...table(axes)];
}

function series({ series = [] }: Result): string[] {
  if (series.length === 0) return [];
  const count = Math.min(series.length, SERIES_ROWS);
  const rows = Array.from({ length: count }, (_, k) => {
    const sample = series[Math.round((k * (series.length - 1)) / (count - 1 || 1))];
    const values = [amountOf(sample)[1], sample.energy, ...Object.values(sample.observables ?? {})];
    return [plain(sample.time), ...values.map((value) => value.toPrecision(6))];
  });
  const lines = table([
    ["time", amountOf(series[0])[0], "energy", ...Object.keys(series[0].observables ?? {})],
    ...rows,
  ]);
  return count < series.length ? [...lines, `  (${count} of ${series.length} samples; --json gives all)`] : lines;
}

function levels({ levels }: Result): string[] {
  if (!levels) return [];
  const rows = levels.map(({ shape, iterations, solves }) => [shape.join(" × "), `${iterations}`, `${solves}`]);
  return table([["grid", "iterations", "solves"], ...rows]);
}

function probes({ probes = {}, ...result }: Result): string[] {
  return pointTable(
    ["probe", "value"],
    Object.entries(probes).map(([name, value]) => [name, [value]]),
    result,
  );
}

function gradients({ gradients = {}, ...result }: Result): string[] {
  return pointTable(["gradient", "along each axis"], Object.entries(gradients), result);
}

/** Some real or complex values at each point. */
function pointTable(
  header: readonly string[],
  points: readonly (readonly [string, readonly (number | readonly number[])[]])[],
  { residual = 0, precision }: Pick<Result, "residual" | "precision">,
): string[] {
  const format = formatter(
    points.flatMap(([, values]) => values.flat()),
    precision,
  );
  const text = (value: number | readonly number[]): string => {
    const [re, im] = [value].flat().map((part) => format(part, residual));
    return im === undefined ? re : `${re} + ${im}i`.replace("+ -", "- ");
  };
  return points.length === 0
    ? []
    : table([header, ...points.map(([name, values]) => [name, values.map(text).join(", ")])]);
}

function views({ views = {} }: Result): string[] {
  const rows = Object.entries(views).map(([name, { axes, coordinates, at, integral }]) => {
    const held = Object.entries(at).map(([axis, position]) => `${axis} = ${plain(position)}`);
    const kind = integral === undefined ? "slice along" : "density of";
    const shows = `${kind} ${axes.join(", ")}${held.length > 0 ? ` at ${held.join(", ")}` : ""}`;
    return [name, shows, coordinates.map(({ length }) => length).join(" × ")];
  });
  return rows.length === 0 ? [] : [...table([["view", "shows", "points"], ...rows]), "  (--json gives their values)"];
}

function error({ error }: Result): string[] {
  if (!error) return [];
  return table([
    ["error.l2", error.l2.toExponential(2), "relative, in the quadrature norm"],
    ["error.nodal", error.nodal.toExponential(2), "relative, over the nodes"],
    ["error.max", error.max.toExponential(2), "largest absolute"],
  ]);
}

function ending(result: Result): string[] {
  const { reason, spectrum, stages = [], seconds } = result;
  const formats = stages.map(({ iteration, direction, residual }) => `${direction}/${residual} from ${iteration}`);
  const times = `set-up ${formatSeconds(seconds.setup)}, compute ${formatSeconds(seconds.compute)}`;
  return [
    result.time === undefined ? iterationVerdict(result) : evolutionVerdict(result),
    ...(reason ? [reason] : []),
    ...(spectrum ? [`Preconditioned spectrum: about ${spectrum.map((end) => end.toPrecision(3)).join(" to ")}.`] : []),
    ...(formats.length > 0 ? [`Formats of direction/residual, by iteration: ${formats.join(", ")}.`] : []),
    `Time${result.resumed ? " since resuming" : ""}: ${times}${seconds.check >= 0.0005 ? `, checks ${formatSeconds(seconds.check)}` : ""}.`,
  ];
}

function iterationVerdict({
  converged,
  iterations = 0,
  solves,
  residual = 0,
  tolerance = 0,
  checked = 1,
}: Result): string {
  const verdict = converged ? "Converged" : "NOT CONVERGED";
  const work = `after ${formatCount(iterations, "iteration")} (${formatCount(solves, "solve")})`;
  const sample = checked < 1 ? ` (from ${Number((100 * checked).toPrecision(2))}% of the nodes)` : "";
  const state = `residual ${rough(residual)}${sample}, tolerance ${rough(tolerance)}`;
  return `${verdict} ${iterations > 0 ? work : "without iteration"}: ${state}.`;
}

function evolutionVerdict({ converged, time = 0, steps = 0, solves, rejectedSteps, drift = {} }: Result): string {
  const rejected = rejectedSteps ? `, ${rejectedSteps} rejected` : "";
  const work = `after ${formatCount(steps, "step")} (${formatCount(solves, "solve")}${rejected})`;
  const drifts = Object.entries(drift).map(([name, value]) => `${name} ${rough(value)}`);
  const verdict = `${converged ? "Reached" : "NOT CONVERGED: stopped at"} t = ${plain(time)} ${work}.`;
  return drifts.length > 0 ? `${verdict}\nRelative drift: ${drifts.join(", ")}.` : verdict;
}

function warnings(result: Result): string[] {
  return result.warnings.map((warning) => `Warning: ${warning}`);
}

/** Writes each of some values down to the place that its residual supports in the largest, with two digits at least. */
function formatter(
  values: readonly number[],
  precision: Result["precision"],
): (value: number, residual: number) => string {
  const decade = (value: number): number => Math.floor(Math.log10(Math.abs(value)));
  const top = values.reduce((most, value) => Math.max(most, decade(value)), -Infinity);
  return (value, residual) => {
    const digits = Math.min(-decade(residual), MOST_DIGITS[precision]) - (top - decade(value));
    return value.toPrecision(Math.max(digits || 0, 2));
  };
}

function plain(value: number): string {
  return `${Number(value.toPrecision(10))}`;
}

function rough(value: number): string {
  return value === 0 ? "0" : value.toExponential(1);
}

/** Rows of cells as lines, in aligned columns. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((width, row) => Math.max(width, row[k].length), 0));
  return rows.map((row) => `  ${row.map((cell, k) => cell.padEnd(widths[k])).join("  ")}`.trimEnd());
}
