import {
  type Axis,
  add,
  along,
  call,
  contract,
  type Expression,
  type Field,
  type Grid,
  InputError,
  type Kernel,
  leavesOf,
  type Matrix,
  mul,
  type Owned,
  PRECISIONS,
  type Product,
  Resource,
  scoped,
  sub,
  variable,
} from "@sem/core";
import { isExpression } from "@sem/core/internal";
import type { BoundaryData } from "./boundary.js";
import { assignOnce, closureOf, inverseSquare, metricOf, stations, withAxes } from "./closure.js";
import type { Face } from "./faces.js";
import { type WeakForm, weakForm } from "./weak-form.js";

/** A positive function of the coordinates. */
export type Coefficient = Expression | ((...coordinates: number[]) => number);

/** The term of one axis. */
interface Direction {
  readonly axis: number;
  readonly form: WeakForm;
  /** a at the positions of the form along this axis, and at the unknowns along the others. */
  readonly coefficient: Field;
  readonly forward: Product;
  readonly scale: Kernel;
  readonly backward: Product;
}

/** The parts of the operator. */
interface Terms {
  readonly directions: readonly Direction[];
  /** Adds the term of a winding number. */
  readonly barrier?: Kernel;
  readonly mean: number;
}

const [WORK, INPUT, OUTPUT] = ["work", "input", "output"].map(variable);

/** −Σₖ κₖ ∂ₖ(a ∂ₖu) in the weak form, cell by cell. It holds two arrays for each axis, each a little larger than the grid's. */
export class Diffusion extends Resource {
  /** A typical value of a. */
  readonly mean: number;
  readonly #directions: readonly Direction[];
  readonly #barrier?: Kernel;
  readonly #work = new Map<Direction, Field>();

  constructor({ directions, barrier, mean }: Terms, parts: readonly Owned[]) {
    super();
    this.#directions = directions;
    this.#barrier = barrier;
    this.mean = mean;
    for (const part of parts) this.own(part);
    this.own({
      dispose: () => {
        for (const field of this.#work.values()) field.dispose();
      },
    });
  }

  /** Enqueues output ← output + this operator applied to the input. */
  add(input: Field, output: Field): void {
    for (const direction of this.#directions) {
      const work = this.#workFor(direction, output);
      direction.forward.apply(input, work);
      direction.scale.run({ work });
      direction.backward.apply(work, output);
    }
    this.#barrier?.run({ input, output });
  }

  /** Enqueues source ← source + what the data add to it. */
  load(source: Field, data: BoundaryData): void {
    for (const direction of this.#directions) {
      const { axis, form, scale, backward } = direction;
      const faces = data.faces.filter((face) => face.axis === axis);
      if (faces.length === 0) continue;
      const work = this.#workFor(direction, source);
      assignOnce(work, 0);
      data.spread(work, faces, { column: ({ side }) => form.loads[side], restricted: true });
      scale.run({ work });
      backward.apply(work, source);
    }
  }

  /** A new field with the coefficient on a face, on a grid without Dirichlet ends. */
  onFace({ axis, side }: Face): Field {
    const { form, coefficient } = this.#directions.find((direction) => direction.axis === axis) as Direction;
    const row = { rows: 1, columns: form.positions.length, values: form.loads[side] };
    return contract(
      coefficient,
      coefficient.shape.map((_, k) => (k === axis ? row : undefined)),
    );
  }

  #workFor(direction: Direction, { backend, complex }: Field): Field {
    let work = this.#work.get(direction);
    if (work?.complex !== complex) {
      work?.dispose();
      work = backend.field(direction.coefficient, { complex });
      this.#work.set(direction, work);
    }
    return work;
  }
}

