import type { Result } from "@sem/problem";
import { type Fact, topicsOf } from "@sem/problem/internal";
import type { Summary } from "../messages.js";
import { digits } from "../report.js";

/** The numbers and the charts of a result's task, and the work that it took. */
export function summaryOf(result: Result): Summary {
  const topics = topicsOf(result);
  const row = (name: string, value: number | undefined, format: (value: number) => string): Fact[] =>
    value === undefined ? [] : [[name, format(value)]];
  return {
    facts: [
      ...topics.flatMap((topic) => topic.facts?.(result, (value) => digits(value, result)) ?? []),
      ...row("Time", result.time, (time) => `${Number(time.toPrecision(6))}`),
      ...row("Steps", result.steps, String),
      ...row("Iterations", result.iterations, String),
      ...row("Residual", result.residual, (residual) => residual.toExponential(1)),
    ],
    charts: topics.flatMap((topic) => topic.previews?.(result) ?? []),
  };
}
