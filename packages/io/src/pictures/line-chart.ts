import { InputError } from "@sem/core";
import { element, escapeText } from "./markup.js";
import { type ChartAxis, fitScale, type Scale } from "./scale.js";

/** One line of a chart. It has a gap where a value is not finite. */
export interface Curve {
  /** Its name in the legend. */
  readonly name: string;
  /** The abscissae (0, 1, 2, …). */
  readonly x?: ArrayLike<number>;
  /** The ordinates. */
  readonly y: ArrayLike<number>;
  /** Draws rings and no line, in the colour of the curve before it: reference values for that curve (false). */
  readonly reference?: boolean;
}

/** A chart of curves. */
export interface LineChart {
  /** The heading. */
  readonly title: string;
  /** The horizontal axis. */
  readonly x: ChartAxis;
  /** The vertical axis. */
  readonly y: ChartAxis;
  /** The curves. */
  readonly curves: readonly Curve[];
}

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS: readonly string[] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const [WIDTH, TOP, PLOT_HEIGHT, RIGHT, LINE, LETTER] = [640, 36, 290, 620, 18, 6.8];
/** A curve with at most this many points has them marked. */
const MARKED_POINTS = 16;

/** The chart as an SVG document. Its names and labels stay text. */
export function lineChart({ title, x, y, curves }: LineChart): string {
  const lines = curves.map((curve, k) => {
    const ys = Array.from(curve.y);
    if (curve.x && curve.x.length !== ys.length) {
      throw new InputError(`curves.${k}.x`, `has ${curve.x.length} values; give ${ys.length}, as y has.`);
    }
    return { ...curve, xs: curve.x ? Array.from(curve.x) : [...ys.keys()], ys };
  });
  const bottom = TOP + PLOT_HEIGHT;
  const vertical = fitScale(
    y,
    lines.flatMap(({ ys }) => ys),
    bottom,
    TOP,
  );
  const left = 34 + LETTER * Math.max(4, ...vertical.ticks.map(({ text }) => text.length));
  const horizontal = fitScale(
    x,
    lines.flatMap(({ xs }) => xs),
    left,
    RIGHT,
  );

  const parts = frame(horizontal, vertical, left, bottom);
  parts.push(
    label(title, { x: left, y: 22, "font-size": 14, "font-weight": "bold" }),
    label(x.label, { x: (left + RIGHT) / 2, y: bottom + 36, "text-anchor": "middle" }),
    label(y.label, { transform: `translate(16 ${TOP + PLOT_HEIGHT / 2}) rotate(-90)`, "text-anchor": "middle" }),
  );
  let [colour, legendX, legendY] = [-1, left, bottom + 58];
  for (const { name, xs, ys, reference = false } of lines) {
    if (!reference || colour < 0) colour++;
    const points = xs.map((value, k) => [horizontal.position(value), vertical.position(ys[k])]);
    parts.push(draw(points, colour, reference));
    if (!name || lines.length === 1) continue;
    const width = 44 + LETTER * name.length;
    if (legendX > left && legendX + width > WIDTH) [legendX, legendY] = [left, legendY + LINE];
    const sample = (reference ? [11] : [0, 22]).map((offset) => [legendX + offset, legendY - 4]);
    parts.push(draw(sample, colour, reference), label(name, { x: legendX + 28, y: legendY }));
    legendX += width;
  }
  const height = lines.length > 1 ? legendY + 12 : bottom + 48;
  const style = { "font-family": "system-ui, sans-serif", "font-size": 12, fill: "#222" };
  return element(
    "svg",
    {
      xmlns: "http://www.w3.org/2000/svg",
      viewBox: `0 0 ${WIDTH} ${height}`,
      width: WIDTH,
      height,
      role: "img",
      ...style,
    },
    element("title", {}, escapeText(title)),
    element("rect", { width: WIDTH, height, fill: "#fff" }),
    ...parts.map((part) => `\n${part}`),
  );
}

function label(text: string, attributes: Readonly<Record<string, string | number>>): string {
  return element("text", attributes, escapeText(text));
}

function frame(horizontal: Scale, vertical: Scale, left: number, bottom: number): string[] {
  const rule = (d: string): string => element("path", { d, stroke: "#e4e4e4" });
  return [
    ...horizontal.ticks.map(({ value, text }) => {
      const x = horizontal.position(value);
      return rule(`M${x.toFixed(1)} ${TOP}V${bottom}`) + label(text, { x, y: bottom + 16, "text-anchor": "middle" });
    }),
    ...vertical.ticks.map(({ value, text }) => {
      const y = vertical.position(value);
      return rule(`M${left} ${y.toFixed(1)}H${RIGHT}`) + label(text, { x: left - 6, y: y + 4, "text-anchor": "end" });
    }),
    element("rect", { x: left, y: TOP, width: RIGHT - left, height: PLOT_HEIGHT, fill: "none", stroke: "#777" }),
  ];
}

function draw(points: readonly number[][], index: number, reference: boolean): string {
  const stroke = COLOURS[index % COLOURS.length];
  const shown = (point?: readonly number[]): boolean => point?.every(Number.isFinite) ?? false;
  const marks = (reference || points.length <= MARKED_POINTS ? points.filter(shown) : []).map(([cx, cy]) =>
    element("circle", { cx, cy, ...(reference ? { r: 5.5, fill: "none", stroke } : { r: 2.5, fill: stroke }) }),
  );
  if (reference) return marks.join("");
  const moves = points.map((point, k) =>
    shown(point) ? `${shown(points[k - 1]) ? "L" : "M"}${point.map((value) => value.toFixed(1)).join(" ")}` : "",
  );
  const d = moves.filter((move, k) => move !== moves[k - 1]).join("");
  const dashes = index < COLOURS.length ? "none" : "6 3";
  return element("path", { d, fill: "none", stroke, "stroke-width": 1.8, "stroke-dasharray": dashes }) + marks.join("");
}
