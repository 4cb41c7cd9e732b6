import { call, type Expression, type Grid, grid as gridOf, leavesOf, PRECISIONS, type Precision, sub } from "@sem/core";
import { isExpression } from "@sem/core/internal";
import {
  centreNode,
  combine,
  consecutiveNodes,
  linesThrough,
  type Mesh,
  type Nodes,
  oneNode,
  type Profiles,
  placeOfLeast,
  profileSum,
  raised,
  scatteredNodes,
  sumAt,
  total,
} from "../nodes.js";
import { type Potential, type Sampler, sampler } from "./potential.js";
import { withSamples } from "./spread-sampler.js";
import { COUPLED, splitTerms } from "./terms.js";

/** The epsilons by which two ways of computing one value may differ. */
const ROUNDING_ERRORS = 16;
/** Nodes that are tried before all are. */
const TRIAL_NODES = 256;
/** Nodes checked on the host at a time. */
const HOST_BLOCK = 2 ** 16;

/** The only separable function that a function can be, and how far rounding may set the two apart at each node. */
interface Fit {
  readonly profiles: Profiles;
  readonly slack: Profiles;
}

/** The separable function that agrees with f on the lines through a node. */
export function slicesThrough(mesh: Mesh, f: Sampler, node: readonly number[]): Profiles {
  const slices = node.map((_, k) => f(linesThrough(mesh, oneNode(node), k)));
  const value = slices[0][node[0]];
  return raised(
    slices.map((slice) => slice.map((entry) => entry - value)),
    value,
  );
}

/** Walks from a node to the lowest one of each line through it in turn, until it rests or has gone twice round. */
export function descend(mesh: Mesh, f: Sampler, start: readonly number[]): number[] {
  const node = [...start];
  for (let step = 0, settled = 0; step < 2 * node.length && settled < node.length; step++, settled++) {
    const axis = step % node.length;
    const line = f(linesThrough(mesh, oneNode(node), axis));
    const lowest = placeOfLeast(line);
    if (line[lowest] < line[node[axis]]) [node[axis], settled] = [lowest, 0];
  }
  return node;
}

/**
 * The potential as a separable function, if it is one to rounding at every node. `energy` is the least scale of the
 * operator, against which rounding is measured where the potential vanishes. No full-size array is used.
 */
export async function asSeparable(grid: Grid, potential: Potential, energy: number): Promise<Profiles | undefined> {
  const { terms, coupling } = potential;
  if (!coupling) return terms;
  const { values, at } = coupling;
  const [best] = grid.backend.precisions;
  const precision = isExpression(values) && !coupling.field ? best : coupling.precision;
  const fit = await withSamples(() => fitSlices(grid, at, raised(magnitudes(terms), energy), precision));
  if (!(await withSamples(() => holdsAt(fit, at, scatteredNodes(grid, TRIAL_NODES))))) return undefined;
  if (isExpression(values)) {
    const exact = gridOf(grid.backend, Object.fromEntries(grid.names.map((name, k) => [name, grid.axes[k]])));
    const excess = sub(call("abs", sub(values, profileSum(fit.profiles))), profileSum(fit.slack));
    if (!((await exact.compute({ maxima: { excess } })).excess <= 0)) return undefined;
  } else {
    for (let offset = 0; offset < grid.size; offset += HOST_BLOCK) {
      if (!holdsAt(fit, at, consecutiveNodes(grid, offset, Math.min(HOST_BLOCK, grid.size - offset)))) return undefined;
      await grid.backend.idle();
    }
  }
  return combine(terms, fit.profiles);
}

/** Whether two separable functions agree to rounding at every node. */
export function agree(a: Profiles, b: Profiles, energy: number): boolean {
  const slack = ROUNDING_ERRORS * PRECISIONS.f64.epsilon;
  const sizes = raised(combine(magnitudes(a), magnitudes(b)), energy);
  const differences = combine(a, b, -1);
  // The sum of the axes' worst cases, for either sign, so that constants may move between the axes.
  return [1, -1].every((sign) => {
    const worst = differences.map((profile, k) =>
      profile.reduce((most, value, i) => Math.max(most, sign * value - slack * sizes[k][i]), -Infinity),
    );
    return total(worst) <= 0;
  });
}

/**
 * Whether a formula is a sum of one-coordinate terms, so that a Hamiltonian with it needs no array and no iteration.
 * This is for estimates, before a grid exists. Given the range of each coordinate, it also tries a formula that is not
 * written as such a sum, like (x + y)² − 2xy, at a few hundred points.
 */
export function isSeparableFormula(
  formula: Expression,
  ranges?: Readonly<Record<string, readonly [number, number]>>,
): boolean {
  if (!splitTerms(formula).has(COUPLED)) return true;
  if (!ranges || !leavesOf(formula).every((leaf) => leaf.kind === "coordinate" && Object.hasOwn(ranges, leaf.name))) {
    return false;
  }
  const axes = Object.values(ranges).map((range) => {
    const [low, high] = range.every(Number.isFinite) ? range : [-1, 1];
    return { nodes: new Float64Array(33).map((_, i) => low + ((high - low) * (i + 0.5)) / 33) };
  });
  const mesh = { names: Object.keys(ranges), axes };
  const at = sampler(mesh, formula);
  const none = axes.map(({ nodes }) => nodes.map(() => 0));
  return holdsAt(fitSlices(mesh, at, none, "f64"), at, scatteredNodes(mesh, TRIAL_NODES));
}

function fitSlices(mesh: Mesh, f: Sampler, otherTerms: Profiles, precision: Precision): Fit {
  // Slices through a large value would carry its rounding error to every node.
  const node = descend(mesh, (nodes) => f(nodes).map(Math.abs), centreNode(mesh));
  const profiles = slicesThrough(mesh, f, node);
  const slack = combine(magnitudes(profiles), otherTerms).map((sizes, k) => {
    // A term that passes through zero keeps the error of the larger values from which it cancelled.
    for (let i = node[k] + 1; i < sizes.length; i++) sizes[i] = Math.max(sizes[i], sizes[i - 1]);
    for (let i = node[k] - 1; i >= 0; i--) sizes[i] = Math.max(sizes[i], sizes[i + 1]);
    return sizes.map((size) => ROUNDING_ERRORS * PRECISIONS[precision].epsilon * size);
  });
  return { profiles, slack };
}

function holdsAt({ profiles, slack }: Fit, f: Sampler, nodes: Nodes): boolean {
  const [fitted, allowed] = [sumAt(profiles, nodes), sumAt(slack, nodes)];
  return f(nodes).every((value, place) => Math.abs(value - fitted[place]) <= allowed[place]);
}

function magnitudes(profiles: Profiles): Profiles {
  return profiles.map((profile) => profile.map(Math.abs));
}
