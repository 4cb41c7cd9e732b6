/** The numbers that stand in a plan's description. They mirror the enums and constants of csrc/plan.h. */

function numbered<const Name extends string>(...names: Name[]): Readonly<Record<Name, number>> {
  return Object.fromEntries(names.map((name, code) => [name, code])) as Record<Name, number>;
}

// biome-ignore format: a table
const OPERATIONS = [
  "add", "sub", "mul", "div", "neg", "abs", "sqrt", "floor", "min", "max", "less", "finite", "select",
  "exp", "log", "atan2", "sinCos", "mulAdd", "mulSub", "subMul", "copy", "widen", "narrow",
  "widenF16", "narrowF16", "widenBf16", "narrowBf16", "sumProduct", "largest",
] as const;

export type Operation = (typeof OPERATIONS)[number];
export const OPERATION: Readonly<Record<Operation, number>> = numbered(...OPERATIONS);

type OperandKind = "scalar" | "register" | "stream" | "spread" | "rows";
export const OPERAND: Readonly<Record<OperandKind, number>> = numbered(
  "scalar",
  "register",
  "stream",
  "spread",
  "rows",
);

const STAGES = ["gather", "scatter", "butterfly", "product", "spectrum", "program", "lines"] as const;
export const STAGE: Readonly<Record<(typeof STAGES)[number], number>> = numbered(...STAGES);

/** Arrays, regions and blocks are multiples of this many entries. */
export const PADDING: number = 64;

export function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}
