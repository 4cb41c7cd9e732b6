// The product of a packed matrix and a tile.
#pragma once
#include "prefetch.h"

// All of `from` is read before `to` is written, so a block may work in place. `stride` leads from row to row.
typedef void BlockKernel(const real *values, size_t depth, const real *from, real *to, const real *start, size_t stride);

INLINE void multiply_panel(int rows, const real *values, size_t depth, const real *from, real *to, const real *start, size_t stride) {
  vec sums[BLOCK_ROWS][ROW_VECTORS];
  UNROLLED for (int r = 0; r < rows; r++) {
    UNROLLED for (int v = 0; v < ROW_VECTORS; v++) sums[r][v] = start ? load(start + r * stride + v * WIDTH) : splat(0);
  }
  for (size_t k = 0; k < depth; k++, values += BLOCK_ROWS, from += stride) {
    vec row[ROW_VECTORS];
    UNROLLED for (int v = 0; v < ROW_VECTORS; v++) row[v] = load(from + v * WIDTH);
    UNROLLED for (int r = 0; r < rows; r++) {
      UNROLLED for (int v = 0; v < ROW_VECTORS; v++) sums[r][v] += values[r] * row[v];
    }
  }
  UNROLLED for (int r = 0; r < rows; r++) {
    UNROLLED for (int v = 0; v < ROW_VECTORS; v++) store(to + r * stride + v * WIDTH, sums[r][v]);
  }
}

#define PANEL_KERNEL(rows)                                                                                                 \
  static void multiply_##rows(const real *values, size_t depth, const real *from, real *to, const real *start, size_t stride) { \
    multiply_panel(rows, values, depth, from, to, start, stride);                                                          \
  }
PANEL_KERNEL(1) PANEL_KERNEL(2) PANEL_KERNEL(3) PANEL_KERNEL(4)
#if BLOCK_ROWS == 8
PANEL_KERNEL(5) PANEL_KERNEL(6) PANEL_KERNEL(7) PANEL_KERNEL(8)
#endif

static BlockKernel *const PANEL_KERNELS[BLOCK_ROWS] = {
    multiply_1, multiply_2, multiply_3, multiply_4,
#if BLOCK_ROWS == 8
    multiply_5, multiply_6, multiply_7, multiply_8,
#endif
};

// For a tile of one lane, the vector runs down the block's rows.
typedef real column __attribute__((vector_size(BLOCK_ROWS * ENTRY_BYTES), aligned(ENTRY_BYTES), may_alias));

static void multiply_line(size_t rows, const real *values, size_t depth, const real *from, real *to, const real *start, size_t stride) {
  const column *columns = (const column *)values;
  column sums[4] = {0};
  size_t k = 0;
  for (; k + 4 <= depth; k += 4) {
    UNROLLED for (size_t j = 0; j < 4; j++) sums[j] += columns[k + j] * from[(k + j) * stride];
  }
  for (; k < depth; k++) sums[0] += columns[k] * from[k * stride];
  column sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  for (size_t r = 0; r < rows; r++) to[r * stride] = start ? start[r * stride] + sum[r] : sum[r];
}

static void multiply_tile(const Pass *pass, const Stage *stage, char *const *regions, const real *values, size_t panels, Prefetcher *prefetcher) {
  size_t lanes = pass->lanes, stride = stage->inner * lanes;
  for (size_t first = 0; first < stage->block_count; first += stage->run) {
    const Block *end = stage->blocks + smaller(first + stage->run, stage->block_count);
    for (size_t outer = 0; outer < panels * stage->outer; outer++) {
      for (size_t i = 0; i < stride; i += lanes) {
        for (const Block *block = stage->blocks + first; block < end; block++) {
          const real *from = (const real *)regions[block->from] + (outer * stage->length + block->first_column) * stride + i;
          size_t place = (outer * stage->new_length + block->first_row) * stride + i;
          real *to = (real *)regions[block->to] + place;
          const real *start = block->has_start ? (const real *)regions[block->start] + place : NULL;
          prefetch_some(prefetcher);
          if (lanes == 1) multiply_line(block->rows, values + block->values, block->depth, from, to, start, stride);
          else PANEL_KERNELS[block->rows - 1](values + block->values, block->depth, from, to, start, stride);
        }
      }
    }
  }
}
