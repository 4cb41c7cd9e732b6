import { colourAt, completeRaster, type Raster, requireInterval, requireLength } from "./colours.js";
import { contourPath } from "./contours.js";
import {
  BELOW,
  type Box,
  captions,
  type Figure,
  frame,
  label,
  leftOf,
  outline,
  svgDocument,
  TOP,
  widthOf,
} from "./figure.js";
import { element } from "./markup.js";
import { exactScale } from "./scale.js";

/** One axis of a map. */
export interface MapAxis {
  /** What it measures. */
  readonly label: string;
  /** The first and the last point. */
  readonly range: readonly [number, number];
}

/** A picture of values in a plane. */
export interface FieldMap extends Figure, Raster {
  /** The horizontal axis. */
  readonly x: MapAxis;
  /** The vertical axis. */
  readonly y: MapAxis;
  /** The URL of an image of the pixels from {@link toRgba}. Without it the values are drawn as filled contours. */
  readonly image?: string;
  /** Contour lines of another function at the same points, such as a potential. */
  readonly lines?: {
    /** Its values. */
    readonly values: ArrayLike<number>;
    /** Those at which to draw a line. */
    readonly levels: readonly number[];
  };
}

/** The colours of filled contours. An odd number puts the middle of a diverging map around 0. */
const BANDS = 21;
/** Those of the bar beside an image. */
const SHADES = 64;
const [BAR_GAP, BAR_WIDTH, BAR_ROOM] = [8, 12, 72];
const PHASE_TICKS = ["−π", "−π/2", "0", "π/2", "π"].map((text, k) => ({ text, value: ((k - 2) * Math.PI) / 2 }));

/**
 * The map as an SVG document, with labelled axes and a colour bar. Both axes have one scale, unless the plot would then
 * be taller than wide or less than half as tall. Its labels stay text.
 */
export function fieldMap(map: FieldMap): string {
  const { title, x, y, image, lines } = map;
  const raster = completeRaster(map);
  requireInterval("x.range", x.range);
  requireInterval("y.range", y.range);
  if (lines) requireLength("lines.values", lines.values, raster.shape);
  const [left, right] = [leftOf(exactScale(y.range, 0, 400), 2), widthOf(map) - BAR_ROOM];
  const aspect = Math.min(Math.max((y.range[1] - y.range[0]) / (x.range[1] - x.range[0]), 0.5), 1);
  const box = { left, right, top: TOP, bottom: TOP + Math.round(aspect * (right - left)) };
  const paths = lines?.levels.map((level) => contourPath({ ...raster, values: lines.values }, level, box)) ?? [];
  return svgDocument(map, box.bottom + BELOW, [
    ...(image === undefined ? bands(raster, box) : [bitmap(image, raster, box)]),
    ...paths.map((d) => element("path", { d, fill: "none", stroke: "#999", opacity: 0.7 })),
    ...frame(map, box, { x: exactScale(x.range, left, right), y: exactScale(y.range, box.bottom, TOP), marks: true }),
    ...captions(title, x.label, y.label, box),
    ...colourBar(raster, image === undefined ? BANDS : SHADES, box),
  ]);
}

/** The outermost points lie on the frame, so half of their pixels is cut off. */
function bitmap(href: string, { shape: [columns, rows] }: Raster, box: Box): string {
  const stretch = { preserveAspectRatio: "none" };
  return element(
    "svg",
    { ...rectangle(box), viewBox: `0.5 0.5 ${columns - 1} ${rows - 1}`, ...stretch },
    element("image", { href, width: columns, height: rows, ...stretch }),
  );
}

function bands(raster: Required<Raster>, box: Box): string[] {
  const [low, high] = raster.limits;
  return Array.from({ length: BANDS }, (_, k) => {
    const fill = colourAt(raster.colours, (k + 0.5) / BANDS);
    const d = contourPath(raster, k === 0 ? -Number.MAX_VALUE : low + ((high - low) * k) / BANDS, box);
    return d && element("path", { d, fill, "fill-rule": "evenodd" });
  });
}

function colourBar({ colours, limits }: Required<Raster>, count: number, { right, top, bottom }: Box): string[] {
  const bar = { left: right + BAR_GAP, right: right + BAR_GAP + BAR_WIDTH, top, bottom };
  const { position, ticks } = exactScale(limits, bottom, top);
  const phase = limits[0] === -Math.PI && limits[1] === Math.PI;
  return [
    // Each shade reaches the top, under the next, which leaves no seams.
    ...Array.from({ length: count }, (_, k) =>
      element("rect", {
        ...rectangle({ ...bar, bottom: bottom - ((bottom - top) * k) / count }),
        fill: colourAt(colours, (k + 0.5) / count),
      }),
    ),
    outline(bar),
    ...(phase ? PHASE_TICKS : ticks).map(
      ({ value, text }) =>
        element("path", { d: `M${bar.right} ${position(value).toFixed(1)}h3`, stroke: "#777" }) +
        label(text, { x: bar.right + 5, y: position(value) + 4 }),
    ),
  ];
}

function rectangle({ left, right, top, bottom }: Box): Record<string, number> {
  return { x: left, y: top, width: right - left, height: bottom - top };
}
