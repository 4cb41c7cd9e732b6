import { add, along, type Expression, type Grid } from "@sem/core";
import { polarPlane } from "@sem/core/internal";

/** As much of a grid as it takes to evaluate a potential on the host. */
export interface Mesh {
  readonly names: readonly string[];
  readonly axes: readonly { readonly nodes: Float64Array }[];
}

/** A list of nodes: for each axis, the index of each node along it. */
export type Nodes = readonly Int32Array[];

/** A separable function Σₖ profiles[k][iₖ]. */
export type Profiles = readonly Float64Array[];

/** The list of one node. */
export function oneNode(index: readonly number[]): Nodes {
  return index.map((i) => Int32Array.of(i));
}

/** The indices of one node of a list. */
export function nodeAt(nodes: Nodes, place: number): number[] {
  return nodes.map((indices) => indices[place]);
}

/** The nodes from `offset` on, in C order. */
export function consecutiveNodes({ axes }: Mesh, offset: number, count: number): Nodes {
  const nodes = axes.map(() => new Int32Array(count));
  for (let place = 0; place < count; place++) {
    for (let k = axes.length - 1, rest = offset + place; k >= 0; k--) {
      nodes[k][place] = rest % axes[k].nodes.length;
      rest = Math.floor(rest / axes[k].nodes.length);
    }
  }
  return nodes;
}

/**
 * Nodes spread evenly under a product of densities, which need not be normalized; without them, over all nodes alike.
 * They follow a Kronecker sequence, whose steps are the powers of the root of x^(d+1) = x + 1.
 */
export function scatteredNodes({ axes }: Mesh, count: number, densities?: Profiles): Nodes {
  let root = 1;
  for (let step = 0; step < 40; step++) root = (1 + root) ** (1 / (axes.length + 1));
  return axes.map(({ nodes }, k) => {
    let mass = 0;
    const cumulative = nodes.map((_, i) => (mass += densities ? densities[k][i] : 1));
    return new Int32Array(count).map((_, place) => {
      const level = mass * ((0.5 + (place + 1) / root ** (k + 1)) % 1);
      let [low, high] = [0, nodes.length - 1];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (cumulative[middle] > level) high = middle;
        else low = middle + 1;
      }
      return low;
    });
  });
}

/** The lines along `axis` through each of the given nodes, one line after another. */
export function linesThrough({ axes }: Mesh, through: Nodes, axis: number): Nodes {
  const { length } = axes[axis].nodes;
  return through.map((indices, k) => {
    const lines = new Int32Array(indices.length * length);
    if (k === axis) for (let place = 0; place < lines.length; place++) lines[place] = place % length;
    else for (const [line, i] of indices.entries()) lines.fill(i, line * length, (line + 1) * length);
    return lines;
  });
}

/** The node nearest to the middle of the box. */
export function centreNode({ axes }: Mesh): number[] {
  return axes.map(({ nodes }) => {
    const middle = (nodes[0] + nodes[nodes.length - 1]) / 2;
    return placeOfLeast(nodes.map((x) => Math.abs(x - middle)));
  });
}

/** The index of the first smallest value. */
export function placeOfLeast(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

/** The smallest value. */
export function least(values: ArrayLike<number>): number {
  return values[placeOfLeast(values)];
}

/** The sum of the values. */
export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** The values of a separable function at the nodes. */
export function sumAt(profiles: Profiles, nodes: Nodes): Float64Array {
  const sums = new Float64Array(nodes[0].length);
  profiles.forEach((profile, k) => {
    const indices = nodes[k];
    for (let place = 0; place < sums.length; place++) sums[place] += profile[indices[place]];
  });
  return sums;
}

/** a + factor·b. */
export function combine(a: Profiles, b: Profiles, factor: number = 1): Profiles {
  return a.map((profile, k) => profile.map((value, i) => value + factor * b[k][i]));
}

/** A separable function plus a constant, shared evenly so that equal axes stay equal. */
export function raised(profiles: Profiles, constant: number): Profiles {
  return profiles.map((profile) => profile.map((value) => value + constant / profiles.length));
}

/** A separable function with the profile of a polar angle replaced by its mean, since only that can be diagonalized. */
export function withoutAngle(grid: Grid, profiles: Profiles): Profiles {
  const angle = polarPlane(grid)?.angle;
  if (angle === undefined) return profiles;
  const [{ weights }, profile] = [grid.axes[angle], profiles[angle]];
  const mean = profile[0] + total(profile.map((value, i) => (value - profile[0]) * weights[i])) / total(weights);
  return profiles.with(angle, new Float64Array(profile.length).fill(mean));
}

/** A separable function as an expression. */
export function profileSum(profiles: Profiles): Expression {
  return add(...profiles.flatMap((profile, k) => (profile.some((value) => value !== 0) ? along(k, profile) : [])));
}
