import type { Field } from "../backend/field.js";
import { InputError } from "../base/errors.js";
import { scoped } from "../base/scope.js";
import { isComplex } from "../expression/lower.js";
import { add, along, call, type Expression, mul, sub } from "../expression/tree.js";
import type { NodalValues, Space } from "./space.js";

/** Nodes computed on the host between writes. */
const HOST_BLOCK = 2 ** 18;

/** Whether the values are an expression, rather than a function or an array. */
export function isExpression(values: NodalValues): values is Expression {
  return typeof values === "number" || (typeof values === "object" && values !== null && "kind" in values);
}

export function sample(space: Space, values: NodalValues, key: string, complex?: boolean): Promise<Field> {
  return scoped(async (scope) => {
    if (isExpression(values)) {
      const field = scope.keep(space.field({ complex: complex || isComplex(values) }));
      const { faults } = await space.compute({ assign: [[field, values]], maxima: { faults: notFinite(values) } });
      // A value computed in f64 may overflow only as it is stored.
      if (faults || space.precision !== "f64") await requireFinite(space, field, key);
      return field;
    }
    if (typeof values !== "function" && (typeof values !== "object" || values?.length !== space.size)) {
      const given =
        typeof values === "object" && values?.length !== undefined ? `${values.length} values` : `${values}`;
      throw new InputError(key, `is ${given}; give an expression, a function or ${space.size} nodal values.`);
    }
    const field = scope.own(space.field());
    if (typeof values === "function") await writeFunction(space, field, values, key);
    else await field.write(values);
    if (complex) return sample(space, field, key, true);
    await requireFinite(space, field, key);
    return scope.keep(field);
  });
}

async function writeFunction(space: Space, field: Field, f: (...x: number[]) => number, key: string): Promise<void> {
  const index = space.shape.map(() => 0);
  const coordinates = Object.values(space.coordinates);
  const point = coordinates.map(() => 0);
  for (let offset = 0; offset < space.size; offset += HOST_BLOCK) {
    const block = new Float64Array(Math.min(HOST_BLOCK, space.size - offset));
    for (let i = 0; i < block.length; i++) {
      for (let k = 0; k < point.length; k++) point[k] = coordinates[k].values[index[coordinates[k].axis]];
      const value = f(...point);
      if (typeof value !== "number") {
        throw new InputError(key, `returned ${typeof value} at ${describeNode(space, index)}; return a number.`);
      }
      block[i] = value;
      for (let axis = index.length - 1; axis >= 0; axis--) {
        index[axis] = (index[axis] + 1) % space.shape[axis];
        if (index[axis] > 0) break;
      }
    }
    await field.write(block, { offset });
    await space.backend.idle();
  }
}

/** 1 where the value is NaN or infinite, and 0 elsewhere. */
export function notFinite(value: Expression): Expression {
  return sub(1, call("finite", value));
}

function describeNode(space: Space, index: readonly number[]): string {
  const positions = Object.entries(space.coordinates).map(
    ([name, { axis, values }]) => `${name} = ${Number(values[index[axis]].toPrecision(6))}`,
  );
  return positions.join(", ") || `[${index.join(", ")}]`;
}

export async function requireFinite(space: Space, value: Expression, key: string): Promise<void> {
  const index = await findNode(space, notFinite(value));
  if (!index) return;
  throw new InputError(
    key,
    `is not finite at the node ${describeNode(space, index)} (in ${space.precision}). Soften a singularity, as in ` +
      "1/sqrt(r^2 + 0.01), keep roots and logarithms off negative numbers, or move the nodes off that point.",
  );
}

/** Indices up to this are exact in f32. */
const EXACT_INDICES = 2 ** 24;

export async function findNode(space: Space, condition: Expression): Promise<number[] | undefined> {
  const found: number[] = [];
  const positions = (axis: number, value: (i: number) => number): Expression =>
    along(
      axis,
      Float64Array.from({ length: space.shape[axis] }, (_, i) => value(i)),
    );
  // Each pass fixes as many more axes as one exact flat index can hold.
  while (found.length < space.shape.length) {
    const strides = new Map<number, number>();
    for (let axis = found.length, count = 1; axis < space.shape.length; count *= space.shape[axis++]) {
      if (strides.size > 0 && count * space.shape[axis] > EXACT_INDICES) break;
      strides.set(axis, count);
    }
    const onFoundAxes = mul(...found.map((index, axis) => positions(axis, (i) => Number(i === index))));
    const flat = add(...[...strides].map(([axis, stride]) => positions(axis, (i) => i * stride)));
    const { last } = await space.compute({
      maxima: { last: call("select", onFoundAxes, call("select", condition, flat, -1), -1) },
    });
    if (last < 0) return undefined;
    for (const [axis, stride] of strides) found.push(Math.floor(last / stride) % space.shape[axis]);
  }
  return found;
}
