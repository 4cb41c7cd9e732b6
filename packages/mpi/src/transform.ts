import type { Matrix, Owned } from "@sem/core";
import type { Instruction, MultiplierSpec, PreparedTransform, Program, TransformSpec } from "@sem/core/driver";
import { Panels } from "./panels.js";
import { Split, sumOver } from "./split.js";
import { Step } from "./step.js";
import type { Site } from "./tiles.js";

/** Work on the local buffers of an input and an output. */
export type Runner = (
  input: readonly unknown[],
  output: readonly unknown[],
  scalars: Float64Array,
) => void | Promise<void>;

type Matrices = readonly (Matrix | undefined)[];

export const NO_SCALARS: Float64Array = new Float64Array(0);

/** The local backend has no fast path, so core will build the transform from products. */
export class Declined extends Error {}

/**
 * A transform with two transposes at most. The products along the axes that a rank holds whole come first and last. Those
 * along the split axes, and the multiplier between them, are applied to each panel while it is away.
 */
export class SpreadTransform extends Step {
  readonly spec: TransformSpec;
  readonly split: Split;
  /** Whether it has a matrix along a split axis. */
  readonly crosses: boolean;
  /** The first products along the other axes. */
  first?: Runner;
  run!: Runner;

  constructor(site: Site, spec: TransformSpec) {
    super(site);
    const split = new Split(spec.shape, site.job);
    this.spec = spec;
    this.split = split;
    this.crosses = [spec.forward, spec.backward].some((matrices) => matrices.slice(0, split.axes).some(Boolean));
    try {
      if (split.axes === spec.shape.length || (this.crosses && split.columns < site.job.size)) throw new Declined();
      this.run = this.crosses ? this.#transposing() : this.#inShare(spec.forward, spec.backward, spec.multiplier);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Products along the split axes of a panel, whose other axes are `rest`. */
  onPanel(matrices: Matrices, rest: readonly number[], keep: (step: Owned) => unknown): Runner | undefined {
    const { axes } = this.split;
    const forward = [...matrices.slice(0, axes), ...rest.map(() => undefined)];
    if (!forward.some(Boolean)) return undefined;
    const shape = [...this.spec.shape.slice(0, axes), ...rest];
    const complex = forward.some((matrix) => matrix?.imaginary);
    const backward = shape.map(() => undefined);
    const step = this.site.local.prepareTransform?.({
      shape,
      precision: this.spec.precision,
      complex,
      forward,
      backward,
    });
    if (step) keep(step);
    return runnerOf(step, complex);
  }

  #inShare(first: Matrices, last: Matrices, multiplier?: MultiplierSpec): Runner {
    const { split, spec } = this;
    const [forward, backward] = [first, last].map((matrices) => [
      undefined,
      ...split.localShape.slice(1).map((_, k) => matrices[split.axes + k]),
    ]);
    const complex = multiplier ? spec.complex : [...forward, ...backward].some((matrix) => matrix?.imaginary);
    const step = this.agreed(split, (count) => {
      const shape = split.localShape.with(0, count);
      const own = multiplier && {
        spectrum: split.localSpectrum(multiplier.spectrum, { ...split.own, count }),
        program: { ...multiplier.program, shape },
      };
      return this.site.local.prepareTransform?.({
        shape,
        precision: spec.precision,
        complex,
        forward,
        backward,
        multiplier: own,
      });
    });
    return runnerOf(step, complex);
  }

  #transposing(): Runner {
    const { split, spec, site } = this;
    const [first, last] = [spec.forward, spec.backward].map((matrices) =>
      matrices.slice(split.axes).some(Boolean) ? this.#inShare(matrices, []) : undefined,
    );
    this.first = first;
    const panels = new Panels(site, spec.precision, split.rows, split.columns);
    const [forward, backward] = [spec.forward, spec.backward].map((matrices) =>
      this.onPanel(matrices, [panels.groups], (step) => this.keep(step)),
    );
    const { multiplier } = spec;
    const ofRows = multiplier && split.localSpectrum(multiplier.spectrum, { offset: 0, count: split.rows })[0];
    const factors = panels.own.map((columns) => {
      if (!multiplier || !ofRows) return undefined;
      const ofColumns = sumOver(multiplier.spectrum.slice(split.axes), spec.shape.slice(split.axes), columns);
      return this.keep(site.local.prepareProgram(withSpectrum(multiplier.program, [ofRows, ofColumns])));
    });
    return async (input, output, scalars) => {
      first?.(input, output, NO_SCALARS);
      await panels.run({ split, buffers: first ? output : input }, { split, buffers: output }, (round, panel) => {
        forward?.(panel, panel, NO_SCALARS);
        factors[round]?.run(panel, scalars);
        backward?.(panel, panel, NO_SCALARS);
      });
      last?.(output, output, NO_SCALARS);
    };
  }
}

/** A real transform takes the planes of a complex array one by one. */
function runnerOf(step: PreparedTransform<unknown> | undefined, complex: boolean): Runner {
  if (!step) throw new Declined();
  if (complex) return (input, output, scalars) => step.run(input, output, scalars);
  return (input, output, scalars) => {
    for (const [k, plane] of input.entries()) step.run([plane], [output[k]], scalars);
  };
}

/** A multiplier's program on a matrix, with λ as the sum of two vectors in place of buffer 0. */
function withSpectrum(program: Program, spectrum: readonly [Float64Array, Float64Array]): Program {
  const isLambda = (item: Instruction): boolean => item.op === "load" && item.buffer === 0;
  const vectors = program.instructions.some(isLambda)
    ? spectrum.map((values, axis): Instruction => ({ op: "vector", axis, values }))
    : [];
  const moved = program.instructions.map((item): Instruction => {
    if (isLambda(item)) return { op: "add", args: [0, 1] };
    if (item.op === "load") return { ...item, buffer: item.buffer - 1 };
    return "args" in item ? { ...item, args: item.args.map((arg) => arg + vectors.length) } : item;
  });
  return {
    ...program,
    shape: spectrum.map(({ length }) => length),
    buffers: program.buffers.slice(1),
    instructions: [...vectors, ...moved],
    stores: program.stores.map(({ buffer, value }) => ({ buffer: buffer - 1, value: value + vectors.length })),
  };
}
