import type { Field, Team } from "@sem/core";
import type { Nodes } from "../nodes.js";
import type { Sampler } from "./potential.js";

/** Nodes that are closer than this are read together. */
const GAP = 2 ** 10;
const BLOCK = 2 ** 20;

/** Stops a computation that needs values which are not on the host yet. */
class Missing extends Error {
  readonly fetch: () => Promise<void>;

  constructor(fetch: () => Promise<void>) {
    super("The potential was sampled outside withSamples.");
    this.fetch = fetch;
  }
}

/** Runs a computation that samples on the host, and runs it again whenever it has had to wait for samples. */
export async function withSamples<T>(compute: () => T): Promise<T> {
  for (;;) {
    try {
      return compute();
    } catch (error) {
      if (!(error instanceof Missing)) throw error;
      await error.fetch();
    }
  }
}

/** The sampler of a real field that no one process can hold. It works within {@link withSamples}. */
export function spreadSampler(field: Field, team: Team): Sampler {
  const known = new Map<number, number>();
  const flatten = (nodes: Nodes): Float64Array =>
    Float64Array.from(nodes[0], (_, place) => field.shape.reduce((flat, n, k) => flat * n + nodes[k][place], 0));
  const fetch = async (wanted: Float64Array): Promise<void> => {
    const { offset: first, count } = field.share;
    const own = wanted.filter((index) => index >= first && index < first + count).sort();
    const values = new Float64Array(own.length);
    for (let from = 0, to = 1; from < own.length; from = to++) {
      while (own[to] - own[to - 1] < GAP && own[to] - own[from] < BLOCK) to++;
      const block = await field.readShare({ offset: own[from], count: own[to - 1] - own[from] + 1 });
      for (let k = from; k < to; k++) values[k] = block[own[k] - own[from]];
    }
    for (const [indices, found] of await team.gather([own, values])) {
      for (const [k, index] of indices.entries()) known.set(index, found[k]);
    }
  };
  return (nodes) => {
    const indices = flatten(nodes);
    const wanted = indices.filter((index) => !known.has(index));
    if (wanted.length > 0) throw new Missing(() => fetch(wanted));
    return indices.map((index) => known.get(index) as number);
  };
}
