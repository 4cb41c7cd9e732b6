import { type Field, type Grid, InputError, type Precision, requireInteger, type Team, type Values } from "@sem/core";
import { BLOCK } from "./field-bytes.js";

/** Values on a tensor grid, which are made a slab at a time. */
export interface Samples {
  /** The axes, in order. */
  readonly axes: readonly {
    /** The name of the coordinate. */
    readonly name: string;
    /** Its values. */
    readonly points: Float64Array;
    /** Whether it numbers components. */
    readonly discrete?: boolean;
  }[];
  /** The format of the numbers. */
  readonly precision: Precision;
  /** Whether a value is two numbers, real part first. */
  readonly complex: boolean;
  /** The processes that make each slab together. They take turns to write them. */
  readonly team?: Team;
  /** The values in C order at `count` points of one axis, starting at `from`, and at all points of the others. */
  slab(axis: number, from: number, count: number): Promise<Values>;
}

/** A field at its own nodes. */
export function nodalSamples(grid: Grid, field: Field): Samples {
  const { precision, complex } = field;
  return {
    axes: grid.axes.map(({ nodes, discrete }, k) => ({ name: grid.names[k], points: nodes, discrete })),
    precision,
    complex,
    team: grid.backend.team,
    slab: (axis, from, count) =>
      gather(grid.shape, axis, from, count, (offset, length) => field.read({ offset, count: length })),
  };
}

/**
 * A field at evenly spaced points, by its own interpolant. They span each axis with both ends, or an infinite one as far
 * as its nodes go. `counts` has their number for some axes, by name; the others get as many as they have nodes.
 */
export function uniformSamples(grid: Grid, field: Field, counts: Readonly<Record<string, number>> = {}): Samples {
  const wanted = new Map(Object.entries(counts));
  const spatial = grid.names.filter((_, k) => !grid.axes[k].discrete);
  for (const [name, count] of wanted) {
    if (!spatial.includes(name)) throw new InputError(name, `is no direction of space; use ${spatial.join(", ")}.`);
    requireInteger(name, count, 2);
  }
  const axes = grid.axes.map(({ nodes, range, size, discrete }, k) => {
    const name = grid.names[k];
    if (discrete) return { name, points: nodes, discrete };
    const [low, high] = range.every(Number.isFinite) ? range : [nodes[0], nodes[size - 1]];
    const last = (wanted.get(name) ?? Math.max(size, 2)) - 1;
    const points = Float64Array.from({ length: last + 1 }, (_, j) => Math.min(low + ((high - low) * j) / last, high));
    return { name, points };
  });
  return {
    axes,
    precision: field.precision,
    complex: field.complex,
    team: grid.backend.team,
    async slab(axis, from, count) {
      const points = axes.map(({ name, points }, k) => [name, k === axis ? points.slice(from, from + count) : points]);
      const part = grid.interpolate(field, Object.fromEntries(points));
      try {
        return await part.read();
      } finally {
        part.dispose();
      }
    },
  };
}

/** Values on the host, in C order. */
export function hostSamples(axes: Samples["axes"], real: ArrayLike<number>, imaginary?: ArrayLike<number>): Samples {
  const parts = imaginary ? [real, imaginary] : [real];
  const read = async (offset: number, length: number): Promise<Values> =>
    Float64Array.from(
      { length: length * parts.length },
      (_, k) => parts[k % parts.length][offset + Math.floor(k / parts.length)],
    );
  return {
    axes,
    precision: "f64",
    complex: parts.length === 2,
    slab: (axis, from, count) => gather(shapeOf({ axes }), axis, from, count, read),
  };
}

/** The number of points along each axis. */
export function shapeOf({ axes }: Pick<Samples, "axes">): number[] {
  return axes.map(({ points }) => points.length);
}

/** The product of some counts. */
export function product(counts: readonly number[]): number {
  return counts.reduce((all, count) => all * count, 1);
}

/**
 * Gives `write` the slabs along an axis that fall to this process. Each is a few blocks and at most a process's share, or
 * one layer if that is more. In a team all have a slab before any writes, so that they write at once.
 */
export async function eachSlab(
  samples: Samples,
  axis: number,
  write: (slab: Values, from: number, count: number) => Promise<void>,
): Promise<void> {
  const shape = shapeOf(samples);
  const { rank = 0, size = 1 } = samples.team ?? {};
  const length = shape[axis];
  const most = Math.min(Math.max(Math.floor((4 * BLOCK * length) / product(shape)), 1), Math.ceil(length / size));
  for (let first = 0; first < length; first += size * most) {
    let own: Parameters<typeof write> | undefined;
    for (let turn = 0, from = first; turn < size && from < length; turn++, from += most) {
      const count = Math.min(most, length - from);
      const slab = await samples.slab(axis, from, count);
      if (turn === rank) own = [slab, from, count];
    }
    if (own) await write(...own);
  }
}

/** A slab is one run of the array for each index of the axes before its own. */
async function gather(
  shape: readonly number[],
  axis: number,
  from: number,
  count: number,
  read: (offset: number, length: number) => Promise<Values>,
): Promise<Values> {
  if (count === shape[axis]) return read(0, product(shape));
  const [outer, inner] = [product(shape.slice(0, axis)), product(shape.slice(axis + 1))];
  const runs = await Promise.all(
    Array.from({ length: outer }, (_, k) => read((k * shape[axis] + from) * inner, count * inner)),
  );
  const slab = new (runs[0] instanceof Float32Array ? Float32Array : Float64Array)(outer * runs[0].length);
  for (const [k, run] of runs.entries()) slab.set(run, k * run.length);
  return slab;
}
