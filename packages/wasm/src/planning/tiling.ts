import { sizeOf } from "@sem/core/driver";
import type { Lanes } from "../code/simd.js";

/** The vectors side by side in a wide panel. */
export const PANEL_VECTORS: number = 2;

/**
 * How one trip through memory is cut into tiles, one to a task. An array is seen as [outer][rows][inner], where the rows
 * run over the axes from `first` to `end` − 1; a line is one choice of outer and inner. A tile is [panels][rows][width].
 */
export interface Tiling {
  readonly first: number;
  readonly end: number;
  readonly inner: number;
  readonly lines: number;
  /** The lines in a panel: {@link PANEL_VECTORS} vectors, or 1 where there are too few lines to fill them. */
  readonly width: number;
  readonly panels: number;
  readonly tiles: number;
}

/** What is to be tiled. */
export interface Job {
  readonly shape: readonly number[];
  readonly lanes: Lanes;
  readonly planes: number;
  readonly threads: number;
}

/** A tile and its product stay in the second-level cache. */
const TILE_BYTES = 96 * 1024;
/** Strided lines are fetched up to this many bytes side by side, which makes use of whole cache lines and pages. */
const RUN_BYTES = 512;
/** Axes share a trip as long as one panel of them is no larger than this. */
const SHARED_PANEL_BYTES = 24 * 1024;
/** Beyond this, a panel of a very long axis would take too much scratch memory. */
const LARGEST_PANEL_BYTES = 16 * 2 ** 20;

export function tilingOf({ shape, lanes, planes, threads }: Job, first: number, end: number): Tiling {
  const rows = sizeOf(shape.slice(first, end));
  const lines = sizeOf(shape) / rows;
  const wide = PANEL_VECTORS * lanes.count;
  const width = 2 * lines <= wide || rows * wide * lanes.bytes > LARGEST_PANEL_BYTES ? 1 : wide;
  const count = Math.ceil(lines / width);
  const panelBytes = rows * width * lanes.bytes * planes;
  // The matrix of a long axis comes from far away, and several panels share the cost of fetching it.
  const fitting = Math.max(TILE_BYTES / panelBytes, panelBytes <= TILE_BYTES ? 4 : 1);
  const wanted = Math.min(fitting, Math.max(RUN_BYTES / (width * lanes.bytes), 4096 / panelBytes), count / threads);
  const even = Math.ceil(count / Math.ceil(count / Math.max(wanted, 1)));
  const panels = 2 ** Math.floor(Math.log2(even));
  return { first, end, inner: sizeOf(shape.slice(end)), lines, width, panels, tiles: Math.ceil(count / panels) };
}

/** Cuts the axes into groups of neighbours, from the last to the first. Short axes share a trip through memory. */
export function groupAxes(job: Job): Tiling[] {
  const { shape, lanes, planes, threads } = job;
  const wide = PANEL_VECTORS * lanes.count;
  const mostRows = Math.min(SHARED_PANEL_BYTES / (wide * lanes.bytes * planes), sizeOf(shape) / (4 * wide * threads));
  const groups: Tiling[] = [];
  for (let end = shape.length, first = end - 1; end > 0; end = first--) {
    while (first > 0 && sizeOf(shape.slice(first - 1, end)) <= mostRows) first--;
    groups.push(tilingOf(job, first, end));
  }
  return groups;
}
