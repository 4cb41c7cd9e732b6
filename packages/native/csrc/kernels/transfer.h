// Moves lines between an array and a tile, where each line is one lane of a panel.
#pragma once
#include "simd.h"

// Sums go to `low` and differences to `high`, which may be the sources themselves.
INLINE void butterfly_rows(real *low, real *high, const real *from_low, const real *from_high, size_t count) {
  size_t i = 0;
  for (; i + WIDTH <= count; i += WIDTH) {
    vec a = load(from_low + i), b = load(from_high + i);
    store(low + i, a + b);
    store(high + i, a - b);
  }
#if VECTOR_BYTES == 64
  if (i < count) {
    unsigned rest = (1u << (count - i)) - 1;
    vec a = LOAD_SOME(rest, from_low + i), b = LOAD_SOME(rest, from_high + i);
    STORE_SOME(low + i, rest, a + b);
    STORE_SOME(high + i, rest, a - b);
  }
#else
  for (; i < count; i++) {
    real a = from_low[i], b = from_high[i];
    low[i] = a + b;
    high[i] = a - b;
  }
#endif
}

INLINE void copy_row(real *to, const real *from, size_t count) {
  size_t i = 0;
  for (; i + WIDTH <= count; i += WIDTH) store(to + i, load(from + i));
#if VECTOR_BYTES == 64
  unsigned rest = (1u << (count - i)) - 1;
  if (rest) STORE_SOME(to + i, rest, LOAD_SOME(rest, from + i));
#else
  for (size_t k = 0; k < count % WIDTH; k++) to[i + k] = from[i + k];
#endif
}

// Copies `length` rows of `count` entries, through the butterfly if there is a mirror.
INLINE void move_rows(real *to, size_t to_stride, const real *from, size_t from_stride, size_t length, size_t count, Mirror mirror) {
  size_t low = 0, end = length;
  if (mirror.present) {
    if (mirror.fixed) copy_row(to, from, count);
    for (low = mirror.fixed; low + 1 < end; low++) {
      end--;
      butterfly_rows(to + low * to_stride, to + end * to_stride, from + low * from_stride, from + end * from_stride, count);
    }
  }
  for (; low < end; low++) copy_row(to + low * to_stride, from + low * from_stride, count);
}

// The usual counts are constants here, so that their loops unroll.
static void move_any_rows(real *to, size_t to_stride, const real *from, size_t from_stride, size_t length, size_t count, Mirror mirror) {
  if (count == LANES) move_rows(to, to_stride, from, from_stride, length, LANES, mirror);
  else if (count > 1) move_rows(to, to_stride, from, from_stride, length, count, mirror);
  else {
    for (size_t row = 0; row < length; row++) to[row * to_stride] = from[row * from_stride];
    for (size_t low = mirror.fixed, high = length - 1; mirror.present && low < high; low++, high--) {
      real a = to[low * to_stride], b = to[high * to_stride];
      to[low * to_stride] = a + b;
      to[high * to_stride] = a - b;
    }
  }
}

// Where the lines are contiguous. The last square of each side overlaps the one before.
INLINE void transpose_panel(real *panel, real *lines, size_t length, size_t count, bool gathers) {
  for (size_t next_row = 0; next_row < length; next_row += WIDTH) {
    for (size_t next_lane = 0; next_lane < count; next_lane += WIDTH) {
      size_t row = smaller(next_row, length - WIDTH), lane = smaller(next_lane, count - WIDTH);
      if (gathers) transpose(panel + row * LANES + lane, LANES, lines + lane * length + row, length);
      else transpose(lines + lane * length + row, length, panel + row * LANES + lane, LANES);
    }
  }
}

// Gathers or scatters `count` lines from `line` on, at most one panel's worth.
static void transfer_panel(const Pass *pass, const Stage *stage, real *array, real *panel, size_t line, size_t count) {
  size_t length = stage->length, inner = pass->inner, lanes = pass->lanes;
  bool gathers = stage->kind == STAGE_GATHER;
  if (inner == 1 && length >= WIDTH && count >= WIDTH) {
    if (gathers) transpose_panel(panel, array + line * length, length, count, true);
    if (stage->mirror.present) move_any_rows(panel, LANES, panel, LANES, length, LANES, stage->mirror);
    if (!gathers) transpose_panel(panel, array + line * length, length, count, false);
    return;
  }
  for (size_t lane = 0, outer = line / inner, i = line % inner; lane < count; outer++, i = 0) {
    size_t run = smaller(count - lane, inner - i);
    real *rows = array + outer * length * inner + i;
    if (gathers) move_any_rows(panel + lane, lanes, rows, inner, length, run, stage->mirror);
    else move_any_rows(rows, inner, panel + lane, lanes, length, run, stage->mirror);
    lane += run;
  }
}
