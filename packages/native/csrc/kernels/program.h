// The interpreter of pointwise programs. Each instruction runs over a block that stays in the first-level cache.
#pragma once
#include "elementary.h"
#include "half.h"
#include "prefetch.h"

// The vectors that a loop takes at once. PADDING is a multiple of BUNCH·WIDTH.
#define BUNCH 4

typedef float loose_floats __attribute__((vector_size(WIDTH * sizeof(float)), aligned(sizeof(float)), may_alias));
// A reduction's running totals, one to a lane. They are f64 in either precision.
typedef double totals __attribute__((vector_size(WIDTH * sizeof(double)), aligned(ALIGNMENT), may_alias));

INLINE vec next(Cursor *cursor) {
  vec value = load(cursor->address);
  cursor->address += cursor->step;
  return value;
}

INLINE totals *totals_of(const Program *program, char *scratch, size_t reduction) {
  return (totals *)(scratch + program->totals_place + reduction * TOTAL_BYTES);
}

// The lanes that hold one of the `left` entries that remain.
INLINE mask within(size_t left) {
  mask index;
  UNROLLED for (int i = 0; i < WIDTH; i++) index[i] = i;
  return index < (whole)smaller(left, WIDTH);
}

INLINE void add_products(totals *total, Cursor a, Cursor b, Cursor c, size_t count) {
  vec sums[BUNCH] = {0};
  size_t i = 0;
  for (; i + BUNCH * WIDTH <= count; i += BUNCH * WIDTH) {
    UNROLLED for (int k = 0; k < BUNCH; k++) sums[k] += next(&a) * next(&b) * next(&c);
  }
  for (; i < count; i += WIDTH) sums[0] += choose(within(count - i), next(&a) * next(&b) * next(&c), splat(0));
  *total += __builtin_convertvector((sums[0] + sums[1]) + (sums[2] + sums[3]), totals);
}

INLINE void keep_largest(totals *total, Cursor a, size_t count) {
  vec largest[BUNCH];
  UNROLLED for (int k = 0; k < BUNCH; k++) largest[k] = __builtin_convertvector(*total, vec);
  size_t i = 0;
  for (; i + BUNCH * WIDTH <= count; i += BUNCH * WIDTH) {
    UNROLLED for (int k = 0; k < BUNCH; k++) largest[k] = maximum(largest[k], next(&a));
  }
  for (; i < count; i += WIDTH) largest[0] = maximum(largest[0], choose(within(count - i), next(&a), largest[0]));
  *total = __builtin_convertvector(maximum(maximum(largest[0], largest[1]), maximum(largest[2], largest[3])), totals);
}

// Runs the statement for each vector of the block, with its arguments in a, b and c.
#define LOOP(...)                                                                    \
  for (size_t first = 0; first < count; first += BUNCH * WIDTH) {                    \
    UNROLLED for (size_t k = 0; k < BUNCH; k++) {                                    \
      size_t i = first + k * WIDTH;                                                  \
      __attribute__((unused)) vec a = next(&from_a), b = next(&from_b), c = next(&from_c); \
      __VA_ARGS__;                                                                   \
    }                                                                                \
  }
#define EACH(...) LOOP(__VA_ARGS__) break
#define MAP(value) EACH(store(to + i, value))
// The argument is a stream of shorter numbers, so no whole vector may be read from it.
#define WIDEN(value)                                               \
  for (size_t i = 0; i < count; i += WIDTH) store(to + i, value); \
  break

// The commonest operations get a loop for each kind of argument: with its step known, a constant stays in a register.
#define KNOWN(cursor, ...)                                      \
  if (cursor.step) {                                            \
    cursor.step = VECTOR_BYTES;                                 \
    __VA_ARGS__                                                 \
  } else {                                                      \
    vec constant = load(cursor.address);                        \
    cursor = (Cursor){(char *)&constant, 0};                    \
    __VA_ARGS__                                                 \
  }
#define FAST_2(value) KNOWN(from_a, KNOWN(from_b, LOOP(store(to + i, value)))) break
#define FAST_3(value) KNOWN(from_a, KNOWN(from_b, KNOWN(from_c, LOOP(store(to + i, value))))) break

