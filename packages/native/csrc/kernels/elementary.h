// Elementary functions of vectors, good to a few units in the last place: a range reduction, then a Taylor series.
#pragma once
#include "simd.h"

#define FRACTION_BITS BY_PRECISION(52, 23)
#define EXPONENT_BIAS BY_PRECISION(1023, 127)
#define PI ((real)3.14159265358979323846)

// Adding this rounds a small number to a whole one, which then stands in the low bits.
#define ROUNDER splat(BY_PRECISION(0x1.8p52, 0x1.8p23f))

// The leading parts have few enough bits that their products with the quotient are exact.
#define LN2_HIGH BY_PRECISION(0x1.62e42feep-1, 0x1.62e4p-1f)
#define LN2_LOW BY_PRECISION(0x1.a39ef35793c76p-33, 0x1.7f7d1cp-20f)
#if ENTRY_BYTES == 8
static const real HALF_PI_PARTS[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
#define LARGEST_REDUCED_ANGLE 1.6e6
#else
static const real HALF_PI_PARTS[] = {0x1.92p0f, 0x1.fb4p-12f, 0x1.444p-24f, 0x1.68c234p-39f};
#define LARGEST_REDUCED_ANGLE 1.2e4f
#endif

static const double INVERSE_FACTORIALS[] = {
    1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800,
    1. / 479001600, 1. / 6227020800, 1. / 87178291200, 1. / 1307674368000, 1. / 20922789888000, 1. / 355687428096000};

// Σ xʲ/(first + j·step)! for j below `terms`.
INLINE vec factorial_series(vec x, int first, int step, int terms) {
  vec sum = splat((real)INVERSE_FACTORIALS[first + (terms - 1) * step]);
  UNROLLED for (int j = terms - 2; j >= 0; j--) sum = sum * x + (real)INVERSE_FACTORIALS[first + j * step];
  return sum;
}

// Σ xʲ/(2j + 3) for j below `terms`.
INLINE vec odd_series(vec x, int terms) {
  vec sum = splat((real)1 / (real)(2 * terms + 1));
  UNROLLED for (int j = terms - 2; j >= 0; j--) sum = sum * x + (real)1 / (real)(2 * j + 3);
  return sum;
}

INLINE vec power_of_two(mask exponent) { return (vec)(((bits)exponent + EXPONENT_BIAS) << FRACTION_BITS); }

INLINE vec round_down(vec x) {
  vec limit = splat(BY_PRECISION(0x1p52, 0x1p23f));
  vec nearest = flip_sign((magnitude(x) + limit) - limit, sign_of(x));
  return choose(magnitude(x) < limit, choose(nearest > x, nearest - 1, nearest), x);
}

INLINE vec exponential(vec x) {
  vec limit = splat(BY_PRECISION(760, 110));
  x = choose(x > limit, limit, choose(x < -limit, -limit, x));
  vec shifted = x * (real)1.44269504088896340736 + ROUNDER, k = shifted - ROUNDER;
  vec series = factorial_series((x - k * LN2_HIGH) - k * LN2_LOW, 0, 1, BY_PRECISION(14, 8));
  // 2ᵏ comes in two factors, so that the result overflows and underflows where it should.
  bits exponent = (bits)shifted - (bits)ROUNDER;
  mask half = (mask)exponent >> 1;
  return series * power_of_two(half) * power_of_two((mask)(exponent - (bits)half));
}

// x = 2ᵏ m with m within a factor √2 of 1, and log m = 2 artanh((m − 1)/(m + 1)).
INLINE vec logarithm(vec x) {
  bits exponent = (bits)((mask)((bits)x - (bits)splat((real)0.70710678118654752440)) >> FRACTION_BITS);
  vec m = (vec)((bits)x - (exponent << FRACTION_BITS)), k = (vec)(exponent + (bits)ROUNDER) - ROUNDER;
  vec s = (m - 1) / (m + 1), square = s * s;
  vec result = k * LN2_HIGH + (2 * s + (2 * s * square * odd_series(square, BY_PRECISION(10, 4)) + k * LN2_LOW));
  result = choose(x < BY_PRECISION(DBL_MIN, FLT_MIN), splat(-INFINITY), result);
  return choose(x < 0, splat(NAN), choose(x < INFINITY, result, x));
}

typedef struct {
  vec sine, cosine;
} Rotation;

static __attribute__((noinline)) Rotation rotation_of_large(vec x) {
  Rotation result;
  for (int i = 0; i < WIDTH; i++) {
    result.sine[i] = (real)sin(x[i]);
    result.cosine[i] = (real)cos(x[i]);
  }
  return result;
}

INLINE Rotation rotation(vec x) {
  vec shifted = x * (2 / PI) + ROUNDER, k = shifted - ROUNDER, r = x;
  UNROLLED for (size_t j = 0; j < sizeof HALF_PI_PARTS / sizeof(real); j++) r -= k * HALF_PI_PARTS[j];
  vec z = -r * r;
  vec sine = r + r * z * factorial_series(z, 3, 2, BY_PRECISION(8, 4));
  vec cosine = factorial_series(z, 0, 2, BY_PRECISION(9, 6));
  bits quadrant = (bits)shifted;
  mask swapped = (quadrant & 1) != 0;
  Rotation result = {flip_sign(choose(swapped, cosine, sine), (quadrant & 2) << (8 * ENTRY_BYTES - 2)),
                     flip_sign(choose(swapped, sine, cosine), ((quadrant + 1) & 2) << (8 * ENTRY_BYTES - 2))};
  // Each lane's result must not depend on its neighbours, which may be padding.
  mask large = magnitude(x) > LARGEST_REDUCED_ANGLE;
  if (__builtin_expect(!any(large), 1)) return result;
  Rotation exact = rotation_of_large(x);
  return (Rotation){choose(large, exact.sine, result.sine), choose(large, exact.cosine, result.cosine)};
}

// Reduced to an octant, and then by atan t = π/4 + atan((t − 1)/(t + 1)) to |t| ≤ tan(π/8).
INLINE vec arctangent(vec y, vec x) {
  vec across = magnitude(x), up = magnitude(y), low = minimum(across, up), high = maximum(across, up);
  vec t = choose(high == 0, splat(0), choose(low == high, splat(1), low / high));
  mask far = t > (real)0.41421356237309504880;
  t = choose(far, (t - 1) / (t + 1), t);
  vec z = -t * t, angle = t + t * z * odd_series(z, BY_PRECISION(20, 8));
  angle = choose(far, PI / 4 + angle, angle);
  angle = choose(up > across, PI / 2 - angle, angle);
  return flip_sign(choose((mask)x < 0, PI - angle, angle), sign_of(y));
}
