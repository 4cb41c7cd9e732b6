import type { Program } from "@sem/core/driver";
import type { Operation } from "./codes.js";

/** One operation of the interpreter. Values are named by the index of the instruction that defines them. */
export interface Action {
  readonly operation: Operation;
  readonly args: readonly number[];
  /** The values that it defines. A sine or cosine that is not wanted is {@link UNUSED}. */
  readonly results: readonly number[];
  /** The reduction that it adds to. */
  readonly reduction?: number;
}

export const UNUSED: number = -1;

/** What is wanted of a list of instructions. */
export type Goals = Pick<Program, "instructions" | "stores" | "reductions">;

/**
 * The operations that give the stored values and the reductions, starting from the values that `isGiven` accepts.
 * A product that is used once is fused into its sum, and the sine and cosine of one angle are computed together.
 */
export function schedule({ instructions, stores, reductions }: Goals, isGiven: (value: number) => boolean): Action[] {
  const uses = new Int32Array(instructions.length);
  const computed = new Map<number, readonly number[]>();
  for (const { value } of [...stores, ...reductions]) uses[value]++;
  for (let value = instructions.length - 1; value >= 0; value--) {
    const instruction = instructions[value];
    if (uses[value] === 0 || isGiven(value) || !("args" in instruction)) continue;
    computed.set(value, instruction.args);
    for (const arg of instruction.args) uses[arg]++;
  }

  const actions = new Map<string, Action>();
  const takeProduct = (value: number): readonly number[] | undefined =>
    instructions[value].op === "mul" && uses[value] === 1 && actions.delete(`${value}`)
      ? computed.get(value)
      : undefined;
  const addOrSubtract = (op: "add" | "sub", [a, b]: readonly number[]): Omit<Action, "results"> => {
    const right = takeProduct(b);
    if (right) return { operation: op === "add" ? "mulAdd" : "subMul", args: [...right, a] };
    const left = takeProduct(a);
    if (left) return { operation: op === "add" ? "mulAdd" : "mulSub", args: [...left, b] };
    return { operation: op, args: [a, b] };
  };
  /** Up to three factors, which a sum takes in one step. */
  const factorsOf = (value: number): readonly number[] => {
    const [a, b] = takeProduct(value) ?? [value];
    return b === undefined ? [a] : [...(takeProduct(a) ?? [a]), b];
  };
  const reductionsOf = new Map<number, number[]>();
  for (const [k, { value }] of reductions.entries()) reductionsOf.set(value, [...(reductionsOf.get(value) ?? []), k]);

  instructions.forEach(({ op }, value) => {
    const args = computed.get(value);
    if (args && (op === "sin" || op === "cos")) {
      const results = actions.get(`angle ${args[0]}`)?.results ?? [UNUSED, UNUSED];
      actions.set(`angle ${args[0]}`, {
        operation: "sinCos",
        args,
        results: results.with(Number(op === "cos"), value),
      });
    } else if (args) {
      const action = op === "add" || op === "sub" ? addOrSubtract(op, args) : { operation: op as Operation, args };
      actions.set(`${value}`, { ...action, results: [value] });
    }
    // Reducing a value at once frees its register.
    for (const reduction of reductionsOf.get(value) ?? []) {
      const action: Omit<Action, "results"> =
        reductions[reduction].op === "max"
          ? { operation: "largest", args: [value] }
          : { operation: "sumProduct", args: factorsOf(value) };
      actions.set(`reduction ${reduction}`, { ...action, results: [], reduction });
    }
  });
  return [...actions.values()];
}
