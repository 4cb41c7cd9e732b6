/** The pictures of a run as a whole, as SVG text from `@sem/io`, which escapes all that it is given. */
import { levelDiagram, lineChart } from "@sem/io";
import type { Chart } from "@sem/problem/internal";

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

/** A chart that a task gives of its result. */
export function taskChart({ curves, ...frame }: Chart, width: number): string {
  const thinned = curves.map(({ name, x, y }) => ({ name, x: thin(x), y: thin(y) }));
  return lineChart({ ...frame, curves: thinned, width, inline: true });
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
