import {
  type Expression,
  evaluate,
  type Field,
  type Grid,
  InputError,
  isComplex,
  leavesOf,
  type NodalValues,
  type Precision,
  type Scope,
  substitute,
  variable,
} from "@sem/core";
import { isExpression } from "@sem/core/internal";
import { parseFormula } from "@sem/formula";
import { linesThrough, type Mesh, type Nodes, nodeAt, oneNode, type Profiles, placeOfLeast, raised } from "../nodes.js";
import { spreadSampler } from "./spread-sampler.js";
import { CONSTANT, COUPLED, splitTerms } from "./terms.js";

/** Names that formulas may use. */
export type Constants = Readonly<Record<string, Expression>>;

/** Gives the values of a function at a list of nodes, on the host and in f64. */
export type Sampler = (nodes: Nodes) => Float64Array;

/** The part of a potential that is not written as one-coordinate terms. */
export interface Coupling {
  /** As the user gave it, but with none of the user's fields in it. */
  readonly values: NodalValues;
  /** The values, if they are a field of our own because no one process can hold them. */
  readonly field?: Field;
  /** The precision to which the values were rounded. */
  readonly precision: Precision;
  /** Throws an `InputError` at a value that is not finite. It is to be called within `withSamples`. */
  readonly at: Sampler;
}

/** A real potential: its one-coordinate terms, plus the rest. */
export interface Potential {
  readonly terms: Profiles;
  readonly coupling?: Coupling;
}

/** Parses a formula, and checks that an expression uses nothing that the grid lacks. */
export function readValues(grid: Grid, given: string | NodalValues, key: string, constants?: Constants): NodalValues {
  const values = typeof given === "string" ? parseFormula(given, { coordinates: grid.names, constants, key }) : given;
  for (const leaf of isExpression(values) ? leavesOf(values) : []) {
    if (leaf.kind === "variable" || (leaf.kind === "coordinate" && !grid.names.includes(leaf.name))) {
      throw new InputError(key, `uses "${leaf.name}", which has no value; use only ${grid.names.join(", ")}.`);
    }
    if (leaf.kind === "vector" && leaf.values.length !== grid.shape[leaf.axis]) {
      throw new InputError(key, `holds a vector that does not fit axis ${leaf.axis}; give one entry for each node.`);
    }
  }
  return values;
}

/** Checks a potential and sets its one-coordinate terms apart. The rest is not yet known to be finite. */
export async function readPotential(grid: Grid, values: NodalValues, key: string, scope: Scope): Promise<Potential> {
  const coupling = (rest: NodalValues): Coupling => ({
    values: rest,
    precision: rest instanceof Float32Array ? "f32" : "f64",
    at: finiteSampler(grid, rest, key),
  });
  if (!isExpression(values)) {
    if (typeof values !== "function" && values?.length !== grid.size) {
      throw new InputError(key, `does not fit the grid; give a formula, a function or ${grid.size} nodal values.`);
    }
    return { terms: grid.shape.map((length) => new Float64Array(length)), coupling: coupling(values) };
  }
  if (isComplex(values)) {
    throw new InputError(key, "is complex, so H would not be self-adjoint; give a real one, or take real() of it.");
  }
  const parts = splitTerms(values, grid.names);
  const corner = oneNode(grid.shape.map(() => 0));
  const [constant] = finiteSampler(grid, parts.get(CONSTANT) ?? 0, key)(corner);
  const profiles = grid.names.map((name, k) =>
    finiteSampler(grid, parts.get(name) ?? 0, key)(linesThrough(grid, corner, k)),
  );
  const terms = raised(profiles, constant);
  const rest = parts.get(COUPLED);
  if (rest === undefined) return { terms };
  if (leavesOf(rest).every(({ kind }) => kind !== "field")) return { terms, coupling: coupling(rest) };
  // The caller's fields are borrowed, and may change or be gone later.
  const field = scope.own(await grid.sample(rest, { key }));
  const { team } = grid.backend;
  if (team)
    return { terms, coupling: { values: field, field, precision: field.precision, at: spreadSampler(field, team) } };
  const copy = await field.read();
  field.dispose();
  return { terms, coupling: coupling(copy) };
}

/** Throws an `InputError` if finite terms add up to a value that is not. */
export function requireFiniteSum(grid: Grid, profiles: Profiles, key: string): void {
  for (const sign of [1, -1]) {
    const index = profiles.map((profile) => placeOfLeast(profile.map((value) => sign * value)));
    const extreme = profiles.reduce((sum, profile, k) => sum + profile[index[k]], 0);
    if (!isFiniteOn(grid, extreme)) throw notFinite(grid, index, key);
  }
}

/** The sampler of values that hold no field. */
export function sampler({ names, axes }: Mesh, values: NodalValues): Sampler {
  if (isExpression(values)) return expressionSampler({ names, axes }, values);
  const point = names.map(() => 0);
  return (nodes) =>
    new Float64Array(nodes[0].length).map((_, place) => {
      let flat = 0;
      for (let k = 0; k < axes.length; k++) {
        point[k] = axes[k].nodes[nodes[k][place]];
        flat = flat * axes[k].nodes.length + nodes[k][place];
      }
      const value = typeof values === "function" ? values(...point) : values[flat];
      return typeof value === "number" ? value : Number.NaN;
    });
}

function expressionSampler({ names, axes }: Mesh, expression: Expression): Sampler {
  const columns: { axis: number; values: Float64Array }[] = [];
  const ofColumns = substitute(expression, (leaf) => {
    const axis = leaf.kind === "coordinate" ? names.indexOf(leaf.name) : -1;
    const column = leaf.kind === "vector" ? leaf : { axis, values: axes[axis].nodes };
    const known = columns.findIndex((other) => other.axis === column.axis && other.values === column.values);
    return variable(`${known < 0 ? columns.push(column) - 1 : known}`);
  });
  return (nodes) => {
    const count = nodes[0].length;
    const gathered = columns.map(({ axis, values }, name) => {
      const column = new Float64Array(count);
      for (let place = 0; place < count; place++) column[place] = values[nodes[axis][place]];
      return [name, column];
    });
    const { real } = evaluate(ofColumns, Object.fromEntries(gathered));
    return columns.length > 0 ? real : new Float64Array(count).fill(real[0]);
  };
}

function finiteSampler(grid: Grid, values: NodalValues, key: string): Sampler {
  const at = sampler(grid, values);
  return (nodes) => {
    const result = at(nodes);
    for (let place = 0; place < result.length; place++) {
      if (!isFiniteOn(grid, result[place])) throw notFinite(grid, nodeAt(nodes, place), key);
    }
    return result;
  };
}

function isFiniteOn({ precision }: Grid, value: number): boolean {
  return Number.isFinite(precision === "f32" ? Math.fround(value) : value);
}

function notFinite({ names, axes, precision }: Grid, index: readonly number[], key: string): InputError {
  const node = names.map((name, k) => `${name} = ${Number(axes[k].nodes[index[k]].toPrecision(6))}`).join(", ");
  return new InputError(
    key,
    `is not finite at the node ${node} (in ${precision}). Soften a singularity, as in 1/sqrt(r^2 + 0.01), keep ` +
      "roots and logarithms off negative numbers, or move the nodes off that point.",
  );
}
