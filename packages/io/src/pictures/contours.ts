import { contours } from "d3-contour";
import type { Raster } from "./colours.js";
import type { Box } from "./figure.js";

/** The path around the points whose values reach `level`, for a raster whose outermost points lie on the box. */
export function contourPath({ shape: [columns, rows], values }: Raster, level: number, box: Box): string {
  // d3 puts the value k at k + 1/2, and its first index is the fastest, which is y.
  const { coordinates } = contours()
    .size([rows, columns])
    .contour(values as number[], level);
  const share = (index: number, count: number): number => Math.min(Math.max((index - 0.5) / (count - 1), 0), 1);
  const rings = coordinates
    .flat()
    .map((ring) =>
      ring.map(([y, x]) => [
        box.left + (box.right - box.left) * share(x, columns),
        box.bottom - (box.bottom - box.top) * share(y, rows),
      ]),
    );
  return rings.map(ringPath).join("");
}

/** Relative steps in tenths of a pixel keep a file small. */
function ringPath(ring: readonly number[][]): string {
  const tenths = ring.map((point) => point.map((value) => Math.round(10 * value)));
  const steps = tenths
    .slice(1, -1)
    .map(([x, y], k) => `${(x - tenths[k][0]) / 10} ${(y - tenths[k][1]) / 10}`)
    .filter((step) => step !== "0 0");
  const path = `M${tenths[0][0] / 10} ${tenths[0][1] / 10}l${steps.join(" ")}z`;
  return steps.length < 2 ? "" : path.replace(/\b0\./g, ".").replaceAll(" -", "-");
}
