import type { LineChart } from "@sem/io";
import type { Result } from "@sem/problem";
import type { Findings } from "./exhibit.js";

type Views = NonNullable<Result["views"]>;

/** The pictures of several runs, by the name of the run: each view called `line` as a curve, and the planes as data. */
export function viewFindings(title: string, runs: ReadonlyMap<string, Views>): Omit<Findings, "rows"> {
  const lines = [...runs].map(([name, { line }]) => ({ name, x: line.coordinates[0], y: line.values }));
  const [{ line }] = runs.values();
  const chart: LineChart = { title, x: { label: line.axes[0] }, y: { label: "ψ" }, curves: lines };
  const planes = [...runs].flatMap(([run, views]) =>
    Object.entries(views).flatMap(
      ([
        name,
        {
          axes,
          coordinates: [xs, ys],
          values,
        },
      ]) => {
        if (!ys) return [];
        const points = values.map((value, k) => [xs[Math.floor(k / ys.length)], ys[k % ys.length], value]);
        return [[`${name}-${run.split(" ").at(-1)}`, [[...axes, name], ...points]] as const];
      },
    ),
  );
  return { charts: { slices: chart }, data: Object.fromEntries(planes) };
}
