// Fetches the next tile or block into the cache, a little at a time while this one is worked on.
#pragma once
#include "simd.h"

#define MOST_STRIPS 8
#define CONTIGUOUS_ROW_BYTES 256

// `rows` pieces of memory. Addresses are integers here, since a prefetch may point past an array.
typedef struct {
  uintptr_t address;
  size_t stride, row_bytes, rows, rows_per_turn;
} Strip;

typedef struct {
  size_t count;
  Strip strips[MOST_STRIPS];
} Prefetcher;

INLINE void add_strip(Prefetcher *prefetcher, const real *first, size_t stride, size_t row_bytes, size_t rows, size_t turns) {
  if (prefetcher->count == MOST_STRIPS) return;
  prefetcher->strips[prefetcher->count++] = (Strip){(uintptr_t)first, stride, row_bytes, rows, rows / turns + 1};
}

// Plans to fetch `count` lines from `line` on.
static void plan_prefetch(Prefetcher *prefetcher, const Pass *pass, char *const *arrays, size_t line, size_t count) {
  size_t inner = pass->inner, outer = line / inner, i = line % inner, turns = pass->blocks_per_panel * pass->panels;
  for (size_t k = 0; k < pass->stage_count && turns > 0; k++) {
    const Stage *stage = &pass->stages[k];
    if (!stage->prefetched) continue;
    size_t slab = stage->length * inner;
    const real *first = (const real *)arrays[stage->array] + outer * slab;
    if (inner <= count) {
      size_t bytes = (i + count + inner - 1) / inner * slab * ENTRY_BYTES;
      add_strip(prefetcher, first, CONTIGUOUS_ROW_BYTES, CONTIGUOUS_ROW_BYTES - ALIGNMENT + 1, bytes / CONTIGUOUS_ROW_BYTES + 1, turns);
      continue;
    }
    size_t run = smaller(count, inner - i);
    add_strip(prefetcher, first + i, inner * ENTRY_BYTES, run * ENTRY_BYTES, stage->length, turns);
    if (run < count) add_strip(prefetcher, first + slab, inner * ENTRY_BYTES, (count - run) * ENTRY_BYTES, stage->length, turns);
  }
}

INLINE void prefetch_some(Prefetcher *prefetcher) {
  for (Strip *strip = prefetcher->strips; strip < prefetcher->strips + prefetcher->count; strip++) {
    size_t rows = smaller(strip->rows, strip->rows_per_turn);
    for (strip->rows -= rows; rows > 0; rows--, strip->address += strip->stride) {
      uintptr_t end = strip->address + strip->row_bytes;
      for (uintptr_t address = strip->address / ALIGNMENT * ALIGNMENT; address < end; address += ALIGNMENT) {
        __builtin_prefetch((const void *)address, 0, 2);
      }
    }
  }
}

#define MOST_STREAMS 32
#define BYTES_AHEAD 2048
// Shorter arrays are in the cache already.
#define SHORTEST_FETCHED (1 << 15)

// The arrays that a sweep goes through.
typedef struct {
  size_t count;
  struct {
    uintptr_t address;
    size_t entry_bytes;
  } arrays[MOST_STREAMS];
} Streams;

static void plan_streams(Streams *streams, const Sweep *sweep, char *const *arrays) {
  streams->count = 0;
  for (size_t k = 0; k < sweep->program.operand_count && sweep->size >= SHORTEST_FETCHED && streams->count < MOST_STREAMS; k++) {
    const Operand *operand = &sweep->program.operands[k];
    if (operand->kind != OPERAND_STREAM || operand->period) continue;
    streams->arrays[streams->count].address = (uintptr_t)arrays[operand->source] + BYTES_AHEAD;
    streams->arrays[streams->count++].entry_bytes = operand->entry_bytes;
  }
}

INLINE void prefetch_streams(const Streams *streams, size_t entry) {
  for (size_t k = 0; k < streams->count; k++) {
    __builtin_prefetch((const void *)(streams->arrays[k].address + entry * streams->arrays[k].entry_bytes), 0, 3);
  }
}
