import { InputError } from "@sem/core";
import {
  COLOURS,
  captions,
  type Figure,
  frame,
  label,
  leftOf,
  plotHeight,
  svgDocument,
  TOP,
  widthOf,
} from "./figure.js";
import { element } from "./markup.js";
import { fitScale } from "./scale.js";

/** A diagram of energy levels. */
export interface LevelDiagram extends Figure {
  /** The energies, ascending and counted with multiplicity. */
  readonly levels: readonly number[];
  /** The one to set off, counted from 0. */
  readonly selected?: number;
  /** The height of the plot in pixels. The default suits the width. */
  readonly height?: number;
}

/** Levels closer than this many pixels stand side by side. */
const CROWDED = 16;

/** The diagram as an SVG document: a numbered bar for each level, with equal and close ones side by side. */
export function levelDiagram(diagram: LevelDiagram): string {
  const { title, levels, selected } = diagram;
  if (!levels.every((level, k) => Number.isFinite(level) && (k === 0 || level >= levels[k - 1]))) {
    throw new InputError("levels", "is not a list of finite, ascending numbers; sort it.");
  }
  const width = widthOf(diagram);
  const bottom = TOP + (diagram.height ?? plotHeight(width));
  // The margin keeps the outermost bars off the frame.
  const margin = (levels[levels.length - 1] - levels[0]) / 12;
  const include = [levels[0] - margin, levels[levels.length - 1] + margin];
  const scale = fitScale({ label: "", include }, levels, bottom, TOP);
  const box = { left: leftOf(scale, 2), right: width - 20, top: TOP, bottom };

  const heights = levels.map(scale.position);
  const rows: number[][] = [];
  heights.forEach((y, k) => {
    if (k === 0 || heights[k - 1] - y >= CROWDED) rows.push([]);
    rows[rows.length - 1].push(k);
  });
  const slot = Math.min(90, (box.right - box.left - 8) / Math.max(...rows.map(({ length }) => length)));
  const bars = rows.flatMap((row) =>
    row.map((k, place) => {
      const x = (box.left + box.right) / 2 + slot * (place - (row.length - 1) / 2);
      const [y, chosen] = [heights[k], k === selected];
      const ends = { x1: x - 0.4 * slot, x2: x + 0.4 * slot, y1: y, y2: y };
      const bar = element("line", { ...ends, stroke: COLOURS[Number(chosen)], "stroke-width": chosen ? 4 : 2.5 });
      const number = label(`${k}`, { x, y: y - 5, "text-anchor": "middle", "font-size": 11 });
      return chosen || slot >= CROWDED ? bar + number : bar;
    }),
  );
  const parts = [...frame(diagram, box, { y: scale }), ...captions(title, "", "energy", box), ...bars];
  return svgDocument(diagram, bottom + 12, parts);
}
