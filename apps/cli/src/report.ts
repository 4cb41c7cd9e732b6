import type { Result } from "@sem/problem";
import { plain, rough, table, topicsOf } from "@sem/problem/internal";
import { formatCount, formatParagraphs, formatSeconds } from "./terminal.js";

/** The result for a person to read: what its task says of it, within what is said of every run. */
export function formatReport(result: Result): string {
  const topics = topicsOf(result);
  const paragraphs = [
    heading(result),
    ...topics.map((topic) => topic.lines?.(result) ?? []),
    views(result),
    ...topics.map((topic) => topic.errorLines?.(result) ?? []),
    levels(result),
    accuracy(result),
    ending(
      result,
      topics.flatMap((topic) => topic.notes?.(result) ?? []),
    ),
    result.warnings.map((warning) => `Warning: ${warning}`),
  ];
  return formatParagraphs(paragraphs);
}

function heading({ task, shape, unknowns, backend, ranks, precision }: Result): string[] {
  const spread = ranks ? ` on ${formatCount(ranks, "rank")}` : "";
  const sizes = shape.length > 1 ? `${shape.join(" × ")} = ` : "";
  return [`${task}: ${sizes}${formatCount(unknowns, "unknown")}, ${backend} backend${spread}, ${precision}`];
}

function accuracy({ accuracy }: Result): string[] {
  if (!accuracy) return [];
  const axes = Object.entries(accuracy.axes).map(([name, axis]) => [
    name,
    JSON.stringify(axis).replaceAll('"', "").replace(/[:,]/g, "$& "),
  ]);
  return [`The estimated relative error is at most ${rough(accuracy.estimate)}, on these axes:`, ...table(axes)];
}

function levels({ levels }: Result): string[] {
  if (!levels) return [];
  const rows = levels.map(({ shape, iterations, solves }) => [shape.join(" × "), `${iterations}`, `${solves}`]);
  return table([["grid", "iterations", "solves"], ...rows]);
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

function ending(result: Result, notes: readonly string[]): string[] {
  const { reason, seconds } = result;
  const times = `set-up ${formatSeconds(seconds.setup)}, compute ${formatSeconds(seconds.compute)}`;
  return [
    result.time === undefined ? iterationVerdict(result) : evolutionVerdict(result),
    ...(reason ? [reason] : []),
    ...notes,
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
