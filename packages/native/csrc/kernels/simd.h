// Vectors of the widest kind that the compiler's flags allow, in the precision of ENTRY_BYTES.
#pragma once
#include <float.h>
#include <math.h>
#include <string.h>

#include "../plan.h"

// A product keeps BLOCK_ROWS × ROW_VECTORS sums in registers, beside one row of the tile and one entry of the matrix.
#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#define BLOCK_ROWS 8
#define ROW_VECTORS 3
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#define BLOCK_ROWS 4
#define ROW_VECTORS 3
#elif defined(__aarch64__)
#define VECTOR_BYTES 16
#define BLOCK_ROWS 4
#define ROW_VECTORS 4
#else
#define VECTOR_BYTES 16
#define BLOCK_ROWS 4
#define ROW_VECTORS 2
#endif

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#if ENTRY_BYTES == 8
typedef double real;
typedef int64_t whole;
typedef uint64_t unsigned_whole;
#define BY_PRECISION(f64, f32) f64
#else
typedef float real;
typedef int32_t whole;
typedef uint32_t unsigned_whole;
#define BY_PRECISION(f64, f32) f32
#endif

#define WIDTH (VECTOR_BYTES / ENTRY_BYTES)
#define LANES (ROW_VECTORS * WIDTH)
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

typedef real vec __attribute__((vector_size(VECTOR_BYTES)));
typedef whole mask __attribute__((vector_size(VECTOR_BYTES)));
typedef unsigned_whole bits __attribute__((vector_size(VECTOR_BYTES)));
typedef real loose_vec __attribute__((vector_size(VECTOR_BYTES), aligned(ENTRY_BYTES), may_alias));

INLINE vec load(const void *address) { return *(const loose_vec *)address; }
INLINE void store(void *address, vec value) { *(loose_vec *)address = value; }
// x − 0 is x for every x, −0 included.
INLINE vec splat(real value) { return value - (vec){0}; }
INLINE vec choose(mask condition, vec a, vec b) { return (vec)((condition & (mask)a) | (~condition & (mask)b)); }
INLINE bits sign_of(vec x) { return (bits)x & (bits)splat(-(real)0); }
INLINE vec flip_sign(vec x, bits sign) { return (vec)((bits)x ^ sign); }
INLINE vec magnitude(vec x) { return flip_sign(x, sign_of(x)); }
// These two pass a NaN on.
INLINE vec minimum(vec a, vec b) { return choose((a < b) | (a != a), a, b); }
INLINE vec maximum(vec a, vec b) { return choose((a > b) | (a != a), a, b); }

INLINE bool any(mask condition) {
#if VECTOR_BYTES == 64
  return _mm512_test_epi32_mask((__m512i)condition, (__m512i)condition);
#elif VECTOR_BYTES == 32
  return _mm256_movemask_epi8((__m256i)condition);
#else
  whole found = 0;
  UNROLLED for (int i = 0; i < WIDTH; i++) found |= condition[i];
  return found;
#endif
}

INLINE vec square_root(vec x) {
#if VECTOR_BYTES == 64
  return BY_PRECISION(_mm512_sqrt_pd, _mm512_sqrt_ps)(x);
#elif VECTOR_BYTES == 32
  return BY_PRECISION(_mm256_sqrt_pd, _mm256_sqrt_ps)(x);
#else
  UNROLLED for (int i = 0; i < WIDTH; i++) x[i] = BY_PRECISION(sqrt, sqrtf)(x[i]);
  return x;
#endif
}

// The entries of two vectors in turn, from entry k of each on.
#define ZIP_2(k) k, k + WIDTH
#define ZIP_4(k) ZIP_2(k), ZIP_2(k + 1)
#define ZIP_8(k) ZIP_4(k), ZIP_4(k + 2)
#define ZIP_16(k) ZIP_8(k), ZIP_8(k + 4)
#if WIDTH == 2
#define ZIP_ORDER ZIP_2
#elif WIDTH == 4
#define ZIP_ORDER ZIP_4
#elif WIDTH == 8
#define ZIP_ORDER ZIP_8
#else
#define ZIP_ORDER ZIP_16
#endif
#if defined(__clang__)
#define ZIP(a, b, k) __builtin_shufflevector(a, b, ZIP_ORDER(k))
#else
#define ZIP(a, b, k) __builtin_shuffle(a, b, (mask){ZIP_ORDER(k)})
#endif

// Transposes a WIDTH × WIDTH square by log₂ WIDTH perfect shuffles.
INLINE void transpose(real *to, size_t to_stride, const real *from, size_t from_stride) {
  vec rows[WIDTH], zipped[WIDTH];
  UNROLLED for (int i = 0; i < WIDTH; i++) rows[i] = load(from + i * from_stride);
  UNROLLED for (int round = 0; round < (WIDTH > 2) + (WIDTH > 4) + (WIDTH > 8) + 1; round++) {
    UNROLLED for (int i = 0; i < WIDTH / 2; i++) {
      zipped[2 * i] = ZIP(rows[i], rows[i + WIDTH / 2], 0);
      zipped[2 * i + 1] = ZIP(rows[i], rows[i + WIDTH / 2], WIDTH / 2);
    }
    UNROLLED for (int i = 0; i < WIDTH; i++) rows[i] = zipped[i];
  }
  UNROLLED for (int i = 0; i < WIDTH; i++) store(to + i * to_stride, rows[i]);
}

#if VECTOR_BYTES == 64
#define LOAD_SOME BY_PRECISION(_mm512_maskz_loadu_pd, _mm512_maskz_loadu_ps)
#define STORE_SOME BY_PRECISION(_mm512_mask_storeu_pd, _mm512_mask_storeu_ps)
#endif