/** Samples the coefficient, and prepares the operator. */
export function diffusion(grid: Grid, coefficient: Coefficient, kinetic: readonly number[]): Promise<Diffusion> {
  return scoped(async (scope) => {
    const parts: Owned[] = [];
    const keep = <T extends Owned>(part: T): T => {
      parts.push(part);
      return scope.keep(part);
    };
    const { backend } = grid;
    const directions: Direction[] = [];
    let mean: number | undefined;
    let barrier: Kernel | undefined;
    for (const [axis, own] of grid.axes.entries()) {
      if (own.discrete) continue;
      const form = weakForm(own, closureOf(grid).firsts[axis], kinetic[axis], nudgeOf(own, grid));
      const values = keep(await sampleAcross(grid, coefficient, axis, form.positions));
      mean ??= await meanOf(values);
      const metric = metricOf(grid, axis);
      if (metric !== 1) assignOnce(values, mul(values, metric));
      const winding = own.radial?.winding;
      if (winding) {
        const factor = mul(
          kinetic[axis] * winding ** 2,
          inverseSquare(grid, axis),
          keep(await sampleAcross(grid, coefficient)),
        );
        barrier = keep(grid.kernel({ assign: [[OUTPUT, add(OUTPUT, mul(factor, INPUT))]] }));
      }
      const product = (on: Grid | Field, matrix: Matrix, accumulate: boolean): Product =>
        keep(backend.product(on, { axis, matrix, accumulate }));
      directions.push({
        axis,
        form,
        coefficient: values,
        forward: product(grid, form.forward, false),
        scale: keep(backend.kernel(values, { assign: [[WORK, mul(WORK, values)]] })),
        backward: product(values, form.backward, true),
      });
    }
    return new Diffusion({ directions, barrier, mean: mean ?? 1 }, parts);
  });
}

/** A step that takes a node off an edge of a cell, in the precision of the grid. */
function nudgeOf({ nodes, range }: Axis, { precision }: Grid): number {
  const ends = range.every(Number.isFinite) ? range : [nodes[0]];
  return 4 * PRECISIONS[precision].epsilon * Math.max(...ends.map(Math.abs));
}

/**
 * a at the positions along one axis, if one is given. Along the others, a node on an edge takes the values on both sides of it, weighted
 * as the two cells share the node. So a jump on an edge is taken exactly, whatever the formula gives just there.
 */
function sampleAcross(
  grid: Grid,
  coefficient: Coefficient,
  axis: number = -1,
  positions?: Float64Array,
): Promise<Field> {
  const used = isExpression(coefficient) && leavesOf(coefficient).map((leaf) => "name" in leaf && leaf.name);
  const choices = grid.axes.map((own, k): { nodes: Float64Array; share?: Expression }[] => {
    if (k === axis && positions) return [{ nodes: positions }];
    const shares = used && !used.includes(grid.names[k]) ? undefined : own.cellwise?.().leftShares;
    if (!shares) return [{ nodes: own.nodes }];
    const [[low, high], step] = [own.range, nudgeOf(own, grid)];
    // Left of the first node of a periodic axis lies its last cell. At any other end, the side without a share is unused.
    const left = own.nodes.map((x, i) => (shares[i] === 0 ? x + step : (x === low ? high : x) - step));
    const right = own.nodes.map((x, i) => (shares[i] === 1 ? x - step : x + step));
    return [
      { nodes: left, share: along(k, shares) },
      {
        nodes: right,
        share: along(
          k,
          shares.map((share) => 1 - share),
        ),
      },
    ];
  });
  const corners = choices.reduce<(typeof choices)[number][]>(
    (partial, sides) => partial.flatMap((corner) => sides.map((side) => [...corner, side])),
    [[]],
  );
  return scoped(async (scope) => {
    const sum = scope.keep(
      grid.backend.field({ shape: corners[0].map(({ nodes }) => nodes.length), precision: grid.precision }),
    );
    for (const [j, corner] of corners.entries()) {
      await scoped(async (inner) => {
        const points = withAxes(
          grid,
          corner.map(({ nodes }) => stations(nodes)),
        );
        const values = inner.own(await points.sample(coefficient, { key: "coefficient" }));
        await requirePositiveValues(points, values);
        points.assign(sum, add(j === 0 ? 0 : sum, mul(values, ...corner.flatMap(({ share }) => share ?? []))));
      });
    }
    return sum;
  });
}

async function requirePositiveValues(points: Grid, values: Field): Promise<void> {
  if (values.complex) throw new InputError("coefficient", "is complex; give a real and positive one.");
  const index = await points.findNode(sub(1, call("less", 0, values)));
  if (!index) return;
  const place = points.names.map((name, k) => `${name} = ${Number(points.axes[k].nodes[index[k]].toPrecision(6))}`);
  throw new InputError("coefficient", `is not above 0 at ${place.join(", ")}; it must be positive all over the box.`);
}

async function meanOf(values: Field): Promise<number> {
  const kernel = values.backend.kernel(values, { sums: { mean: mul(values, 1 / values.size) } });
  try {
    return (await kernel.reduce()).mean;
  } finally {
    kernel.dispose();
  }
}
