/** What makes a checkpoint that of this run. The backend and the threads are no part of it. */
import { type Grid, InputError } from "@sem/core";

/** The run that wrote a checkpoint. */
export interface Identity {
  readonly problem: object;
  /** The digests of the files that it read. */
  readonly inputs: readonly string[];
  readonly precision: string;
  /** The names of the axes, whose order counts. */
  readonly axes: readonly string[];
  /** The caller's own. */
  readonly settings?: object;
}

const MEND = "Resume with the same problem, or start afresh.";
/** Nodes are computed, and may differ by rounding from one machine to the next. */
const SAME_NODES = 1e-11;

/** The identity of a run on this grid. */
export function identityOf(problem: object, inputs: readonly string[], grid: Grid): Identity {
  return { problem, inputs, precision: grid.single ? "mixed" : grid.precision, axes: grid.names };
}

/** Throws unless the checkpoint at `path` is of this run, and names what differs. */
export function requireSame(path: string, saved: Partial<Identity> | undefined, now: Identity): void {
  const refuse = (what: string): never => {
    throw new InputError(path, `is a checkpoint of another problem: ${what}. ${MEND}`);
  };
  const change = difference(saved?.problem, now.problem, []);
  if (change) refuse(change);
  if (difference(saved?.axes, now.axes, [])) refuse("the axes were in another order");
  const sorted = (list: unknown): unknown => Array.isArray(list) && list.toSorted();
  if (difference(sorted(saved?.inputs), sorted(now.inputs), [])) refuse("a file that it reads has changed since");
  const setting = difference(saved?.settings ?? {}, now.settings ?? {}, []);
  if (setting) {
    throw new InputError(path, `is a checkpoint of a run in which ${setting}. Resume as it began, or start afresh.`);
  }
  if (saved?.precision !== now.precision) {
    throw new InputError(
      path,
      `is a checkpoint in the precision ${shown(saved?.precision)}, and this run is in ${now.precision}. Resume in the same precision, or start afresh.`,
    );
  }
}

/** For each axis Σ (1 + i mod 7)·|xᵢ|, which tells two grids of one shape apart. */
export function nodeSums({ axes }: Grid): number[] {
  return axes.map(({ nodes }) => nodes.reduce((sum, x, i) => sum + (1 + (i % 7)) * Math.abs(x), 0));
}

/** Throws unless the checkpoint at `path`, with these `nodeSums`, is of this grid. */
export function requireSameNodes(path: string, sums: readonly number[] | undefined, grid: Grid): void {
  const isSame = (sum: number, k: number): boolean =>
    typeof sums?.[k] === "number" && Math.abs(sums[k] - sum) <= SAME_NODES * sum;
  if (nodeSums(grid).every(isSame)) return;
  throw new InputError(path, "is a checkpoint of a grid with other nodes. Remove it to do its work again.");
}

/** The first key at which two pieces of plain data differ. The order of keys does not count, nor how a number is written. */
function difference(before: unknown, now: unknown, path: readonly string[]): string | undefined {
  if (isGroup(before) && isGroup(now)) {
    for (const key of new Set([...Object.keys(now), ...Object.keys(before)])) {
      const own = (group: Record<string, unknown>): unknown => (Object.hasOwn(group, key) ? group[key] : undefined);
      const found = difference(own(before), own(now), [...path, key]);
      if (found) return found;
    }
    return undefined;
  }
  const plain = (value: unknown): unknown =>
    typeof value === "string" && value.trim() && Number.isFinite(Number(value)) ? Number(value) : (value ?? undefined);
  if (plain(before) === plain(now)) return undefined;
  return `${path.join(".") || "the problem"} was ${shown(before)}, and is now ${shown(now)}`;
}

function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function shown(value: unknown): string {
  const text = typeof value === "string" ? value : (JSON.stringify(value) ?? "not set");
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
