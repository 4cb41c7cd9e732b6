/** The pictures of a run as a whole. */
import { type ChartAxis, type Curve, levelDiagram, lineChart } from "@sem/io";
import type { Sample } from "@sem/problem";
import type { Contents } from "../contents.js";
import { type Row, WIDTH } from "./gallery.js";

/** A longer curve keeps only the least and the greatest value in each of this many stretches. */
const STRETCHES = 600;

type Picture = Row["pictures"][number];

/** The level diagrams, the convergence, and what was sampled over time. */
export function chartsOf({ result, history }: Contents): Row[] {
  const { eigenvalues = [], excitations = [], series = [], tolerance } = result;
  const pictures: Picture[] = [];
  const spectra = [
    ["levels", "Levels", eigenvalues],
    ["excitations", "Excitations", excitations],
  ] as const;
  for (const [stem, title, values] of spectra) {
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
  const subjects = [eigenvalues.length + excitations.length > 0 && "Spectrum", history.length > 1 && "Convergence"];
  const heading = subjects.every(Boolean) ? "Spectrum and convergence" : subjects.filter(Boolean).join("");
  return [
    { heading, pictures },
    { heading: "Over time", pictures: series.length > 1 ? overTime(series) : [] },
  ];
}

/** Each observable has its own chart, since their units differ. */
function overTime(series: readonly Sample[]): Picture[] {
  const times = series.map(({ time }) => time);
  const chart = (title: string, y: ChartAxis, value: (sample: Sample) => number): string =>
    lineChart({ title, x: { label: "t" }, y, curves: [thinned("", times, series.map(value))], width: WIDTH.chart });
  const [first] = series;
  const { mass: start } = first;
  const balances: Picture[] =
    start === undefined
      ? [
          ["energy", chart("Change of the energy", { label: "E(t) − E(0)" }, ({ energy }) => energy - first.energy)],
          ["norm", chart("Change of the norm", { label: "‖ψ(t)‖ − ‖ψ(0)‖" }, ({ norm }) => norm - first.norm)],
        ]
      : [
          ["energy", chart("Energy", { label: "E(t)" }, ({ energy }) => energy)],
          ["mass", chart("Change of the mass", { label: "∫ φ(t) − ∫ φ(0)" }, ({ mass = NaN }) => mass - start)],
        ];
  return [
    ...Object.keys(first.observables ?? {}).map(
      (name, k): Picture => [
        `observable-${k}`,
        chart(name, { label: name }, ({ observables }) => observables?.[name] ?? NaN),
      ],
    ),
    ...balances,
  ];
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
