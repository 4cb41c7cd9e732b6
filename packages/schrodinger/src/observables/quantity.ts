import {
  abs2,
  along,
  call,
  type Expression,
  type Grid,
  InputError,
  isComplex,
  mul,
  requireOptions,
  sub,
  substitute,
  variable,
} from "@sem/core";
import { polarPlane } from "@sem/core/internal";
import { parseFormula } from "@sem/formula";

/** Something to measure of a state ψ. A real formula f stands for ∫ f |ψ|². */
export type Observable =
  | string
  | Expression
  | {
      /** The mean of this coordinate. */
      readonly position: string;
    }
  | {
      /** The standard deviation of this coordinate. */
      readonly width: string;
    }
  | {
      /** The mean of −i∂ along this axis. */
      readonly momentum: string;
    }
  | {
      /** The mean of −i(x ∂_y − y ∂_x) for the axes [x, y], or of −i ∂_θ for a radius and its angle. */
      readonly angularMomentum: readonly [string, string];
    }
  | {
      /** |⟨φ, ψ⟩|²/‖φ‖² for this φ: a formula, or a field, which stays the caller's. */
      readonly overlap: string | Expression;
      /** Asks for a part of the amplitude ⟨φ, ψ⟩/‖φ‖ instead. */
      readonly part?: "real" | "imag";
    };

/** The integrals that an observable takes, and what it makes of them. */
export interface Quantity {
  /** Real integrands in `U`. */
  readonly integrands: readonly Expression[];
  /** Integrands in `U` and `SLOPE`, each with the axis of its slope. */
  readonly currents?: readonly (readonly [number, Expression])[];
  /** Whether the integrands need a second pass, in which the variable `mean<index>` is the first of them. */
  readonly centred?: boolean;
  /** The φ of an overlap. The integrands use it times `size<index>`, which gives it the mean square 1. */
  readonly reference?: Expression;
  /** The value, from the means over the box of the integrands and currents, and from ‖ψ‖. */
  value(means: readonly number[], norm: number): number;
}

/** The state with the mean square 1, so that f32 holds its products in any units. */
export const U: Expression = mul(variable("state"), variable("scale"));
/** The derivative of the state along an axis times the axis's length, scaled like `U`. */
const SLOPE: Expression = mul(variable("slope"), variable("scale"));
const CURRENT: Expression = call("imag", mul(call("conj", U), SLOPE));

/** The length of an axis, or what the nodes of an infinite one cover. For a radius it is the integral of its measure. */
export function lengthOf(grid: Grid, axis: number): number {
  return grid.axes[axis].weights.reduce((sum, weight) => sum + weight);
}

/** Checks observable number `index`, whose own variables are `mean<index>` and `size<index>`. */
export async function quantityOf(
  grid: Grid,
  observable: Observable,
  { key, index, constants }: { key: string; index: number; constants?: Readonly<Record<string, Expression>> },
): Promise<Quantity> {
  const read = async (given: string | Expression, at: string): Promise<Expression> => {
    const variables = [...grid.names, ...Object.keys(constants ?? {})].includes("t") ? [] : ["t"];
    const options = { coordinates: grid.names, variables, constants, key: at };
    const f = typeof given === "string" ? parseFormula(given, options) : given;
    await grid.requireFinite(atTime(f, 0), at);
    return f;
  };
  const axisOf = (kind: string, name: string): number => {
    const axis = grid.names.indexOf(name);
    if (axis >= 0 && !grid.axes[axis].discrete) return axis;
    const names = grid.names.filter((_, k) => !grid.axes[k].discrete).join(", ");
    throw new InputError(`${key}.${kind}`, `has ${name}, which is not an axis of space; use one of ${names}.`);
  };
  /** A coordinate, from `origin` and in lengths of its axis. */
  const relative = (axis: number, origin: number): Expression => {
    const length = lengthOf(grid, axis);
    return along(
      axis,
      grid.axes[axis].nodes.map((x) => (x - origin) / length),
    );
  };

  const isObject = typeof observable === "object" && observable !== null;
  if (typeof observable === "string" || typeof observable === "number" || (isObject && "kind" in observable)) {
    const f = await read(observable, key);
    if (isComplex(f)) throw new InputError(key, "is complex; give its real() and imag() as two observables.");
    return { integrands: [mul(f, abs2(U))], value: ([mean], norm) => mean * norm * norm };
  }
  if (isObject && ("position" in observable || "width" in observable)) {
    const centred = "width" in observable;
    const axis = centred ? axisOf("width", observable.width) : axisOf("position", observable.position);
    const { nodes, size } = grid.axes[axis];
    const [middle, length] = [(nodes[0] + nodes[size - 1]) / 2, lengthOf(grid, axis)];
    const x = relative(axis, middle);
    const first = mul(x, abs2(U));
    if (!centred) return { integrands: [first], value: ([mean]) => middle + length * mean };
    const spread = abs2(mul(sub(x, variable(`mean${index}`)), U));
    return { integrands: [first, spread], centred, value: ([, variance]) => length * Math.sqrt(variance) };
  }
  if (isObject && "momentum" in observable) {
    const axis = axisOf("momentum", observable.momentum);
    return { integrands: [], currents: [[axis, CURRENT]], value: ([mean]) => mean / lengthOf(grid, axis) };
  }
  if (isObject && "angularMomentum" in observable) {
    const names = observable.angularMomentum;
    if (names?.length !== 2 || names[0] === names[1]) {
      throw new InputError(`${key}.angularMomentum`, "is not a plane; give two different axes, such as [x, y].");
    }
    const [x, y] = names.map((name) => axisOf("angularMomentum", name));
    const { radius, angle } = polarPlane(grid) ?? {};
    if (x === radius && y === angle) {
      return { integrands: [], currents: [[y, CURRENT]], value: ([mean]) => mean / lengthOf(grid, y) };
    }
    if ([x, y].some((axis) => axis === radius || axis === angle)) {
      const mend = angle === undefined ? "L_z is the winding number" : "give the radius and then the angle, for L_z";
      throw new InputError(
        `${key}.angularMomentum`,
        `has [${names.join(", ")}], which is no Cartesian plane; ${mend}.`,
      );
    }
    const aspect = lengthOf(grid, x) / lengthOf(grid, y);
    const term = (arm: number, axis: number): [number, Expression] => [axis, mul(relative(arm, 0), CURRENT)];
    return { integrands: [], currents: [term(x, y), term(y, x)], value: ([a, b]) => a * aspect - b / aspect };
  }
  if (isObject && "overlap" in observable) {
    requireOptions(observable, ["overlap", "part"], key);
    const { part } = observable;
    if (part !== undefined && part !== "real" && part !== "imag") {
      throw new InputError(`${key}.part`, `is ${part}; use real or imag, or leave it out.`);
    }
    const reference = await read(observable.overlap, `${key}.overlap`);
    const product = mul(call("conj", mul(reference, variable(`size${index}`))), U);
    return {
      integrands: [call("real", product), call("imag", product)],
      reference,
      value: ([real, imag], norm) => (part ? { real, imag }[part] * norm : (Math.hypot(real, imag) * norm) ** 2),
    };
  }
  throw new InputError(
    key,
    "is not an observable; give a formula, position, width, momentum, angularMomentum or overlap.",
  );
}

/** A formula with the time put in. */
export function atTime(f: Expression, time: number): Expression {
  return substitute(f, (leaf) => (leaf.kind === "variable" && leaf.name === "t" ? time : leaf));
}
