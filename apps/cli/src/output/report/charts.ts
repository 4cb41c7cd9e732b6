/** The pictures of a run as a whole. */

import { type Curve, levelDiagram, lineChart } from "@sem/io";
import { type Chart, topicsOf } from "@sem/problem/internal";
import type { Contents } from "../folder/contents.js";
import { type Row, WIDTH } from "./row.js";

/** A longer curve keeps only the least and the greatest value in each of this many stretches. */
const STRETCHES = 600;

type Picture = Row["pictures"][number];

/** The task's level diagrams with the convergence, and then its charts under their headings. */
export function chartsOf({ result, history }: Contents): Row[] {
  const { tolerance } = result;
  const topics = topicsOf(result);
  const spectra = topics.flatMap((topic) => topic.spectra?.(result) ?? []).filter(({ levels }) => levels.length > 0);
  const pictures: Picture[] = [];
  for (const { stem, title, levels: values } of spectra) {
    const levels = values.filter(Number.isFinite).sort((a, b) => a - b);
    if (levels.length > 0) pictures.push([stem, levelDiagram({ title, levels, width: WIDTH.chart })]);
  }
  if (history.length > 1) {
    const last = history.length - 1;
    const curves = [thinned("residual", [...history.keys()], history)];
    if (tolerance) curves.push({ name: "tolerance", x: [0, last], y: [tolerance, tolerance] });
    const [x, y] = [
      { label: "iteration", include: [5] },
      { label: "relative residual", log: true },
    ];
    pictures.push(["convergence", lineChart({ title: "Convergence", x, y, curves, width: WIDTH.chart })]);
  }
  const subjects = [spectra.length > 0 && "Spectrum", history.length > 1 && "Convergence"];
  const heading = subjects.every(Boolean) ? "Spectrum and convergence" : subjects.filter(Boolean).join("");
  const charts = topics.flatMap((topic) => topic.charts?.(result) ?? []);
  const rows = [...new Set(charts.map((chart) => chart.heading))].map((own) => ({
    heading: own,
    pictures: charts.filter((chart) => chart.heading === own).map((chart): Picture => [chart.stem, drawChart(chart)]),
  }));
  return [{ heading, pictures }, ...rows];
}

function drawChart({ title, x, y, curves }: Chart): string {
  return lineChart({
    title,
    x,
    y,
    curves: curves.map((curve) => thinned(curve.name, curve.x, curve.y)),
    width: WIDTH.chart,
  });
}

/** Taking every nth point would show a fast oscillation as a slow one. */
function thinned(name: string, x: readonly number[], y: readonly number[]): Curve {
  const stride = Math.ceil(y.length / STRETCHES);
  const kept = new Set([0, y.length - 1]);
  for (let from = 0; from < y.length; from += stride) {
    const part = y.slice(from, from + stride);
    for (const end of [Math.min(...part), Math.max(...part)]) kept.add(from + Math.max(part.indexOf(end), 0));
  }
  const indices = [...kept].sort((a, b) => a - b);
  return { name, x: indices.map((k) => x[k]), y: indices.map((k) => y[k]) };
}
