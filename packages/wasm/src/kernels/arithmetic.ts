import type { Instruction, Primitive, Program } from "@sem/core/driver";
import { set } from "../code/control.js";
import type { Code, Local, Routine } from "../code/encoder.js";
import { f64x2, lanesOf, v128 } from "../code/simd.js";
import type { Plan } from "../planning/plan.js";
import { Elementary } from "./elementary.js";

/** An instruction that takes its value from outside the program. */
export type Source = Exclude<Instruction, { args: unknown }>;

const CYCLES: Partial<Record<Instruction["op"], number>> = {
  div: 3,
  sqrt: 4,
  exp: 10,
  log: 14,
  sin: 12,
  cos: 12,
  atan2: 24,
};

/** Roughly the clock cycles that instructions take at one node. */
export function cyclesOf(instructions: readonly Instruction[]): number {
  return instructions.reduce((sum, { op }) => sum + (CYCLES[op] ?? 0.4), 1);
}

/** Writes the instructions of a program for two nodes at a time. It computes in f64, whatever the buffers hold. */
export class Arithmetic {
  /** The variable that holds each instruction's value. */
  readonly values: readonly Local[];
  readonly #routine: Routine;
  readonly #instructions: readonly Instruction[];
  readonly #elementary: Elementary;

  constructor(plan: Plan, routine: Routine, { instructions, precision }: Program) {
    this.values = routine.locals("v128", instructions.length);
    this.#routine = routine;
    this.#instructions = instructions;
    this.#elementary = new Elementary(routine, lanesOf("f64", plan.engine.fusion), precision);
  }

  /** Computes the instructions that `wanted` picks, in order. */
  compute(wanted: (index: number) => boolean, fetch: (source: Source, index: number) => Code): Code {
    const angles = new Map<number, Local[]>();
    return this.#instructions.map((instruction, index) => {
      if (!wanted(index)) return [];
      const result = this.values[index];
      if (!("args" in instruction)) return set(result, fetch(instruction, index));
      const { op, args } = instruction;
      const operands = args.map((arg) => this.values[arg]);
      if (op !== "sin" && op !== "cos") return set(result, this.#apply(op, operands));
      const known = angles.get(args[0]);
      const [sine, cosine] = known ?? this.#routine.locals("v128", 2);
      angles.set(args[0], [sine, cosine]);
      return [
        known ? [] : this.#elementary.sinCos(operands[0], sine, cosine),
        set(result, op === "sin" ? sine : cosine),
      ];
    });
  }

  #apply(op: Exclude<Primitive, "sin" | "cos">, operands: readonly Local[]): Code {
    const [a, b, c] = operands;
    switch (op) {
      case "less":
        return v128.and(f64x2.less(a, b), f64x2.constant(1));
      case "finite":
        return v128.and(f64x2.less(f64x2.abs(a), f64x2.constant(Infinity)), f64x2.constant(1));
      case "select":
        return v128.choose(f64x2.differ(a, v128.zero), b, c);
      case "exp":
      case "log":
      case "atan2":
        return this.#elementary[op](a, b);
      default:
        return f64x2[op](...operands);
    }
  }
}
