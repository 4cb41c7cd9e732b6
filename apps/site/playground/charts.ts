/** The pictures of a run as a whole, as SVG text from `@sem/io`, which escapes all that it is given. */
import { levelDiagram, lineChart } from "@sem/io";
import type { Sample } from "@sem/problem";

/** A curve has no more points than this. */
const MOST_POINTS = 600;

/** The residuals so far. */
export function convergenceChart(residuals: readonly number[], width: number): string {
  const x = thin([...residuals.keys()]);
  return lineChart({
    title: "Convergence",
    x: { label: "iteration", include: [5] },
    y: { label: "residual", log: true },
    curves: [{ name: "residual", x, y: x.map((k) => residuals[k]) }],
    width,
    inline: true,
  });
}

/** The observables of an evolution, or else the change of its energy. */
export function seriesChart(series: readonly Sample[], width: number): string {
  const samples = thin(series);
  const x = samples.map(({ time }) => time);
  const names = Object.keys(series[0].observables ?? {});
  const curves = names.map((name) => ({ name, x, y: samples.map(({ observables }) => observables?.[name] ?? NaN) }));
  const drift = { name: "E(t) − E(0)", x, y: samples.map(({ energy }) => energy - series[0].energy) };
  const [one, several] = series[0].mass === undefined ? [`⟨${names[0]}⟩`, "mean value"] : [names[0], "integral"];
  return lineChart({
    title: names.length > 0 ? "Observables" : "Change of the energy",
    x: { label: "t" },
    y: { label: names.length === 1 ? one : names.length > 1 ? several : drift.name },
    curves: names.length > 0 ? curves : [drift],
    width,
    inline: true,
  });
}

/** The levels, with the one that is drawn set off. */
export function levelChart(levels: readonly number[], selected: number | undefined, width: number): string {
  if (!levels.every(Number.isFinite)) return "";
  return levelDiagram({
    title: "Levels",
    levels: levels.toSorted((a, b) => a - b),
    selected,
    width,
    height: 240,
    inline: true,
  });
}

function thin<T>(list: readonly T[]): T[] {
  const stride = Math.ceil(list.length / MOST_POINTS);
  return list.filter((_, k) => k % stride === 0 || k === list.length - 1);
}
