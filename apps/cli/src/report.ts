import type { Precision } from "@sem/core";
import type { Result } from "@sem/problem";
import { formatCount, formatSeconds, printable } from "./terminal.js";

/** The significant digits that rounding leaves of a result. */
const MOST_DIGITS: Readonly<Record<Precision, number>> = { f64: 13, f32: 6 };

/** The parts of a report, in order. Each gives its lines, or none if the result lacks its keys. */
const SECTIONS: readonly ((result: Result) => string[])[] = [heading, eigenvalues, probes, error, ending, warnings];

/** The result for a person to read. */
export function formatReport(result: Result): string {
  const sections = SECTIONS.map((section) => section(result).join("\n")).filter(Boolean);
  return `${printable(sections.join("\n\n"))}\n`;
}

function heading({ task, shape, unknowns, backend, precision }: Result): string[] {
  const sizes = shape.length > 1 ? `${shape.join(" × ")} = ` : "";
  return [`${task}: ${sizes}${formatCount(unknowns, "unknown")}, ${backend} backend, ${precision}`];
}

function eigenvalues({ eigenvalues, residuals = [], precision }: Result): string[] {
  if (!eigenvalues) return [];
  const format = formatter(eigenvalues, precision);
  const rows = eigenvalues.map((value, k) => [`${k + 1}`, format(value, residuals[k]), rough(residuals[k])]);
  return table([["state", "eigenvalue", "residual"], ...rows]);
}

function probes({ probes = {}, residual, precision }: Result): string[] {
  const format = formatter(Object.values(probes).flat(), precision);
  const rows = Object.entries(probes).map(([name, value]) => {
    const [re, im] = [value].flat().map((part) => format(part, residual));
    return [name, im === undefined ? re : `${re} + ${im}i`.replace("+ -", "- ")];
  });
  return rows.length === 0 ? [] : table([["probe", "value"], ...rows]);
}

function error({ error }: Result): string[] {
  if (!error) return [];
  return table([
    ["error.l2", error.l2.toExponential(2), "relative, in the quadrature norm"],
    ["error.nodal", error.nodal.toExponential(2), "relative, over the nodes"],
    ["error.max", error.max.toExponential(2), "largest absolute"],
  ]);
}

function ending({
  converged,
  reason,
  iterations,
  solves,
  residual,
  tolerance,
  checked = 1,
  seconds,
}: Result): string[] {
  const verdict = converged ? "Converged" : "NOT CONVERGED";
  const work = `after ${formatCount(iterations, "iteration")} (${formatCount(solves, "solve")})`;
  const sample = checked < 1 ? ` (from ${Number((100 * checked).toPrecision(2))}% of the nodes)` : "";
  const state = `residual ${rough(residual)}${sample}, tolerance ${rough(tolerance)}`;
  const times = `set-up ${formatSeconds(seconds.setup)}, compute ${formatSeconds(seconds.compute)}`;
  return [
    `${verdict} ${iterations > 0 ? work : "without iteration"}: ${state}.`,
    ...(reason ? [reason] : []),
    `Time: ${times}${seconds.check >= 0.0005 ? `, checks ${formatSeconds(seconds.check)}` : ""}.`,
  ];
}

function warnings(result: Result): string[] {
  return result.warnings.map((warning) => `Warning: ${warning}`);
}

/** Writes each of some values down to the place that its residual supports in the largest, with two digits at least. */
function formatter(values: readonly number[], precision: Precision): (value: number, residual: number) => string {
  const decade = (value: number): number => Math.floor(Math.log10(Math.abs(value)));
  const top = values.reduce((most, value) => Math.max(most, decade(value)), -Infinity);
  return (value, residual) => {
    const digits = Math.min(-decade(residual), MOST_DIGITS[precision]) - (top - decade(value));
    return value.toPrecision(Math.max(digits || 0, 2));
  };
}

function rough(value: number): string {
  return value === 0 ? "0" : value.toExponential(1);
}

function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((width, row) => Math.max(width, row[k].length), 0));
  return rows.map((row) => `  ${row.map((cell, k) => cell.padEnd(widths[k])).join("  ")}`.trimEnd());
}