INLINE void execute(const Program *program, Instruction instruction, size_t count, char *scratch) {
  const Cursor *cursors = (const Cursor *)scratch;
  Cursor from_a = cursors[instruction.a], from_b = cursors[instruction.b], from_c = cursors[instruction.c];
  real *to = instruction.op < OP_SUM_PRODUCT ? (real *)cursors[instruction.to].address : NULL;
  vec zero = splat(0), one = splat(1);
  switch ((Opcode)instruction.op) {
    case OP_ADD: FAST_2(a + b);
    case OP_SUB: FAST_2(a - b);
    case OP_MUL: FAST_2(a * b);
    case OP_DIV: MAP(a / b);
    case OP_NEG: MAP(-a);
    case OP_ABS: MAP(magnitude(a));
    case OP_SQRT: MAP(square_root(a));
    case OP_FLOOR: MAP(round_down(a));
    case OP_MIN: MAP(minimum(a, b));
    case OP_MAX: MAP(maximum(a, b));
    case OP_LESS: MAP(choose(a < b, one, zero));
    case OP_FINITE: MAP(choose(magnitude(a) < INFINITY, one, zero));
    case OP_SELECT: MAP(choose(a != 0, b, c));
    case OP_EXP: MAP(exponential(a));
    case OP_LOG: MAP(logarithm(a));
    case OP_ATAN2: MAP(arctangent(a, b));
    case OP_MUL_ADD: FAST_3(a * b + c);
    case OP_MUL_SUB: FAST_3(a * b - c);
    case OP_SUB_MUL: FAST_3(c - a * b);
    case OP_COPY: MAP(a);
    case OP_SINCOS: {
      real *cosines = (real *)from_c.address;
      EACH(Rotation both = rotation(a); store(to + i, both.sine); store(cosines + i, both.cosine));
    }
    case OP_NARROW: EACH(*(loose_floats *)((float *)to + i) = __builtin_convertvector(a, loose_floats));
    case OP_NARROW_F16: EACH(store_f16((uint16_t *)to + i, a));
    case OP_NARROW_BF16: EACH(store_bf16((uint16_t *)to + i, a));
    case OP_WIDEN: WIDEN(__builtin_convertvector(*(const loose_floats *)((const float *)from_a.address + i), vec));
    case OP_WIDEN_F16: WIDEN(load_f16((const uint16_t *)from_a.address + i));
    case OP_WIDEN_BF16: WIDEN(load_bf16((const uint16_t *)from_a.address + i));
    case OP_SUM_PRODUCT:
      KNOWN(from_a, KNOWN(from_b, KNOWN(from_c, add_products(totals_of(program, scratch, instruction.to), from_a, from_b, from_c, count);)))
      break;
    case OP_LARGEST: keep_largest(totals_of(program, scratch, instruction.to), from_a, count); break;
    case OP_COUNT: break;
  }
}

// Each run of equal values overshoots, and the next run writes over that.
INLINE Cursor spread(const Operand *operand, const real *table, size_t start, size_t count, real *block) {
  size_t index = start / operand->stride % operand->period, end = operand->stride - start % operand->stride;
  store(block, splat(table[index]));
  if (end >= count) return (Cursor){(char *)block, 0};
  for (size_t i = 0; i < count; i = end, end += operand->stride) {
    vec value = splat(table[index]);
    for (size_t stop = smaller(end, count); i < stop; i += WIDTH) store(block + i, value);
    if (++index == operand->period) index = 0;
  }
  return (Cursor){(char *)block, VECTOR_BYTES};
}

// Rows overshoot in the same way.
INLINE Cursor repeat_rows(const Operand *operand, const real *table, size_t start, size_t count, real *block) {
  for (size_t i = 0, column = start % operand->run; i < count; i += operand->run - column, column = 0) {
    const real *row = table + (start + i) / operand->stride % operand->period * operand->run + column;
    for (size_t j = 0, stop = smaller(operand->run - column, count - i); j < stop; j += WIDTH) store(block + i + j, load(row + j));
  }
  return (Cursor){(char *)block, VECTOR_BYTES};
}

static void start_program(const Program *program, const double *scalars, char *scratch) {
  for (size_t k = 0; k < program->operand_count; k++) {
    const Operand *operand = &program->operands[k];
    bool constant = operand->kind == OPERAND_SCALAR;
    ((Cursor *)scratch)[k] = (Cursor){scratch + operand->place, constant ? 0 : VECTOR_BYTES};
    if (constant) store(scratch + operand->place, splat((real)scalars[operand->source]));
  }
}

// The entries from `start`, a multiple of the block, to `end`.
static void run_program(const Program *program, char *const *arrays, size_t start, size_t end, char *scratch, const Streams *streams) {
  Cursor *cursors = (Cursor *)scratch;
  for (; start < end; start += program->block) {
    size_t count = smaller(program->block, end - start);
    for (size_t k = 0; k < program->operand_count; k++) {
      const Operand *operand = &program->operands[k];
      if (operand->kind < OPERAND_STREAM) continue;
      char *array = arrays[operand->source] + operand->offset * operand->entry_bytes;
      if (operand->kind == OPERAND_SPREAD) {
        cursors[k] = spread(operand, (const real *)array, start, count, (real *)(scratch + operand->place));
      } else if (operand->kind == OPERAND_ROWS) {
        cursors[k] = repeat_rows(operand, (const real *)array, start, count, (real *)(scratch + operand->place));
      } else cursors[k].address = array + (operand->period ? start % operand->period : start) * operand->entry_bytes;
    }
    // Each instruction fetches its share of the next block.
    for (size_t k = 0, fetched = 0; k < program->instruction_count; k++) {
      for (; streams && fetched * program->instruction_count < (k + 1) * count; fetched += ALIGNMENT / ENTRY_BYTES) {
        prefetch_streams(streams, start + fetched);
      }
      execute(program, program->instructions[k], count, scratch);
    }
  }
}

static void run_sweep(const Sweep *sweep, const Arguments *arguments, size_t first_task, size_t end_task, char *scratch) {
  const Program *program = &sweep->program;
  start_program(program, arguments->scalars, scratch);
  Streams streams;
  plan_streams(&streams, sweep, arguments->arrays);
  for (size_t task = first_task; task < end_task; task++) {
    for (size_t k = 0; k < program->reduction_count; k++) {
      *totals_of(program, scratch, k) = (program->is_largest[k] ? -(double)INFINITY : 0) - (totals){0};
    }
    run_program(program, arguments->arrays, task * sweep->chunk, smaller((task + 1) * sweep->chunk, sweep->size), scratch, streams.count ? &streams : NULL);
    for (size_t k = 0; k < program->reduction_count; k++) {
      const double *lanes = (const double *)totals_of(program, scratch, k);
      sweep->partials[task * program->reduction_count + k] = combine_reduction(lanes, WIDTH, 1, program->is_largest[k]);
    }
  }
}
