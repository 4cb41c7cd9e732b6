import { checkedPlanes, checkKinds, type Field, interleave } from "../backend/field.js";
import { InputError, requirePositive } from "../base/errors.js";
import { requireOptions } from "../base/options.js";
import { newValues, type Values } from "../base/precision.js";
import { disposable, isPromise, type Owned } from "../base/scope.js";
import type { Space } from "../space/space.js";
import { refuseApplyOptions, requireSpaces } from "./members.js";
import type { LinearMap, Operator } from "./operator.js";

/**
 * A linear function on nodal values in C order. It fills `output`, which starts as zeros, or returns an array of that
 * length. It must not be asynchronous.
 */
export type HostFunction = (input: Float64Array, output: Float64Array) => unknown;

/** The kind of a host function. */
export interface HostMapOptions {
  /**
   * Whether it takes and gives complex values, as pairs with the real part first (false). A real function is applied to
   * the two parts of a complex field in turn.
   */
  readonly complex?: boolean;
}

/**
 * The map of a function on typed arrays. It is enqueued like any other work, but each use copies a field to the host and
 * back. If the function throws, the backend's next promise rejects with that error.
 */
export function hostMap<From extends Space, To extends Space>(
  from: From,
  to: To,
  f: HostFunction,
  options: HostMapOptions = {},
): LinearMap<From, To> & Owned & Disposable {
  requireSpaces(from, to);
  requireOptions(options, ["complex"]);
  if (typeof f !== "function") throw new InputError("f", "is not a function; give one of (input, output).");
  const { complex = false } = options;
  const { backend } = from;
  const images = ([re, im]: readonly Values[]): Values[] => {
    if (!complex) return (im ? [re, im] : [re]).map((part) => imageOf(f, part, to.size));
    const pairs = imageOf(f, interleave(re, im, new Float64Array(2 * from.size)), 2 * to.size);
    return [0, 1].map((part) => new Float64Array(to.size).map((_, i) => pairs[2 * i + part]));
  };
  let disposed = false;
  const apply = (input: Field, output: Field, unwanted?: unknown): void => {
    if (disposed) throw new Error("This map was used after it was disposed of.");
    refuseApplyOptions(unwanted);
    const sources = checkedPlanes("input", input, backend, from.shape, from.precision);
    const targets = checkedPlanes("output", output, backend, to.shape, to.precision);
    checkKinds(input, output, complex);
    backend.ordered.onHost(async (driver) => {
      const parts = await Promise.all(sources.map((plane) => driver.read(plane, 0, from.size)));
      for (const [part, image] of images(parts).entries()) {
        const values = newValues(to.precision, to.size);
        values.set(image);
        driver.write(targets[part], 0, values);
      }
    });
  };
  const dispose = (): void => {
    disposed = true;
  };
  return disposable({ from, to, complex, apply }, [{ dispose }]);
}

/** The operator of a function on typed arrays, as {@link hostMap}. It must be self-adjoint in the weights of the space. */
export function hostOperator<S extends Space>(
  space: S,
  f: HostFunction,
  options: HostMapOptions & {
    /** An upper bound on the magnitudes of its eigenvalues, which a coupling needs for time steps. */
    readonly normBound?: number;
  } = {},
): Operator<S> & Owned & Disposable {
  requireSpaces(space, space, "space");
  requireOptions(options, ["complex", "normBound"]);
  const { normBound, ...kind } = options;
  if (normBound !== undefined) requirePositive("normBound", normBound);
  const map = hostMap(space, space, f, kind);
  return disposable({ grid: space, complex: map.complex, normBound, apply: map.apply }, [map]);
}

function imageOf(f: HostFunction, given: Values, length: number): Float64Array {
  const input = Float64Array.from(given);
  const output = new Float64Array(length);
  const result = f(input, output);
  if (isPromise(result)) {
    result.then(undefined, () => {});
    throw new InputError("f", "is asynchronous; give a function that fills its output before it returns.");
  }
  if (!Array.isArray(result) && !ArrayBuffer.isView(result)) {
    if (output.some((value) => value !== 0) || input.every((value, i) => Object.is(value, given[i]))) return output;
    throw new InputError("f", "changed its input and gave nothing; fill the second argument, or return the array.");
  }
  const values = result as ArrayLike<number>;
  if (values.length !== length) throw new InputError("f", `returned ${values.length} numbers; return ${length}.`);
  return Float64Array.from(values);
}
