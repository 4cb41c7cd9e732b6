/** The matrices that take samples to other points along one axis. */

import { type Axis, forEachEntry, InputError, type Matrix, sparseMatrix } from "@sem/core";
import type { Request } from "../plan/requests.js";
import { rounded, type SampleAxis } from "./samples.js";
import { floorIndex } from "./table.js";

/** How samples are interpolated, and continued beyond their ends. */
export type Rule = Pick<Request, "key" | "file" | "degree" | "outside">;

/** A point may pass the last sample by this part of a step, as it does when the positions were rounded. */
const SLACK = 0.01;
const DEFAULT_DEGREE = 5;

/** The matrix from the samples to some points of an axis of the problem, whose ends are `range`. */
export function interpolation(from: SampleAxis, points: Float64Array, range: Axis["range"], rule: Rule): Matrix {
  const period = range[1] - range[0];
  if (from.basis && !from.basis.discrete) return byBasis(from, from.basis, points, rule);
  return byPolynomials(from, points, rule.outside === "periodic" && period < Infinity ? period : undefined, rule);
}

/** Each point takes the polynomial through the nearest degree + 1 samples. */
function byPolynomials(
  { name, positions }: SampleAxis,
  points: Float64Array,
  period: number | undefined,
  rule: Rule,
): Matrix {
  const { degree = DEFAULT_DEGREE, outside } = rule;
  const falls = positions[1] < positions[0];
  const rising = falls ? positions.toReversed() : positions;
  const [low, high] = [rising[0], rising[rising.length - 1]];
  const before = SLACK * (rising[1] - low || 0);
  const after = SLACK * (high - rising[rising.length - 2] || 0);
  const wraps = period !== undefined && low + period > high + after;
  if (wraps && low + period - high > (2 * Math.max(before, after)) / SLACK) {
    const span = `${rounded(low)} to ${rounded(high)}`;
    throw new InputError(
      `${rule.key}.outside`,
      `is periodic, but ${name} from ${span} is less than the period ${rounded(period)}.`,
    );
  }
  const count = rising.length;
  const wrapped = (j: number): number => ((j % count) + count) % count;
  const at = (j: number): number => rising[wrapped(j)] + (wraps ? Math.floor(j / count) * period : 0);
  const width = Math.min(degree + 1, count);
  const stencil = new Float64Array(width);
  return sparseMatrix(points.length, count, (add) => {
    points.forEach((point, row) => {
      let x = point;
      if (x < low - before || x > high + after) {
        if (outside === "zero") return;
        if (period !== undefined) x -= period * Math.floor((x - low) / period);
        else if (outside === "nearest") x = Math.min(Math.max(x, low), high);
        else throw beyond(name, [low, high], x, rule);
      }
      const cell = floorIndex(rising, x);
      const centred =
        width === 1 ? cell + Number(at(cell + 1) - x < x - at(cell) && at(cell + 1) > x) : cell + 1 - (width >> 1);
      const first = wraps ? centred : Math.min(Math.max(centred, 0), count - width);
      for (let j = 0; j < width; j++) stencil[j] = at(first + j);
      for (let j = 0; j < width; j++) {
        let weight = 1;
        for (let m = 0; m < width; m++) if (m !== j) weight *= (x - stencil[m]) / (stencil[j] - stencil[m]);
        add(row, falls ? count - 1 - wrapped(first + j) : wrapped(first + j), weight);
      }
    });
  });
}

/** Beyond a Dirichlet end, where all weights vanish, the function stays 0. */
function byBasis({ name }: SampleAxis, basis: Axis, points: Float64Array, rule: Rule): Matrix {
  const [low, high] = basis.range;
  const slack = 1e-9 * (high - low);
  const isOutside = (x: number): boolean => x < low - slack || x > high + slack;
  const clamped = points.map((x) => Math.min(Math.max(x, low), high));
  if (!points.some(isOutside) || rule.outside === "nearest") return basis.interpolation(clamped);
  if (rule.outside === "periodic") {
    return basis.interpolation(
      points.map((x) => Math.min(x - (high - low) * Math.floor((x - low) / (high - low)), high)),
    );
  }
  const inner = basis.interpolation(clamped);
  return sparseMatrix(points.length, basis.size, (add) =>
    forEachEntry(inner, (row, column, weight) => {
      if (!isOutside(points[row])) add(row, column, weight);
      else if (weight !== 0 && rule.outside !== "zero") throw beyond(name, basis.range, points[row], rule);
    }),
  );
}

function beyond(name: string, [low, high]: readonly [number, number], x: number, { key, file }: Rule): InputError {
  return new InputError(
    key,
    `${file} covers ${name} from ${rounded(low)} to ${rounded(high)}, but the grid has a node at ${name} = ${rounded(x)}. ` +
      "Narrow the range, or say what holds there with outside: zero, nearest or periodic.",
  );
}
