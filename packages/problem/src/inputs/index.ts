/** Functions that a problem takes from files. */
import {
  along,
  call,
  type Expression,
  evaluate,
  type Grid,
  InputError,
  type Leaf,
  leavesOf,
  type Scope,
  substitute,
  variable,
} from "@sem/core";
import type { Datum } from "../formulas/formulas.js";
import { type Plan, planProblem } from "../plan/problem.js";
import type { Request } from "../plan/requests.js";
import type { InputFile } from "../result/common.js";
import { type Files, InputReader, underKey } from "./files.js";
import { openSamples } from "./open.js";
import { type Probe, probeOf } from "./probe.js";
import { resample, resamplingWarnings } from "./resample.js";
import { requireFinite, type Samples } from "./samples.js";

/** The real values of a formula at scattered points, which are given axis by axis of the grid. */
export type Evaluator = (formula: Expression, grid: Grid, points: readonly Float64Array[]) => Float64Array;

/** The files of a problem, opened and checked. */
export interface Inputs {
  readonly files: readonly InputFile[];
  readonly warnings: readonly string[];
  /** Placeholders for their values, by key, that are complex and separable as those are. */
  readonly outlines: ReadonlyMap<string, Datum>;
  /** The real full-size arrays that their values take. */
  readonly arrays: number;
  /** The plan with their values on a grid. Their fields are given to the scope. */
  bind(plan: Plan, grid: Grid, scope: Scope, warnings: string[]): Promise<Plan>;
  /** For the formulas of a plan with the placeholders. */
  evaluator(): Promise<Evaluator>;
}

interface Input {
  readonly request: Request;
  readonly samples: Samples;
  readonly outline: Expression;
}

/** Opens the files that a plan names. */
export async function openInputs(plan: Plan, files: Files | undefined): Promise<Inputs> {
  const reader = new InputReader(files ?? (() => undefined));
  const [inputs, warnings]: [Input[], string[]] = [[], []];
  for (const request of plan.requests) {
    const { key, file } = request;
    if (!files)
      throw new InputError(key, `names ${file}, but no files can be read here; give runProblem the option files.`);
    await underKey(key, async () => {
      const samples = await openSamples(request, plan, reader, warnings);
      await requireFinite(samples, file);
      inputs.push({ request, samples, outline: outlineOf(key, samples, [...plan.axes.keys()]) });
    });
  }
  const held = inputs.filter(({ samples }) => samples.axes.length > 1);
  return {
    files: await reader.list(),
    warnings,
    outlines: new Map(inputs.map(({ request, outline }) => [request.key, { value: outline }])),
    arrays: held.reduce((count, { samples }) => count + (samples.complex ? 2 : 1), 0),
    async bind(unbound, grid, scope, found) {
      if (inputs.length === 0) return unbound;
      const data = new Map<string, Datum>();
      for (const { request, samples } of inputs) {
        const value = await resample(samples, grid, request, scope);
        found.push(...(await resamplingWarnings(samples, value, grid, request)));
        data.set(request.key, {
          value,
          on: async (other, own) => (other === grid ? value : resample(samples, other, request, own)),
        });
      }
      return planProblem(unbound.problem, data);
    },
    evaluator: () => evaluatorOf(inputs),
  };
}

function outlineOf(key: string, { axes, complex }: Samples, names: readonly string[]): Expression {
  const part = (): Leaf => (axes.length > 1 ? variable(key) : along(names.indexOf(axes[0].name), new Float64Array(0)));
  return complex ? call("complex", part(), part()) : part();
}

async function evaluatorOf(inputs: readonly Input[]): Promise<Evaluator> {
  const probes = new Map<Input, Probe>();
  for (const input of inputs) probes.set(input, await probeOf(input.samples, input.request));
  return (formula, grid, points) => {
    const values = Object.fromEntries(grid.names.map((name, k) => [name, points[k]]));
    const [used, names] = [leavesOf(formula), new Map<Leaf, Leaf>()];
    for (const [{ outline }, probe] of probes) {
      const leaves = leavesOf(outline);
      if (!leaves.some((leaf) => used.includes(leaf))) continue;
      for (const [part, found] of probe(grid, points).entries()) {
        values[names.size] = found;
        names.set(leaves[part], variable(`${names.size}`));
      }
    }
    return evaluate(names.size > 0 ? substitute(formula, (leaf) => names.get(leaf) ?? leaf) : formula, values).real;
  };
}
