import type { Instruction, Primitive } from "@sem/core/driver";

type Leaf = Extract<Instruction, { op: "load" | "vector" }>;

const SPELLINGS: Readonly<Record<Exclude<Primitive, "sin" | "cos">, (a: string, b: string, c: string) => string>> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `negated(${a})`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `squareRoot(${a})`,
  floor: (a) => `floor(${a})`,
  min: (a, b) => `minimum(${a}, ${b})`,
  max: (a, b) => `maximum(${a}, ${b})`,
  less: (a, b) => `f32(isLess(${a}, ${b}))`,
  finite: (a) => `f32(isFinite(${a}))`,
  select: (condition, a, b) => `select(${a}, ${b}, isZero(${condition}))`,
  exp: (a) => `exponential(${a})`,
  log: (a) => `logarithm(${a})`,
  atan2: (y, x) => `angle(${y}, ${x})`,
};

/** Statements that leave the value of instruction k in `vk`. `leaf` spells a load or a vector's entry. */
export function statementsOf(instructions: readonly Instruction[], leaf: (instruction: Leaf) => string): string {
  const statements: string[] = [];
  const phases = new Set<string>();
  const spell = (instruction: Instruction): string => {
    if (instruction.op === "scalar") return `given.scalars[${instruction.index >> 2}][${instruction.index & 3}]`;
    if (instruction.op === "load" || instruction.op === "vector") return leaf(instruction);
    const { op } = instruction;
    const [a, b, c] = instruction.args.map((arg) => `v${arg}`);
    if (op !== "sin" && op !== "cos") return SPELLINGS[op](a, b, c);
    if (!phases.has(a)) statements.push(`let ${a}Phase = sineCosine(${a});`);
    phases.add(a);
    return `${a}Phase.${op === "sin" ? "x" : "y"}`;
  };
  for (const [k, instruction] of instructions.entries()) {
    const value = spell(instruction);
    statements.push(`let v${k} = ${value};`);
  }
  return statements.join("\n");
}

/** The operations at one node. */
export function flopsOf(instructions: readonly Instruction[]): number {
  return instructions.filter((instruction) => "args" in instruction).length;
}
