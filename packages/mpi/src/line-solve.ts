import type { LineSolveScalars } from "@sem/core";
import { type LineSolveSpec, type PreparedLineSolve, sizeOf } from "@sem/core/driver";
import { Panels } from "./panels.js";
import { Split, sumOver } from "./split.js";
import { Step } from "./step.js";
import type { Site } from "./tiles.js";
import { Declined, NO_SCALARS, type SpreadTransform } from "./transform.js";

/** Work from the local buffer of an input to that of an output. */
export type Solver = (input: unknown, output: unknown, scalars: Required<LineSolveScalars>) => void | Promise<void>;

interface OnPanels {
  readonly panels: Panels;
  readonly columns: number;
  readonly solves: readonly PreparedLineSolve<unknown>[];
}

/**
 * A line solve along an axis that each rank holds whole. Along a split axis it declines, and core's cyclic reduction then
 * exchanges the values at the interfaces: see `Halo`.
 */
export class SpreadLineSolve extends Step {
  readonly split: Split;
  readonly run: Solver;
  readonly #onPanels?: OnPanels;
  #fused?: { readonly around: readonly SpreadTransform[]; readonly solver?: Solver };

  constructor(site: Site, spec: LineSolveSpec) {
    super(site);
    const split = new Split(spec.shape, site.job);
    this.split = split;
    if (spec.axis < split.axes) throw new Declined();
    const step = this.agreed(split, (count) =>
      site.local.prepareLineSolve?.({
        ...spec,
        shape: split.localShape.with(0, count),
        axis: split.localAxis(spec.axis),
        spectrum: split.localSpectrum(spec.spectrum, { ...split.own, count }),
      }),
    );
    if (!step) throw new Declined();
    this.run = (input, output, scalars) => step.run(input, output, scalars);
    this.#onPanels = this.#prepareOnPanels(spec);
  }

  /**
   * This solve between two sets of products, as one step with two transposes in place of four. That takes panels of whole
   * lines for all ranks. Only the first pair that is asked for is prepared.
   */
  between(before: SpreadTransform, after: SpreadTransform): Solver | undefined {
    this.#fused ??= { around: [before, after], solver: this.#onPanels && this.#fuse(before, after, this.#onPanels) };
    const { around, solver } = this.#fused;
    return around[0] === before && around[1] === after ? solver : undefined;
  }

  /** The solve on each of this rank's panels, if there are whole lines for all ranks. */
  #prepareOnPanels(spec: LineSolveSpec): OnPanels | undefined {
    const { site, split } = this;
    const { shape, precision, axis, spectrum } = spec;
    const [between, lines] = [shape.slice(split.axes, axis), shape.slice(axis)];
    if (split.axes === 0 || sizeOf(between) < site.job.size) return undefined;
    const panels = new Panels(site, precision, split.rows, sizeOf(between), sizeOf(lines));
    const [ofRows] = split.localSpectrum(spectrum, { offset: 0, count: split.rows });
    const prepare = (offset: number): PreparedLineSolve<unknown> | undefined => {
      const ofGroups = sumOver(spectrum.slice(split.axes, axis), between, { offset, count: panels.groups });
      const own = {
        shape: [split.rows, panels.groups, ...lines],
        spectrum: [ofRows, ofGroups, ...spectrum.slice(axis)],
      };
      return site.local.prepareLineSolve?.({ ...spec, ...own, axis: 2 });
    };
    if (!this.keep(prepare(0))) return undefined;
    const solves = panels.own.map(({ offset }) => this.required(prepare(offset)));
    return { panels, columns: panels.groups * sizeOf(lines), solves };
  }

  #fuse(before: SpreadTransform, after: SpreadTransform, { panels, columns, solves }: OnPanels): Solver {
    const { split } = this;
    const [forward, backward] = [before, after].map((transform) =>
      transform.onPanel(transform.spec.forward, [columns], (step) => this.keep(step)),
    );
    return async (input, output, scalars) => {
      before.first?.([input], [output], NO_SCALARS);
      await panels.run(
        { split, buffers: [before.first ? output : input] },
        { split, buffers: [output] },
        (round, panel) => {
          forward?.(panel, panel, NO_SCALARS);
          solves[round].run(panel[0], panel[0], scalars);
          backward?.(panel, panel, NO_SCALARS);
        },
      );
      after.first?.([output], [output], NO_SCALARS);
    };
  }
}
