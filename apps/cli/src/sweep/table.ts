/** The results of a sweep as columns, for the terminal, the CSV file and the plots. */
import type { Result } from "@sem/problem";
import { type Cell, MOST_DIGITS, table, topicsOf } from "@sem/problem/internal";
import { formatCount, formatParagraphs } from "../terminal.js";

/** What a sweep has found so far. `--json` prints it. */
export interface SweepResult {
  readonly task: string;
  /** Whether every point has been run, and has converged. */
  readonly converged: boolean;
  /** Each warning of the points once, with the values at which it was given. */
  readonly warnings: readonly string[];
  readonly sweep: {
    readonly constant: string;
    readonly values: readonly number[];
    readonly results: readonly Result[];
  };
}

/** One quantity at each point. */
export interface Column extends Omit<Cell, "value"> {
  readonly values: (number | undefined)[];
}

/** The terminal shows this many quantities, with this many digits at most. */
const SHOWN = { columns: 6, digits: 10 } as const;

/** Gathers the results of the first points of a sweep. */
export function sweepResult(constant: string, values: readonly number[], results: readonly Result[]): SweepResult {
  const places = new Map<string, number[]>();
  for (const [k, { warnings }] of results.entries()) {
    for (const warning of warnings) places.set(warning, [...(places.get(warning) ?? []), values[k]]);
  }
  return {
    task: results[0].task,
    converged: results.length === values.length && results.every(({ converged }) => converged),
    warnings: [...places].map(([text, at]) =>
      at.length === results.length ? text : `At ${constant} = ${at.join(", ")}: ${text}`,
    ),
    sweep: { constant, values: values.slice(0, results.length), results },
  };
}

/** The quantities that any point has. */
export function columnsOf({ sweep: { results } }: SweepResult): Column[] {
  const columns = new Map<string, Column>();
  for (const [k, result] of results.entries()) {
    for (const { value, ...naming } of topicsOf(result).flatMap((topic) => topic.cells?.(result) ?? [])) {
      if (value === undefined) continue;
      const column = columns.get(naming.name) ?? { ...naming, values: results.map(() => undefined) };
      column.values[k] = value;
      columns.set(naming.name, column);
    }
  }
  return [...columns.values()];
}

/** The table for a person to read. */
export function formatSweep(found: SweepResult): string {
  const { constant, values, results } = found.sweep;
  const [{ backend, precision }] = results;
  const columns = columnsOf(found);
  const shown = columns.slice(0, SHOWN.columns);
  const rows = results.map(({ converged, solves, residual = 0 }, k) => {
    const digits = Math.max(Math.min(Math.ceil(-Math.log10(residual)) || 0, SHOWN.digits, MOST_DIGITS[precision]), 2);
    const cells = shown.map(({ kind, values: own }) =>
      kind === "count" ? `${own[k] ?? ""}` : (own[k]?.toPrecision(kind === "error" ? 3 : digits) ?? ""),
    );
    return [`${Number(values[k].toPrecision(10))}`, ...cells, `${solves}`, converged ? "" : "NOT CONVERGED"];
  });
  const hidden = columns.length - shown.length;
  const failures = results.flatMap(({ converged, reason }, k) =>
    converged ? [] : `At ${constant} = ${values[k]}: ${reason}`,
  );
  const sections = [
    [`${found.task} at ${formatCount(values.length, "value")} of ${constant}, ${backend} backend, ${precision}`],
    [
      ...table([[constant, ...shown.map(({ name }) => name), "solves", ""], ...rows]),
      ...(hidden > 0 ? [`  (--json and sweep.csv give ${formatCount(hidden, "more column")})`] : []),
    ],
    failures.length > 0 ? failures : ["Every point converged."],
    found.warnings.map((warning) => `Warning: ${warning}`),
  ];
  return formatParagraphs(sections);
}
