import type { Grid } from "@sem/core";
import {
  centreNode,
  combine,
  linesThrough,
  type Nodes,
  nodeAt,
  type Profiles,
  placeOfLeast,
  scatteredNodes,
  sumAt,
  total,
  withoutAngle,
} from "../nodes.js";
import type { Sampler } from "../potential/potential.js";
import { descend, slicesThrough } from "../potential/separability.js";
import { expectation, type GroundState } from "./ground-states.js";

/** H = −Σ κₖ ∂ₖ² + Σ terms + coupling, as the host sees it. */
export interface Model {
  readonly grid: Grid;
  readonly groundState: (profile: Float64Array, k: number) => GroundState;
  readonly terms: Profiles;
  readonly coupling: Sampler;
}

/** A separable potential V₁, with what its ground state φ says about H. */
export interface Candidate {
  readonly profiles: Profiles;
  /** For each axis, the lowest eigenvalue of −κ∂² + its profile. */
  readonly levels: readonly number[];
  /** ⟨φ, Hφ⟩, from samples. */
  readonly energy: number;
  /** ⟨φ, −κΔφ⟩. */
  readonly kineticEnergy: number;
  /** For each axis, the weights times φ². */
  readonly densities: Profiles;
  /** Nodes that are spread as φ² is, and V there. */
  readonly sample: Sample;
}

/** V at some nodes. */
export interface Sample {
  readonly nodes: Nodes;
  readonly values: Float64Array;
}

/** Nodes over which a mean is taken. */
const SAMPLE_NODES = 256;
/** Lines along an axis over which a mean or a median is taken. */
const LINES = 15;
const MEAN_FIELD_SWEEPS = 2;

/** V at `count` nodes that are spread as the densities are, or over the whole grid. */
export function sampleOf(model: Model, count: number, densities?: Profiles): Sample {
  const nodes = scatteredNodes(model.grid, count, densities);
  return { nodes, values: potentialAt(model, nodes) };
}

/** Finds the ground state that goes with a separable potential. */
function candidate(model: Model, given: Profiles): Candidate {
  const profiles = withoutAngle(model.grid, given);
  const modes = profiles.map((profile, k) => model.groundState(profile, k));
  const densities = modes.map(({ density }) => density);
  const levels = modes.map(({ level }) => level);
  const lowest = total(levels);
  const kineticEnergy = profiles.reduce((rest, profile, k) => rest - expectation(profile, densities[k]), lowest);
  const sample = sampleOf(model, SAMPLE_NODES, densities);
  const separable = sumAt(profiles, sample.nodes);
  const energy = lowest + mean(sample.values.map((value, place) => value - separable[place]));
  return { profiles, levels, energy, kineticEnergy, densities, sample };
}

/** The separable parts worth comparing, the plainest first. `box` is a sample of the whole grid. */
export function candidates(model: Model, box: Sample): Candidate[] {
  const { grid, terms } = model;
  const potential: Sampler = (nodes) => potentialAt(model, nodes);
  const slices = (node: readonly number[]): Profiles => combine(terms, slicesThrough(grid, model.coupling, node));
  const centre = centreNode(grid);
  const low = [centre, nodeAt(box.nodes, placeOfLeast(box.values))].map((start) => descend(grid, potential, start));
  const minimum = low[placeOfLeast(potential(centre.map((_, k) => Int32Array.from(low, (node) => node[k]))))];
  const plain = [terms, slices(centre), slices(minimum), medians(model)];
  const found = plain.map((profiles) => candidate(model, profiles));
  return [...found, candidate(model, meanField(model, found[placeOfLeast(found.map(({ energy }) => energy))]))];
}

function potentialAt({ terms, coupling }: Model, nodes: Nodes): Float64Array {
  const separable = sumAt(terms, nodes);
  return coupling(nodes).map((value, place) => value + separable[place]);
}

/** The coupling along an axis, averaged over the lines through the given nodes. */
function averageLine(
  { grid, coupling }: Model,
  through: Nodes,
  axis: number,
  average: (values: Float64Array) => number,
): Float64Array {
  const length = grid.shape[axis];
  const values = coupling(linesThrough(grid, through, axis));
  const across = new Float64Array(through[0].length);
  const levels = across.map((_, line) => average(values.slice(line * length, (line + 1) * length)));
  return new Float64Array(length).map((_, i) => {
    for (let line = 0; line < across.length; line++) across[line] = values[line * length + i] - levels[line];
    return average(across);
  });
}

/** Medians over the whole box see the trap behind a barrier or a well, even where no formula tells the two apart. */
function medians(model: Model): Profiles {
  const through = scatteredNodes(model.grid, LINES);
  return combine(
    model.terms,
    model.terms.map((_, k) => averageLine(model, through, k, median)),
  );
}

/** Hartree's method: each axis in turn sees the coupling averaged over the ground state of the others. */
function meanField(model: Model, start: Candidate): Profiles {
  const profiles = [...start.profiles];
  const densities = [...start.densities];
  for (let step = 0; step < MEAN_FIELD_SWEEPS * profiles.length; step++) {
    const k = step % profiles.length;
    const line = averageLine(model, scatteredNodes(model.grid, LINES, densities), k, mean);
    profiles[k] = line.map((value, i) => value + model.terms[k][i]);
    densities[k] = model.groundState(profiles[k], k).density;
  }
  return profiles;
}

function mean(values: Float64Array): number {
  return total(values) / values.length;
}

function median(values: Float64Array): number {
  return values.sort()[values.length >> 1];
}
