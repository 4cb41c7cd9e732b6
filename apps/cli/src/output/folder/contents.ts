/** What the fields of a run are, and what its files are called. */

import type { Field, Grid } from "@sem/core";
import { nodalSamples, type Samples, uniformSamples } from "@sem/io";
import { fileNames } from "@sem/io/internal";
import type { Problem, Result, Run } from "@sem/problem";
import { type Traits, traitsOf } from "@sem/problem/internal";
import type { View } from "@sem/schrodinger";

/** The even points along every direction, or along each; `true` takes as many as there are nodes. */
export type Uniform = true | readonly number[];

/** A finished run, sorted for its files. */
export interface Contents {
  readonly problem: Problem;
  readonly traits: Traits;
  readonly result: Result;
  readonly grid: Grid;
  readonly history: readonly number[];
  /** The solution, or each state. */
  readonly states: readonly Field[];
  /** u and v of each excitation. */
  readonly modes: readonly (readonly [Field, Field])[];
  /** The name of each axis within a file's name. */
  readonly stems: readonly string[];
  /** The views, each with its name within a file's name. */
  readonly views: readonly { readonly name: string; readonly stem: string; readonly view: View<readonly number[]> }[];
}

/** Sorts the fields of a run. Those after a ground state are u₁, v₁, u₂, … */
export function contentsOf(problem: Problem, { grid, fields, history }: Run, result: Result): Contents {
  const states = result.excitations ? fields.slice(0, 1) : fields;
  const rest = fields.slice(states.length);
  const modes = rest.flatMap((u, k) => (k % 2 === 0 ? [[u, rest[k + 1]] as const] : []));
  const named = Object.entries(result.views ?? {});
  const viewStems = fileNames(named.map(([name]) => name));
  const views = named.map(([name, view], k) => ({ name, stem: viewStems[k], view }));
  return {
    problem,
    traits: traitsOf(problem),
    result,
    grid,
    history,
    states,
    modes,
    stems: fileNames(grid.names),
    views,
  };
}

/** Several states add a leading axis to an array, and one does not. */
export function stacked<T>(states: readonly T[]): T | readonly T[] {
  return states.length === 1 ? states[0] : states;
}

/** The names of the axes that are directions of space. */
export function directionsOf({ names, axes }: Grid): string[] {
  return names.filter((_, k) => !axes[k].discrete);
}

/** A field at the even points of `--uniform`, or else at its nodes. A list of counts repeats for each particle. */
export function samplesOf(grid: Grid, field: Field, uniform: Uniform | undefined): Samples {
  if (!uniform) return nodalSamples(grid, field);
  const counts = uniform === true ? [] : directionsOf(grid).map((name, k) => [name, uniform[k % uniform.length]]);
  return uniformSamples(grid, field, Object.fromEntries(counts));
}
