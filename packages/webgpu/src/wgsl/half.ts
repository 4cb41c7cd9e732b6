import type { HalfFormat } from "@sem/core";
import type { Shader } from "./shader.js";

/** The names of the functions that convert from and to the bits of each format. */
export const CONVERSIONS: Readonly<Record<HalfFormat, { readonly load: string; readonly store: string }>> = {
  f16: { load: "fromF16", store: "toF16" },
  bf16: { load: "fromBf16", store: "toBf16" },
};

/**
 * pack2x16float may round either way, and is undefined beyond the largest number, so this works on the bits. Those of an
 * f16 lie 13 places below those of an f32, and its exponent has the bias 15.
 */
export const HALF_FUNCTIONS: string = `
const REBIAS = 112u << 23u;
const LEAST_NORMAL_F16 = 113u << 23u;
const BEYOND_F16 = 143u << 23u;
fn fromF16(code: u32) -> f32 {
  let size = code & 0x7fffu;
  let normal = ((size << 13u) + REBIAS) | select(0u, INFINITY, size >= 0x7c00u);
  return fromBits(select(normal, bitcast<u32>(f32(size) * 0x1p-24f), size < 0x400u) | ((code & 0x8000u) << 16u));
}
fn toF16(x: f32) -> u32 {
  let size = magnitudeBits(x);
  let normal = (size - REBIAS + 0xfffu + ((size >> 13u) & 1u)) >> 13u;
  let subnormal = u32(round(bitcast<f32>(min(size, LEAST_NORMAL_F16)) * 0x1p24f));
  let finite = select(normal, subnormal, size < LEAST_NORMAL_F16);
  return select(select(0x7c00u, 0x7e00u, isNan(x)), finite, size < BEYOND_F16) | select(0u, 0x8000u, isNegative(x));
}
fn fromBf16(code: u32) -> f32 { return fromBits(code << 16u); }
fn toBf16(x: f32) -> u32 {
  let bits = bitcast<u32>(x);
  return select((bits + 0x7fffu + ((bits >> 16u) & 1u)) >> 16u, 0x7fc0u, isNan(x));
}`;

/** Sets one 16-bit entry, which a copy cannot do: copies move whole words. */
export const PATCH_SHADER: Shader = {
  name: "patch",
  threads: 1,
  words: ["entry", "code"],
  scalars: 0,
  bindings: [{ name: "pairs", type: "u32", writes: true }],
  declarations: "",
  body: `let pair = given.entry / 2u;
pairs[pair] = insertBits(pairs[pair], given.code, 16u * (given.entry % 2u), 16u);`,
};
