import { sizeOf } from "@sem/core/driver";
import { PARALLEL_CYCLES, type Plan } from "./plan.js";

/** How one trip through memory is cut into tiles: `Pass` of csrc/plan.h. Its tiles hold the axes `first` to `end` − 1. */
export interface Tiling {
  readonly first: number;
  readonly end: number;
  readonly outer: number;
  readonly inner: number;
  /** The lines in a panel: the kernels' full width, or 1 where there are too few lines to fill it. */
  readonly lanes: number;
  readonly panels: number;
  /** The time on one thread, in clock cycles, roughly. */
  readonly cycles: number;
  /** The same on all threads. */
  readonly duration: number;
}

/** What is to be done along each axis. */
export interface Workload {
  /** The longer of input and output along each axis. */
  readonly shape: readonly number[];
  /** The multiply-adds of one product on one line; 0 where there is none. */
  readonly work: readonly number[];
  /** 2 for complex data. */
  readonly planes: number;
}

/** Several axes share a tile only if a panel of them stays well within the second-level cache. */
const LARGEST_SHARED_PANEL = 192 * 1024;
/** Wider panels of a very long axis would take too much scratch memory. */
const LARGEST_PANEL = 64 * 2 ** 20;
const SMALL_TILE = 24 * 1024;
/** A matrix beyond this does not stay in the second-level cache, so a large tile shares each trip for it. */
const LARGE_MATRIX = 512 * 1024;
const LARGE_TILE = 384 * 1024;

/** The tiling of one axis in panels of the kernels' full width. */
export function wideTile(plan: Plan, workload: Workload, axis: number): Tiling {
  return tilings(plan, workload, axis, axis + 1)[0];
}

/** The wide and the narrow tiling of some neighbouring axes. One that does not fit has an infinite duration. */
function tilings(plan: Plan, { shape, work, planes }: Workload, first: number, end: number): [Tiling, Tiling] {
  const outer = sizeOf(shape.slice(0, first));
  const rows = sizeOf(shape.slice(first, end));
  const inner = sizeOf(shape.slice(end));
  const { threads, blockRows, rowBytes } = plan.machine;
  const axes = shape.flatMap((_, axis) => (axis >= first && axis < end && work[axis] > 0 ? axis : []));
  const workPerRow = axes.reduce((sum, axis) => sum + work[axis] / shape[axis] + 2 * planes, 0);
  const matrixBytes = Math.max(0, ...axes.map((axis) => work[axis])) * plan.entryBytes;

  const candidate = (lanes: number, cyclesPerRow: number): Tiling => {
    const panelBytes = rows * lanes * planes * plan.entryBytes;
    const fits = end - first > 1 ? panelBytes <= LARGEST_SHARED_PANEL : lanes === 1 || panelBytes <= LARGEST_PANEL;
    const count = Math.ceil((outer * inner) / lanes);
    const cycles = count * rows * cyclesPerRow;
    const sharers = cycles < PARALLEL_CYCLES ? 1 : threads;
    const wanted = (matrixBytes > LARGE_MATRIX ? LARGE_TILE : SMALL_TILE) / panelBytes;
    const panels = Math.max(Math.floor(Math.min(wanted, sharers > 1 ? count / (8 * sharers) : count)), 1);
    const duration = fits ? Math.ceil(count / sharers) * rows * cyclesPerRow : Infinity;
    return { first, end, outer, inner, lanes, panels, cycles, duration };
  };
  // Short runs of neighbouring lines are moved one by one; contiguous lines are transposed, if they are long enough.
  const runs = inner === 1 ? (rows * plan.entryBytes * 3 >= rowBytes ? 1 : plan.lanes / 2) : plan.lanes / inner;
  const wide = candidate(plan.lanes, planes * (24 + 6 * runs) + 1.5 * workPerRow);
  const narrow = candidate(1, planes * 4 + axes.length * 3 + (1.5 * workPerRow) / blockRows);
  return [wide, narrow];
}

/**
 * Cuts the axes into the groups of neighbours that take the least time. A group without work is left out. With a
 * `turn`, all groups but the last are visited twice, there and back, and the last one is never left out.
 */
export function groupAxes(plan: Plan, workload: Workload, turn: boolean): Tiling[] {
  const { shape, work } = workload;
  const best: { groups: Tiling[]; duration: number }[] = [{ groups: [], duration: 0 }];
  for (let end = 1; end <= shape.length; end++) {
    const needed = work[end - 1] > 0 || (turn && end === shape.length);
    best[end] = needed ? { groups: [], duration: Infinity } : best[end - 1];
    for (let first = 0; first < end; first++) {
      const [wide, narrow] = tilings(plan, workload, first, end);
      const group = wide.duration <= narrow.duration ? wide : narrow;
      const trips = turn ? (end < shape.length ? 2 : 1.5) : 1;
      const duration = best[first].duration + trips * group.duration;
      if (duration < best[end].duration) best[end] = { groups: [...best[first].groups, group], duration };
    }
  }
  return best[shape.length].groups;
}
