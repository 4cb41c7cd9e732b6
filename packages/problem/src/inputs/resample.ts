/** Brings samples to the nodes of a grid. */

import {
  along,
  call,
  contract,
  type Expression,
  type Field,
  type Grid,
  type Matrix,
  matrixVector,
  type Scope,
  scoped,
} from "@sem/core";
import { interpolation, type Rule } from "./interpolation.js";
import { BLOCK, countOf, rounded, type Samples, scan, stridesIn } from "./samples.js";

/** Samples whose axes are in another order than the grid's are gathered this many at a time, each in a pass over all. */
const WINDOW = 2 ** 24;
/** As parts of the spread of the samples: what the nodes may add to it, and what they may miss of it. */
const LIMITS = { overshoot: 0.04, missed: 0.5 } as const;

/**
 * The values at the nodes. Samples along one axis give a vector, which takes no memory and stays separable. Any others
 * give a field, which is given to the scope.
 */
export async function resample(samples: Samples, grid: Grid, rule: Rule, scope: Scope): Promise<Expression> {
  const matrices = grid.axes.map(({ nodes, range, size }, k): Matrix | undefined => {
    const from = samples.axes.find(({ name }) => name === grid.names[k]);
    if (!from) return { rows: size, columns: 1, values: new Float64Array(size).fill(1) };
    const same = from.positions.length === size && from.positions.every((x, i) => x === nodes[i]);
    return same ? undefined : interpolation(from, nodes, range, rule);
  });
  if (samples.axes.length === 1) {
    const axis = grid.names.indexOf(samples.axes[0].name);
    const [values, matrix] = [await samples.read(0, countOf(samples)), matrices[axis]];
    const parts = samples.complex ? [0, 1].map((part) => values.filter((_, k) => k % 2 === part)) : [values];
    const vectors = parts.map((part) => along(axis, matrix ? matrixVector(matrix, part) : part));
    return samples.complex ? call("complex", ...vectors) : vectors[0];
  }
  const field = await scoped(async (own) => {
    const shape = matrices.map((matrix, k) => matrix?.columns ?? grid.shape[k]);
    const layout = { shape, precision: grid.precision };
    grid.backend.requireMemory(layout, samples.complex ? 2 : 1, `${rule.key}: reading ${rule.file}`);
    const stored = own.own(grid.backend.field(layout, { complex: samples.complex }));
    await upload(samples, grid.names, stored);
    return matrices.some(Boolean) ? contract(stored, matrices) : own.keep(stored);
  });
  scope.own(field);
  // An evolution tells the absorbing part of a potential by this form.
  return field.complex ? call("complex", call("real", field), call("imag", field)) : field;
}

async function upload(samples: Samples, names: readonly string[], field: Field): Promise<void> {
  const places = samples.axes.map(({ name }) => names.indexOf(name));
  const inOrder = places.every((place, k) => k === 0 || place > places[k - 1]);
  const step = inOrder ? BLOCK : WINDOW;
  for (let offset = 0; offset < field.size; offset += step) {
    const count = Math.min(step, field.size - offset);
    await field.write(await (inOrder ? samples.read(offset, count) : gather(samples, names, offset, count)), {
      offset,
    });
    await field.backend.idle();
  }
}

async function gather(
  samples: Samples,
  names: readonly string[],
  offset: number,
  count: number,
): Promise<Float64Array> {
  const parts = samples.complex ? 2 : 1;
  const window = new Float64Array(count * parts);
  await scan(samples, stridesIn(samples, names), (values, places) => {
    for (let k = 0; k < places.length; k++) {
      const place = places[k] - offset;
      if (place < 0 || place >= count) continue;
      for (let part = 0; part < parts; part++) window[place * parts + part] = values[k * parts + part];
    }
  });
  return window;
}

/** Compares the extremes of the samples with those at the nodes, to find a swing at a jump or a peak between nodes. */
export async function resamplingWarnings(
  samples: Samples,
  value: Expression,
  grid: Grid,
  rule: Rule,
): Promise<string[]> {
  if (samples.axes.every(({ basis }) => basis)) return [];
  const outside = samples.axes.map(({ name, positions }) => {
    const { nodes } = grid.axes[grid.names.indexOf(name)];
    return positions.map((x) => Number(x < nodes[0] || x > nodes[nodes.length - 1]));
  });
  const filler = rule.outside === "zero" ? 0 : undefined;
  const all = { low: filler ?? Infinity, high: filler ?? -Infinity };
  const inner = { low: Infinity, high: -Infinity };
  await scan(samples, outside, (values, places) => {
    for (let k = 0; k < places.length; k++) {
      const height = samples.complex ? Math.hypot(values[2 * k], values[2 * k + 1]) : values[k];
      if (height < all.low) all.low = height;
      if (height > all.high) all.high = height;
      if (places[k] > 0) continue;
      if (height < inner.low) inner.low = height;
      if (height > inner.high) inner.high = height;
    }
  });
  const height = samples.complex ? call("abs", value) : value;
  const { high, depth } = await grid.compute({ maxima: { high: height, depth: call("neg", height) } });
  const rounding = 1e-5 * Math.max(Math.abs(all.low), Math.abs(all.high));
  const span = (low: number, top: number): string => `from ${rounded(low)} to ${rounded(top)}`;
  const seen = `${rule.key}: the values at the nodes run ${span(-depth, high)}, and the samples of ${rule.file}`;
  if (Math.max(high - all.high, all.low + depth) > LIMITS.overshoot * (all.high - all.low) + rounding) {
    return [
      `${seen} only ${span(all.low, all.high)}. They have a jump or are too sparse; give degree: 1, or more samples.`,
    ];
  }
  if (Math.max(inner.high - high, -depth - inner.low) > LIMITS.missed * (inner.high - inner.low) + rounding) {
    return [`${seen} ${span(inner.low, inner.high)}. The grid misses a peak or a well; add cells or points there.`];
  }
  return [];
}
