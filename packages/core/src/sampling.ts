import type { Field } from "./backend/field.js";
import { InputError } from "./errors.js";
import { isComplex } from "./expression/lower.js";
import { add, along, call, type Expression, mul, sub } from "./expression/tree.js";
import type { Grid } from "./grid.js";
import { scoped } from "./scope.js";

/**
 * Values on a grid: an expression, a real function of the coordinates in the order of the axes, or real nodal values in
 * C order.
 */
export type NodalValues = Expression | ((...coordinates: number[]) => number) | ArrayLike<number>;

/** Nodes computed on the host between writes. */
const HOST_BLOCK = 2 ** 18;

/** Whether the values are an expression, rather than a function or an array. */
export function isExpression(values: NodalValues): values is Expression {
  return typeof values === "number" || (typeof values === "object" && values !== null && "kind" in values);
}

export function sample(grid: Grid, values: NodalValues, key: string, complex?: boolean): Promise<Field> {
  return scoped(async (scope) => {
    if (isExpression(values)) {
      const field = scope.keep(grid.field({ complex: complex || isComplex(values) }));
      const { faults } = await grid.compute({ assign: [[field, values]], maxima: { faults: notFinite(values) } });
      // A value computed in f64 may overflow only as it is stored.
      if (faults || grid.precision !== "f64") await requireFinite(grid, field, key);
      return field;
    }
    if (typeof values !== "function" && (typeof values !== "object" || values?.length !== grid.size)) {
      const given =
        typeof values === "object" && values?.length !== undefined ? `${values.length} values` : `${values}`;
      throw new InputError(key, `is ${given}; give an expression, a function or ${grid.size} nodal values.`);
    }
    const field = scope.own(grid.field());
    if (typeof values === "function") await writeFunction(grid, field, values, key);
    else await field.write(values);
    if (complex) return sample(grid, field, key, true);
    await requireFinite(grid, field, key);
    return scope.keep(field);
  });
}

async function writeFunction(grid: Grid, field: Field, f: (...x: number[]) => number, key: string): Promise<void> {
  const index = grid.shape.map(() => 0);
  const point = grid.axes.map(({ nodes }) => nodes[0]);
  for (let offset = 0; offset < grid.size; offset += HOST_BLOCK) {
    const block = new Float64Array(Math.min(HOST_BLOCK, grid.size - offset));
    for (let i = 0; i < block.length; i++) {
      const value = f(...point);
      if (typeof value !== "number") {
        throw new InputError(key, `returned ${typeof value} at ${describeNode(grid, index)}; return a number.`);
      }
      block[i] = value;
      for (let axis = index.length - 1; axis >= 0; axis--) {
        index[axis] = (index[axis] + 1) % grid.shape[axis];
        point[axis] = grid.axes[axis].nodes[index[axis]];
        if (index[axis] > 0) break;
      }
    }
    await field.write(block, { offset });
    await grid.backend.idle();
  }
}

function notFinite(value: Expression): Expression {
  return sub(1, call("finite", value));
}

function describeNode(grid: Grid, index: readonly number[]): string {
  return grid.names.map((name, k) => `${name} = ${Number(grid.axes[k].nodes[index[k]].toPrecision(6))}`).join(", ");
}

export async function requireFinite(grid: Grid, value: Expression, key: string): Promise<void> {
  const index = await findNode(grid, notFinite(value));
  if (!index) return;
  throw new InputError(
    key,
    `is not finite at the node ${describeNode(grid, index)} (in ${grid.precision}). Soften a singularity, as in ` +
      "1/sqrt(r^2 + 0.01), keep roots and logarithms off negative numbers, or move the nodes off that point.",
  );
}

/** Indices up to this are exact in f32. */
const EXACT_INDICES = 2 ** 24;

export async function findNode(grid: Grid, condition: Expression): Promise<number[] | undefined> {
  const found: number[] = [];
  const positions = (axis: number, value: (i: number) => number): Expression =>
    along(
      axis,
      Float64Array.from({ length: grid.shape[axis] }, (_, i) => value(i)),
    );
  // Each pass fixes as many more axes as one exact flat index can hold.
  while (found.length < grid.shape.length) {
    const strides = new Map<number, number>();
    for (let axis = found.length, count = 1; axis < grid.shape.length; count *= grid.shape[axis++]) {
      if (strides.size > 0 && count * grid.shape[axis] > EXACT_INDICES) break;
      strides.set(axis, count);
    }
    const onFoundAxes = mul(...found.map((index, axis) => positions(axis, (i) => Number(i === index))));
    const flat = add(...[...strides].map(([axis, stride]) => positions(axis, (i) => i * stride)));
    const { last } = await grid.compute({
      maxima: { last: call("select", onFoundAxes, call("select", condition, flat, -1), -1) },
    });
    if (last < 0) return undefined;
    for (const [axis, stride] of strides) found.push(Math.floor(last / stride) % grid.shape[axis]);
  }
  return found;
}
