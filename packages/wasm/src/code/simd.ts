import { PRECISIONS, type Precision } from "@sem/core";
import { type Code, unsigned } from "./encoder.js";

export const VECTOR_BYTES: number = 16;

/** Where an engine's relaxed multiply-add takes the addend. Drafts of the standard had it first. */
export type Fusion = "addend-last" | "addend-first" | "none";

type Operation = (...operands: Code[]) => Code;

function operation(opcode: number): Operation {
  return (...operands) => [operands, 0xfd, unsigned(opcode)];
}

function loader(opcode: number): (address: Code, offset?: number) => Code {
  return (address, offset = 0) => [address, 0xfd, opcode, 0, unsigned(offset)];
}

function literal(values: Float64Array | BigUint64Array): Code {
  return [0xfd, 0x0c, [...new Uint8Array(values.buffer)]];
}

/** Operations on 128 bits, whatever they stand for. */
export const v128 = {
  zero: literal(new Float64Array(2)),
  load: loader(0x00),
  store: (address: Code, offset: number, value: Code): Code => [address, value, 0xfd, 0x0b, 0, unsigned(offset)],
  and: operation(0x4e),
  andNot: operation(0x4f),
  or: operation(0x50),
  xor: operation(0x51),
  any: operation(0x53),
  /** The bits of `a` where `mask` has ones, and those of `b` elsewhere. */
  choose: (mask: Code, a: Code, b: Code): Code => operation(0x52)(a, b, mask),
} as const;

/** Operations on two 64-bit integers. */
export const i64x2 = {
  constant: (low: bigint, high: bigint = low): Code => literal(BigUint64Array.of(low, high)),
  shiftLeft: operation(0xcb),
  shiftRight: operation(0xcd),
  add: operation(0xce),
  sub: operation(0xd1),
} as const;

/** Moves of single 16-bit lanes. */
export const i16x8 = {
  loadLane: (address: Code, vector: Code, lane: number): Code => [address, vector, 0xfd, 0x55, 0, 0, lane],
  storeLane: (address: Code, offset: number, vector: Code, lane: number): Code => [
    address,
    vector,
    0xfd,
    0x59,
    0,
    unsigned(offset),
    lane,
  ],
} as const;

/** Operations on two f64 numbers. Comparisons give masks. */
export const f64x2 = {
  constant: (value: number): Code => literal(Float64Array.of(value, value)),
  splat: operation(0x14),
  lane: (vector: Code, lane: number): Code => [vector, 0xfd, 0x21, lane],
  withLane: (vector: Code, lane: number, value: Code): Code => [vector, value, 0xfd, 0x22, lane],
  equal: operation(0x47),
  differ: operation(0x48),
  less: operation(0x49),
  demote: operation(0x5e),
  promote: operation(0x5f),
  floor: operation(0x75),
  abs: operation(0xec),
  neg: operation(0xed),
  sqrt: operation(0xef),
  add: operation(0xf0),
  sub: operation(0xf1),
  mul: operation(0xf2),
  div: operation(0xf3),
  min: operation(0xf4),
  max: operation(0xf5),
  /** b < a ? b : a, in one instruction. */
  atMost: operation(0xf6),
  /** a < b ? b : a, in one instruction. */
  atLeast: operation(0xf7),
} as const;

/** A vector of numbers of one precision. */
export interface Lanes {
  readonly precision: Precision;
  /** The size of one number. */
  readonly bytes: number;
  /** The numbers in a vector. */
  readonly count: number;
  readonly add: Operation;
  readonly sub: Operation;
  readonly mul: Operation;
  /** a·b + addend, rounded once where the engine can. */
  mulAdd(a: Code, b: Code, addend: Code): Code;
  /** One number, in all lanes. */
  loadSplat(address: Code, offset?: number): Code;
  /** `vector`, with one lane replaced. */
  loadLane(address: Code, vector: Code, lane: number): Code;
  storeLane(address: Code, offset: number, vector: Code, lane: number): Code;
}

const OPCODES = {
  f64: { add: 0xf0, sub: 0xf1, mul: 0xf2, mulAdd: 0x107, loadSplat: 0x0a, loadLane: 0x57, storeLane: 0x5b },
  f32: { add: 0xe4, sub: 0xe5, mul: 0xe6, mulAdd: 0x105, loadSplat: 0x09, loadLane: 0x56, storeLane: 0x5a },
} as const;

export function lanesOf(precision: Precision, fusion: Fusion = "none"): Lanes {
  const opcodes = OPCODES[precision];
  const { bytes } = PRECISIONS[precision];
  const [add, sub, mul, fused] = [opcodes.add, opcodes.sub, opcodes.mul, opcodes.mulAdd].map(operation);
  return {
    precision,
    bytes,
    count: VECTOR_BYTES / bytes,
    add,
    sub,
    mul,
    mulAdd: (a, b, addend) => {
      if (fusion === "none") return add(addend, mul(a, b));
      return fusion === "addend-last" ? fused(a, b, addend) : fused(addend, a, b);
    },
    loadSplat: loader(opcodes.loadSplat),
    loadLane: (address, vector, lane) => [address, vector, 0xfd, opcodes.loadLane, 0, 0, lane],
    storeLane: (address, offset, vector, lane) => [address, vector, 0xfd, opcodes.storeLane, 0, unsigned(offset), lane],
  };
}

export const DOUBLES: Lanes = lanesOf("f64");
const SINGLES = lanesOf("f32");

/** One number in both lanes, or two neighbours, as f64. */
export function loadWidened(precision: Precision, count: number, address: Code): Code {
  if (precision === "f64") return count === 2 ? v128.load(address) : DOUBLES.loadSplat(address);
  return f64x2.promote((count === 2 ? DOUBLES : SINGLES).loadSplat(address));
}

/** Rounds the first one or two lanes of f64 to `precision`, and stores them. */
export function storeNarrowed(precision: Precision, count: number, address: Code, value: Code): Code {
  if (precision === "f32") return (count === 2 ? DOUBLES : SINGLES).storeLane(address, 0, f64x2.demote(value), 0);
  return count === 2 ? v128.store(address, 0, value) : DOUBLES.storeLane(address, 0, value, 0);
}
