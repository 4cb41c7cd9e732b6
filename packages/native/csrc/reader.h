// Reads a plan's description from JavaScript, trusting none of it. After the first fault every word reads as its least
// allowed value and every list as empty, so callers check `failed` once, at the end.
#pragma once
#include "plan.h"

// Counts and their products stay below this, so that sums of a few of them cannot overflow.
#define COUNT_LIMIT (SIZE_MAX >> 16)

typedef struct {
  const double *next, *end;
  bool failed;
  Plan *plan;
} Reader;

static inline void require(Reader *reader, bool condition) {
  if (!condition) reader->failed = true;
}

static inline size_t read_between(Reader *reader, size_t least, size_t most) {
  require(reader, reader->next < reader->end);
  if (reader->failed) return least;
  double word = *reader->next++;
  require(reader, word >= (double)least && word <= (double)smaller(most, COUNT_LIMIT));
  return reader->failed ? least : (size_t)word;
}

static inline size_t read_count(Reader *reader) { return read_between(reader, 0, COUNT_LIMIT); }
static inline size_t read_length(Reader *reader) { return read_between(reader, 1, COUNT_LIMIT); }
static inline bool read_flag(Reader *reader) { return read_between(reader, 0, 1); }

static inline size_t read_index(Reader *reader, size_t count) {
  require(reader, count > 0);
  return read_between(reader, 0, count - 1);
}

static inline size_t times(Reader *reader, size_t a, size_t b) {
  require(reader, b == 0 || a <= COUNT_LIMIT / b);
  return reader->failed ? 1 : a * b;
}

// Zeroed, aligned memory that lives as long as the plan; NULL once the reader has failed.
void *plan_memory(Reader *reader, size_t count, size_t item_bytes);

// Reads the length of a list, and allocates the list. Each item takes at least one word.
static inline void *read_list(Reader *reader, size_t *count, size_t item_bytes) {
  *count = read_between(reader, 0, smaller((size_t)(reader->end - reader->next), UINT32_MAX));
  void *items = plan_memory(reader, *count, item_bytes);
  if (!items) *count = 0;
  return items;
}

// A program that is run on `size` entries of arrays with the given extents.
void read_program(Reader *reader, Program *program, size_t size, const Extent *extents, size_t array_count);
void read_pass(Reader *reader, Step *step);
