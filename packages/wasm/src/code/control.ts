import { type Code, type Local, type Routine, signed, unsigned } from "./encoder.js";

/** A 32-bit integer: a constant, or the code that computes one. */
export type Integer = number | Code;

export function integer(value: Integer): Code {
  return typeof value === "number" ? [0x41, signed(value | 0)] : value;
}

function binary(opcode: number): (a: Integer, b: Integer) => Code {
  return (a, b) => [integer(a), integer(b), opcode];
}

/** Arithmetic modulo 2³². Nothing here has a sign, so that addresses above 2 GiB work. */
export const i32 = {
  add: binary(0x6a),
  sub: binary(0x6b),
  mul: binary(0x6c),
  div: binary(0x6e),
  rem: binary(0x70),
  and: binary(0x71),
  equal: binary(0x46),
  differ: binary(0x47),
  less: binary(0x49),
  min: (a: Integer, b: Integer): Code => [integer(a), integer(b), i32.less(a, b), 0x1b],
  load: (address: Code, offset: number = 0): Code => [address, 0x28, 0, unsigned(offset)],
} as const;

/** base + index·stride */
export function indexed(base: Integer, index: Integer, stride: number): Code {
  return i32.add(base, i32.mul(index, stride));
}

export function set(variable: Local, value: Integer): Code {
  return [integer(value), 0x21, variable.slice(1)];
}

export function advance(variable: Local, step: Integer): Code {
  return set(variable, i32.add(variable, step));
}

export function call(callee: Code, ...args: Integer[]): Code {
  return [args.map(integer), callee];
}

export function when(condition: Code, then: Code, otherwise: Code = []): Code {
  return [condition, 0x04, 0x40, then, 0x05, otherwise, 0x0b];
}

/** Runs `body` once, and again as long as `condition` holds. */
export function doWhile(body: Code, condition: Code): Code {
  return [0x03, 0x40, body, condition, 0x0d, 0, 0x0b];
}

/** Runs the `steps` in turn, and `between` after each round of them, until `count` steps have run. */
export function unrolled(routine: Routine, count: number, steps: readonly Code[], between: Code): Code {
  const left = routine.local("i32");
  // An exit after each step also keeps an engine from moving all loads to the top, where they would not fit in registers.
  const round = steps.map((step, index) => [step, i32.equal(left, index + 1), 0x0d, 1]);
  return [set(left, count), 0x02, 0x40, 0x03, 0x40, round, between, advance(left, -steps.length), 0x0c, 0, 0x0b, 0x0b];
}

export function whileDo(condition: Code, body: Code): Code {
  return when(condition, doWhile(body, condition));
}

/** Runs `body` for each index below `count`. */
export function repeat(routine: Routine, count: number, body: (index: Integer) => Code): Code {
  if (count <= 1) return count === 1 ? body(0) : [];
  const index = routine.local("i32");
  return [set(index, 0), doWhile([body(index), advance(index, 1)], i32.differ(index, count))];
}

/** The results of `make` for each index below `count`: a loop that is unrolled, where they are code. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
