import { type Expression, InputError, isComplex } from "@sem/core";
import type { Builtin } from "./functions.js";
import { IMAGINARY_UNIT } from "./names.js";

/** An expression, with what must be known to refuse it at the place where it is written. */
export interface Term {
  readonly value: Expression;
  readonly complex: boolean;
  /** The longest chain of calls in it, which is how deep everything that walks it recurses. */
  readonly height: number;
}

/** A number, or the value of a name. */
export function termOf(value: Expression): Term {
  if (typeof value === "number") return { value, complex: false, height: 0 };
  return { value, complex: isComplex(value), height: heightOf(value, new Map()) };
}

/** Applies a function; gives nothing if it takes real arguments only and one is complex. */
export function applied({ build }: Builtin, args: readonly Term[]): Term | undefined {
  const value = build(args.map((arg) => arg.value));
  const height = heightOf(value, new Map(args.map((arg) => [arg.value, arg.height])));
  const isReal = args.every((arg) => !arg.complex) && !isCallOfComplex(value);
  try {
    // Stand-ins for the arguments keep this from walking them again.
    const complex = !isReal && isComplex(build(args.map((arg) => (arg.complex ? IMAGINARY_UNIT : 1))));
    return { value, complex, height };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function isCallOfComplex(value: Expression): boolean {
  return typeof value !== "number" && value.kind === "call" && value.name === "complex";
}

function heightOf(value: Expression, known: Map<Expression, number>): number {
  if (typeof value === "number" || value.kind !== "call") return 0;
  const height =
    known.get(value) ?? 1 + value.args.reduce<number>((most, arg) => Math.max(most, heightOf(arg, known)), 0);
  known.set(value, height);
  return height;
}
