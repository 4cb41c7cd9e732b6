// Loads and stores of f16 and bf16. A store rounds once, to the nearest number, with ties to even.
#pragma once
#include "simd.h"

typedef float floats __attribute__((vector_size(WIDTH * sizeof(float))));
typedef uint32_t words __attribute__((vector_size(WIDTH * sizeof(uint32_t))));
typedef uint16_t halves __attribute__((vector_size(WIDTH * sizeof(uint16_t))));
typedef uint16_t loose_halves __attribute__((vector_size(WIDTH * sizeof(uint16_t)), aligned(sizeof(uint16_t)), may_alias));

#define F32_SIGN 0x80000000u
#define F32_INFINITY 0x7f800000u

INLINE words load_words(const uint16_t *address) { return __builtin_convertvector(*(const loose_halves *)address, words); }
INLINE void store_words(uint16_t *address, words value) { *(loose_halves *)address = __builtin_convertvector(value, halves); }
INLINE words choose_words(words condition, words a, words b) { return (condition & a) | (~condition & b); }

// An f32 that rounds to 16 bits as x does. An f64 is cut to 12 bits of fraction, the last of which is set if any was lost.
INLINE floats before_rounding(vec x) {
#if ENTRY_BYTES == 8
  const uint64_t lost = ((uint64_t)1 << 40) - 1;
  x = (vec)(((bits)x | (((bits)x & lost) + lost)) & ~lost);
#endif
  return __builtin_convertvector(x, floats);
}

INLINE vec load_bf16(const uint16_t *address) { return __builtin_convertvector((floats)(load_words(address) << 16), vec); }

INLINE void store_bf16(uint16_t *address, vec x) {
  words all = (words)before_rounding(x), upper = all >> 16;
  words is_nan = (words)((all & ~F32_SIGN) > F32_INFINITY);
  store_words(address, choose_words(is_nan, upper | 0x40, (all + 0x7fff + (upper & 1)) >> 16));
}

#if VECTOR_BYTES > 16

INLINE vec load_f16(const uint16_t *address) {
#if WIDTH == 16
  floats value = (floats)_mm512_cvtph_ps(_mm256_loadu_si256((const void *)address));
#elif WIDTH == 8
  floats value = (floats)_mm256_cvtph_ps(_mm_loadu_si128((const void *)address));
#else
  floats value = (floats)_mm_cvtph_ps(_mm_loadl_epi64((const void *)address));
#endif
  return __builtin_convertvector(value, vec);
}

INLINE void store_f16(uint16_t *address, vec x) {
#if WIDTH == 16
  _mm256_storeu_si256((void *)address, _mm512_cvtps_ph((__m512)before_rounding(x), _MM_FROUND_TO_NEAREST_INT));
#elif WIDTH == 8
  _mm_storeu_si128((void *)address, _mm256_cvtps_ph((__m256)before_rounding(x), _MM_FROUND_TO_NEAREST_INT));
#else
  _mm_storel_epi64((void *)address, _mm_cvtps_ph((__m128)before_rounding(x), _MM_FROUND_TO_NEAREST_INT));
#endif
}

#else

// The bits of 2ᵉ in f32. Those of an f16 lie 13 places lower, and its exponent has the bias 15.
#define POWER(e) ((uint32_t)(127 + (e)) << 23)

INLINE vec load_f16(const uint16_t *address) {
  words code = load_words(address), size = ((code & 0x7fff) << 13) + POWER(-15);
  // A subnormal number has been given a leading 1 at 2⁻¹⁵, which is taken off again.
  size = choose_words((words)(size < POWER(-14)), (words)((floats)size * 2.0f - 0x1p-14f), size);
  size |= (words)(size >= POWER(16)) & F32_INFINITY;
  return __builtin_convertvector((floats)(size | (code & 0x8000) << 16), vec);
}

INLINE void store_f16(uint16_t *address, vec x) {
  words all = (words)before_rounding(x), size = all & ~F32_SIGN;
  words normal = (size - POWER(-15) + 0xfff + (size >> 13 & 1)) >> 13;
  // The last bit of ½ is worth 2⁻²⁴, the spacing of subnormal numbers, so the sum rounds and counts the spacings.
  words subnormal = (words)((floats)size + 0.5f) - POWER(-1);
  words special = 0x7c00 | ((words)(size > F32_INFINITY) & 0x200);
  words finite = choose_words((words)(size < POWER(-14)), subnormal, normal);
  store_words(address, choose_words((words)(size < POWER(16)), finite, special) | (all & F32_SIGN) >> 16);
}

#endif
