/** Tests of what a solver assumes of an operator, on fields of noise. */
import type { Field } from "../backend/field.js";
import { bytesOf } from "../backend/memory.js";
import { InputError } from "../base/errors.js";
import type { Precision } from "../base/precision.js";
import { scoped } from "../base/scope.js";
import { call, div, type Expression, inner, mul, sub } from "../expression/tree.js";
import { randomNumbers, whiteNoise } from "../space/noise.js";
import { notFinite } from "../space/sampling.js";
import type { Space } from "../space/space.js";
import { requireOperator } from "./members.js";
import type { Operator } from "./operator.js";
import { requireSynchronous } from "./synchrony.js";

/** What rounding, or an accurate inner solve, may leave of ⟨u, Av⟩ − ⟨Au, v⟩, over ‖u‖‖Av‖ + ‖Au‖‖v‖. */
const ASYMMETRY: Readonly<Record<Precision, number>> = { f64: 1e-10, f32: 4e-6 };

/** Steps of the power method, and the share by which its estimate must exceed a bound to refute it. */
const POWER = { steps: 6, margin: 1e-3 } as const;

/** A test of an operator. It overwrites two fields, and gives what is wrong as a sentence without its subject. */
type Test = (key: string, operator: Operator<Space>, fields: readonly Field[]) => Promise<string | undefined>;

/**
 * What keeps an operator from being linear and, if that is asked for, self-adjoint: a sentence without its subject. It
 * overwrites the two fields, and takes a few products. Values that overflow give no verdict.
 */
export async function operatorFault(
  key: string,
  operator: Operator<Space>,
  [input, output]: readonly Field[],
  selfAdjoint: boolean = true,
): Promise<string | undefined> {
  await requireSynchronous(key, operator, [input, output]);
  const space = operator.grid;
  const random = randomNumbers(1);
  const noise = (): Expression => whiteNoise(space.shape, random);
  const [u, v] = [0, 1].map(() => (input.complex ? call("complex", noise(), noise()) : noise()));
  /** ‖A·value‖, with the image left in `output`. */
  const image = async (value: Expression, stale: number): Promise<number> => {
    space.assign(input, value);
    space.assign(output, stale);
    operator.apply(input, output);
    return space.norm(output);
  };
  const size = await image(u, 0);
  if (!Number.isFinite(size)) return undefined;
  const limit = ASYMMETRY[space.precision];
  const [normU, normV] = [await space.norm(u), await space.norm(v)];
  if (!((await space.norm(sub(input, u))) <= limit * normU)) return "changes its input. Write to the output alone.";
  const unit = size / normU || 1;
  /** ⟨value, output⟩, in the weights and in the plain sum. */
  const products = (value: Expression): Promise<Record<"weighted" | "plain", number>> => {
    const product = inner(value, div(output, unit));
    return space.compute({ integrals: { weighted: product }, sums: { plain: product } });
  };
  const first = await products(v);
  if (!Number.isFinite(await image(u, Number.NaN))) {
    return "adds to its output, or leaves some of it unwritten. Overwrite the whole output.";
  }
  if ((await image(0, 0)) > limit * size) {
    return "is not linear: it does not take 0 to 0. Move sources and boundary values to the right-hand side.";
  }
  if (Math.abs((await image(mul(-2, u), 0)) - 2 * size) > Math.sqrt(limit) * size) {
    return "is not linear: twice the input does not give twice the output. Give its linearization, or solve by iteration.";
  }
  if (!selfAdjoint) return undefined;
  const scale = (normV * size + normU * (await image(v, 0))) / unit;
  const second = await products(u);
  if (!(Math.abs(first.weighted - second.weighted) > limit * scale)) return undefined;
  const mend =
    Math.abs(first.plain - second.plain) <= (limit * scale * space.size) / space.volume
      ? "It is symmetric in the plain sum over the nodes, as a stiffness matrix is: divide its output by the weights."
      : "Make weights[i]·A[i][j] symmetric. For a linear system, gmres and bicgstab do without that.";
  return `is not self-adjoint in the quadrature weights: ∫ u·Av and ∫ Au·v differ. ${mend}`;
}

/** The faults of {@link operatorFault}, or else a `normBound` that the power method refutes. */
export const boundedOperatorFault: Test = async (key, operator, fields) => {
  const { grid: space, normBound = Infinity } = operator;
  const [input, output] = fields;
  const fault = await operatorFault(key, operator, fields);
  if (fault) return fault;
  space.assign(output, whiteNoise(space.shape, randomNumbers(1)));
  let gain = await space.norm(output);
  for (let step = 0; step < POWER.steps && gain > 0; step++) {
    space.assign(input, div(output, gain));
    operator.apply(input, output);
    gain = await space.norm(output);
  }
  if (!(gain < Infinity && gain > normBound * (1 + POWER.margin))) return undefined;
  return `has the normBound ${normBound}, but a norm of at least ${Number(gain.toPrecision(3))}. Give a true upper bound.`;
};

/** The faults of {@link operatorFault}, or else an image of noise that is not finite. */
const finiteOperatorFault: Test = async (key, operator, fields) => {
  const space = operator.grid;
  const [input, output] = fields;
  const fault = await operatorFault(key, operator, fields);
  if (fault) return fault;
  space.assign(input, whiteNoise(space.shape, randomNumbers(1)));
  operator.apply(input, output);
  if (!(await space.findNode(notFinite(output)))) return undefined;
  return `gives values that are not finite in ${space.precision} for an input of order 1. Check its indices and its units.`;
};

/**
 * Throws an {@link InputError} that names the cause, unless the operator is synchronous, finite, linear and self-adjoint in the
 * weights of its space. It takes two fields and a few products with noise. `key` names the operator in the message.
 */
export async function checkOperator(operator: Operator<Space>, key: string = "operator"): Promise<void> {
  requireOperator(key, operator);
  const fault = await faultOnNewFields(key, operator, finiteOperatorFault);
  if (fault) throw new InputError(key, fault);
}

/** Why a solver failed, if one of these operators, by name, is at fault. It takes two fields. */
export async function firstFault(
  operators: Readonly<Record<string, Operator<Space> | undefined>>,
  test: Test = operatorFault,
): Promise<string | undefined> {
  for (const [name, operator] of Object.entries(operators)) {
    // The solver's result must not be lost for want of room to explain it.
    if (!operator || operator.grid.backend.freeMemory < (operator.complex ? 4 : 2) * bytesOf(operator.grid)) continue;
    const fault = await faultOnNewFields(name, operator, test);
    if (fault) return `The ${name} ${fault}`;
  }
  return undefined;
}

function faultOnNewFields(key: string, operator: Operator<Space>, test: Test): Promise<string | undefined> {
  return scoped((scope) => {
    const fields = [0, 1].map(() => scope.own(operator.grid.field({ complex: operator.complex })));
    return test(key, operator, fields);
  });
}
