import { InputError } from "@sem/core";
import {
  BELOW,
  type Box,
  COLOURS,
  captions,
  type Figure,
  frame,
  LETTER,
  label,
  leftOf,
  plotHeight,
  svgDocument,
  TOP,
  widthOf,
} from "./figure.js";
import { element } from "./markup.js";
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
export interface LineChart extends Figure {
  /** The horizontal axis. */
  readonly x: ChartAxis;
  /** The vertical axis. */
  readonly y: ChartAxis;
  /** The curves. */
  readonly curves: readonly Curve[];
  /** A grey silhouette behind the curves, such as a potential: heights from 0 to 1 at the first curve's abscissae. */
  readonly backdrop?: ArrayLike<number>;
}

const LINE = 18;
/** A curve with at most this many points has them marked. */
const MARKED_POINTS = 16;

/** The chart as an SVG document. Its names and labels stay text. */
export function lineChart(chart: LineChart): string {
  const { title, x, y, curves, backdrop } = chart;
  const full = widthOf(chart);
  const lines = curves.map((curve, k) => {
    const ys = Array.from(curve.y);
    if (curve.x && curve.x.length !== ys.length) {
      throw new InputError(`curves.${k}.x`, `has ${curve.x.length} values; give ${ys.length}, as y has.`);
    }
    return { ...curve, xs: curve.x ? Array.from(curve.x) : [...ys.keys()], ys };
  });
  const [right, bottom] = [full - 20, TOP + plotHeight(full)];
  const vertical = fitScale(
    y,
    lines.flatMap(({ ys }) => ys),
    bottom,
    TOP,
  );
  const left = leftOf(vertical);
  const horizontal = fitScale(
    x,
    lines.flatMap(({ xs }) => xs),
    left,
    right,
    Math.min(6, (right - left) / 60),
  );

  const box = { left, right, top: TOP, bottom };
  const parts = [...frame(chart, box, { x: horizontal, y: vertical }), ...captions(title, x.label, y.label, box)];
  if (backdrop) parts.push(silhouette(lines[0]?.xs ?? [], backdrop, horizontal, box));
  let [colour, legendX, legendY] = [-1, left, bottom + 58];
  for (const { name, xs, ys, reference = false } of lines) {
    if (!reference || colour < 0) colour++;
    const points = xs.map((value, k) => [horizontal.position(value), vertical.position(ys[k])]);
    parts.push(draw(points, colour, reference));
    if (!name || lines.length === 1) continue;
    const width = 44 + LETTER * name.length;
    if (legendX > left && legendX + width > full) [legendX, legendY] = [left, legendY + LINE];
    const sample = (reference ? [11] : [0, 22]).map((offset) => [legendX + offset, legendY - 4]);
    parts.push(draw(sample, colour, reference), label(name, { x: legendX + 28, y: legendY }));
    legendX += width;
  }
  return svgDocument(chart, lines.length > 1 ? legendY + 12 : bottom + BELOW, parts);
}

function silhouette(xs: readonly number[], heights: ArrayLike<number>, { position }: Scale, box: Box): string {
  if (heights.length !== xs.length) {
    throw new InputError("backdrop", `has ${heights.length} values; give ${xs.length}, as the first curve has.`);
  }
  const points = xs
    .map((x, k) => [position(x), box.bottom - (box.bottom - box.top) * Math.min(Math.max(heights[k] || 0, 0), 1)])
    .filter(([x]) => Number.isFinite(x));
  if (points.length === 0) return "";
  const corners = [[points[0][0], box.bottom], ...points, [points[points.length - 1][0], box.bottom]];
  return element("polygon", {
    points: corners
      .flat()
      .map((value) => value.toFixed(1))
      .join(" "),
    fill: "#888",
    opacity: 0.25,
  });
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
