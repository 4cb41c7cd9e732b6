import type { Matrix } from "@sem/core";
import { type ProductSpec, sizeOf, type TransformSpec } from "@sem/core/driver";
import { type Packed, pack, workOf } from "./packing.js";
import { Pass } from "./pass.js";
import { type Machine, Plan } from "./plan.js";
import { groupAxes, type Tiling } from "./tiling.js";

type Matrices = readonly (Matrix | undefined)[];

/** Plans a product. Its arrays are the input and the output. */
export function planProduct(machine: Machine, { shape, precision, axis, matrix, accumulate }: ProductSpec): Plan {
  const arrays = [shape, shape.with(axis, matrix.rows)].map((sides) => ({ precision, length: sizeOf(sides) }));
  const plan = new Plan(machine, precision, arrays, 0);
  const work = shape.map((_, k) => (k === axis ? workOf(plan, matrix) : 0));
  const longest = shape.with(axis, Math.max(matrix.rows, matrix.columns));
  const [tiling] = groupAxes(plan, { shape: longest, work, planes: 1 }, false);
  const pass = new Pass(plan, tiling, shape, [0]);
  pass.multiply(axis, matrix.rows, pack(plan, matrix, accumulate), accumulate ? 1 : undefined);
  pass.finish([1], tiling.cycles);
  return plan;
}

/**
 * Plans a transform with at least one matrix. Its arrays are the input planes and then the output planes. The groups of
 * axes are visited in turn; the last one takes the multiplier and turns back, all in one trip through memory.
 */
export function planTransform(machine: Machine, spec: TransformSpec): Plan {
  const { shape, precision, forward, multiplier, backward } = spec;
  const planes = spec.complex ? 2 : 1;
  const arrays = Array.from({ length: 2 * planes }, () => ({ precision, length: sizeOf(shape) }));
  const plan = new Plan(machine, precision, arrays, multiplier?.program.scalars ?? 0);
  const work = shape.map((_, axis) => {
    const both = [forward[axis], backward[axis]].map((matrix) => (matrix ? workOf(plan, matrix) : 0));
    return (both[0] + both[1]) / (multiplier ? 2 : 1);
  });
  const groups = groupAxes(plan, { shape, work, planes }, multiplier !== undefined);

  const packed = new Map<Matrix, Packed>();
  const outputs = Array.from({ length: planes }, (_, plane) => planes + plane);
  let inputs = outputs.map((array) => array - planes);
  const visit = (tiling: Tiling, before: Matrices, turns: boolean, after: Matrices): void => {
    const axes = shape.flatMap((_, axis) => (axis >= tiling.first && axis < tiling.end ? axis : []));
    if (!turns && !axes.some((axis) => before[axis] || after[axis])) return;
    const pass = new Pass(plan, tiling, shape, inputs);
    const multiply = (axis: number, matrix: Matrix | undefined): void => {
      if (!matrix) return;
      if (!packed.has(matrix)) packed.set(matrix, pack(plan, matrix));
      pass.multiply(axis, matrix.rows, packed.get(matrix) as Packed);
    };
    for (const axis of axes) multiply(axis, before[axis]);
    if (turns && multiplier) pass.scale(multiplier);
    for (const axis of axes.toReversed()) multiply(axis, after[axis]);
    pass.finish(outputs, tiling.cycles * (turns ? 2 : 1));
    inputs = outputs;
  };

  if (!multiplier) for (const group of groups) visit(group, forward, false, backward);
  else {
    const last = groups.pop() as Tiling;
    for (const group of groups) visit(group, forward, false, []);
    visit(last, forward, true, backward);
    for (const group of groups.reverse()) visit(group, [], false, backward);
  }
  return plan;
}
