/** Tests that an operator enqueues all its work before it returns. */
import { nextTurn } from "../backend/backend.js";
import type { Field } from "../backend/field.js";
import { InputError } from "../base/errors.js";
import { isPromise, scoped } from "../base/scope.js";
import { add, call, mul } from "../expression/tree.js";
import { randomNumbers, whiteNoise } from "../space/noise.js";
import type { Space } from "../space/space.js";
import { requireOperator } from "./members.js";
import type { Operator } from "./operator.js";

const WRITES_LATE =
  "has an async apply, which writes its output after it has returned, but solvers do not await it. Enqueue products " +
  "and kernels without await, or build the operator from a function on arrays with hostOperator().";

const PARTS = new WeakMap<Operator<Space>, readonly Operator<Space>[]>();
const SYNCHRONOUS = new WeakSet<Operator<Space>>();

/** Says that an operator applies others. They are tested in its place, since their late writes may miss its output. */
export function declareParts(operator: Operator<Space>, parts: readonly Operator<Space>[]): void {
  PARTS.set(operator, parts);
}

/**
 * Applies an operator. If that returns a promise, it waits, and throws an {@link InputError} if the output changed in the
 * meantime. An `async apply` that has enqueued all its work by its first `await` is sound.
 */
export function applyChecked(
  key: string,
  operator: Operator<Space>,
  input: Field,
  output: Field,
): undefined | Promise<void> {
  const pending: unknown = operator.apply(input, output);
  return isPromise(pending) ? requireFinished(key, operator.grid, pending, output) : undefined;
}

async function requireFinished(key: string, space: Space, pending: PromiseLike<unknown>, output: Field): Promise<void> {
  const terms = mul(add(call("real", output), call("imag", output)), whiteNoise(space.shape, randomNumbers(0)));
  const checksum = async (): Promise<number> => (await space.compute({ sums: { terms } })).terms;
  const [before] = await Promise.all([checksum(), pending]);
  if (!Object.is(before, await checksum())) throw new InputError(key, WRITES_LATE);
}

/**
 * Throws an {@link InputError} if the operator, or a part of it, writes its output late. Each is tried once, on the two
 * `fields` or else on new ones.
 */
export function requireSynchronous(key: string, operator: Operator<Space>, fields?: readonly Field[]): Promise<void> {
  return scoped(async (scope) => {
    if (SYNCHRONOUS.has(operator)) return;
    requireOperator(key, operator);
    const { grid, complex } = operator;
    const [input, output] = fields ?? [0, 1].map(() => scope.own(grid.field({ complex })));
    const parts = PARTS.get(operator);
    if (parts) for (const part of parts) await requireSynchronous(key, part, [input, output]);
    else {
      grid.assign(input, whiteNoise(grid.shape, randomNumbers(0)));
      grid.assign(output, 0);
      // An apply may also start a chain of promises without returning it. Its read may wait for a turn of the event loop
      // that it asks for later than we do, and so only our second turn is sure to follow it.
      const pending = Promise.resolve(operator.apply(input, output));
      await requireFinished(key, grid, pending.then(nextTurn).then(nextTurn), output);
    }
    SYNCHRONOUS.add(operator);
  });
}
