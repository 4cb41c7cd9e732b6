import type { Matrix } from "@sem/core";
import type { LineSolveSpec, MultiplierSpec, ProductSpec, TransformSpec } from "@sem/core/driver";
import { times } from "./code/control.js";
import { lanesOf } from "./code/simd.js";
import { ringBytes } from "./kernels/ring.js";
import { type Engine, Plan } from "./planning/plan.js";
import { groupAxes, type Tiling, tilingOf } from "./planning/tiling.js";
import { Trip } from "./trip.js";

type Matrices = readonly (Matrix | undefined)[];

/** Buffer 0 is the input, and buffer 1 the output. */
export function planProduct(engine: Engine, { shape, precision, axis, matrix, accumulate }: ProductSpec): Plan {
  const plan = new Plan(engine, 2, 0);
  const job = {
    shape: shape.with(axis, Math.max(matrix.rows, matrix.columns)),
    lanes: lanesOf(precision, engine.fusion),
    planes: 1,
    threads: engine.threads,
  };
  const trip = new Trip(plan, job, tilingOf(job, axis, axis + 1), shape, [0]);
  trip.multiply(axis, matrix, accumulate ? 1 : undefined);
  trip.finish([1]);
  return plan;
}

/**
 * The buffers are the planes of the input, then those of the output. The last axes, whose lines are not strided, take
 * their forward matrices, the multiplier and their backward matrices in one trip.
 */
export function planTransform(engine: Engine, spec: TransformSpec): Plan {
  const { shape, precision, complex, forward, multiplier, backward } = spec;
  const planes = complex ? 2 : 1;
  const plan = new Plan(engine, 2 * planes, multiplier?.program.scalars ?? 0);
  const job = { shape, lanes: lanesOf(precision, engine.fusion), planes, threads: engine.threads };
  const outputs = times(planes, (plane) => planes + plane);
  const travel = (tiling: Tiling, before: Matrices, after: Matrices, middle?: MultiplierSpec): void => {
    const [early, late] = [before, after].map((matrices) =>
      matrices.flatMap((matrix, axis) => (matrix && axis >= tiling.first && axis < tiling.end ? { axis, matrix } : [])),
    );
    if (!middle && early.length + late.length === 0) return;
    const trip = new Trip(plan, job, tiling, shape, plan.steps.length > 0 ? outputs : times(planes, (plane) => plane));
    for (const { axis, matrix } of early) trip.multiply(axis, matrix);
    if (middle) trip.scale(middle);
    for (const { axis, matrix } of late) trip.multiply(axis, matrix);
    trip.finish(outputs);
  };
  const [last, ...others] = groupAxes(job);
  for (const tiling of others) travel(tiling, forward, multiplier ? [] : backward);
  travel(last, forward, backward, multiplier);
  if (multiplier) for (const tiling of others) travel(tiling, [], backward);
  return plan;
}

/** Buffer 0 is the input, and buffer 1 the output. There is no plan for very few lines, or for very short cells. */
export function planLineSolve(engine: Engine, spec: LineSolveSpec): Plan | undefined {
  const { shape, precision, axis, matrix } = spec;
  const job = { shape, lanes: lanesOf(precision, engine.fusion), planes: 1, threads: engine.threads };
  const tiling = tilingOf(job, axis, axis + 1);
  if (tiling.width === 1 || ringBytes(matrix.joints.length) > shape[axis] * tiling.width * job.lanes.bytes)
    return undefined;
  const plan = new Plan(engine, 2, 3);
  const trip = new Trip(plan, job, tiling, shape, [0]);
  trip.multiply(axis, matrix.forward);
  trip.solveRing(spec);
  trip.multiply(axis, matrix.backward);
  trip.finish([1]);
  return plan;
}
