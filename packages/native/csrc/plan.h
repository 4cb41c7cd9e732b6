// A plan is a prepared operation: steps that run one after another, each split into independent tasks.
// TypeScript decides what a plan does. plan.c proves that it stays in bounds, so the kernels check nothing.
#pragma once
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Arrays are padded to a multiple of this many entries, so that pointwise loops need no tails.
#define PADDING 64
#define ALIGNMENT 64
#define MOST_REGIONS 8

static inline size_t round_up(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }
static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

// An array holds f64, f32, or numbers of 16 bits, whose format is up to the instruction that takes them.
static inline bool is_entry_size(size_t bytes) { return bytes == 8 || bytes == 4 || bytes == 2; }

// The enums of this file are mirrored in src/codes.ts.
typedef enum {
  OP_ADD, OP_SUB, OP_MUL, OP_DIV, OP_NEG, OP_ABS, OP_SQRT, OP_FLOOR, OP_MIN, OP_MAX, OP_LESS, OP_FINITE, OP_SELECT,
  OP_EXP, OP_LOG, OP_ATAN2,
  OP_SINCOS,      // to = sin a, c = cos a
  OP_MUL_ADD,     // a·b + c
  OP_MUL_SUB,     // a·b − c
  OP_SUB_MUL,     // c − a·b
  OP_COPY,
  OP_WIDEN,       // from an f32 stream
  OP_NARROW,      // to an f32 stream
  OP_WIDEN_F16, OP_NARROW_F16, OP_WIDEN_BF16, OP_NARROW_BF16, // the same, for streams of 16 bits
  OP_SUM_PRODUCT, // reduction `to` += a·b·c
  OP_LARGEST,     // reduction `to` = max(itself, a)
  OP_COUNT
} Opcode;

// The value of an operand at the flat index i.
typedef enum {
  OPERAND_SCALAR,   // scalars[source]; the number 1 follows the scalars of a run
  OPERAND_REGISTER, // a block of scratch memory
  OPERAND_STREAM,   // arrays[source][offset + i], or with a period, arrays[source][offset + i mod period]
  OPERAND_SPREAD,   // arrays[source][offset + ⌊i/stride⌋ mod period]
  OPERAND_ROWS,     // arrays[source][offset + (⌊i/stride⌋ mod period)·run + i mod run]
  OPERAND_COUNT
} OperandKind;

typedef struct {
  OperandKind kind;
  size_t source, offset, stride, period, run;
  size_t entry_bytes;
  size_t place; // where its scratch memory starts, in bytes
} Operand;

typedef struct {
  uint32_t op, to, a, b, c;
} Instruction;

// Where an operand is for the current block, and the bytes from one vector to the next: 0 for a constant.
typedef struct {
  char *address;
  size_t step;
} Cursor;

// Pointwise arithmetic, interpreted one block of entries at a time. Its scratch memory starts with the cursors.
typedef struct {
  size_t block, operand_count, instruction_count, reduction_count;
  Operand *operands;
  Instruction *instructions;
  bool *is_largest;
  size_t totals_place, scratch_bytes;
} Program;

#define TOTAL_BYTES (2 * ALIGNMENT)

// `rows` rows of a matrix over `depth` columns, packed column by column, `block_rows` entries to a column:
// to[first_row + r] = start[first_row + r] + Σ_k values[k][r]·from[first_column + k].
typedef struct {
  size_t from, to, start; // regions
  bool has_start;
  size_t first_column, depth, first_row, rows, values;
} Block;

typedef enum { STAGE_GATHER, STAGE_SCATTER, STAGE_BUTTERFLY, STAGE_PRODUCT, STAGE_SPECTRUM, STAGE_PROGRAM, STAGE_LINES, STAGE_COUNT } StageKind;

// Rows fixed + j and length − 1 − j become their sum and their difference.
typedef struct {
  bool present;
  size_t fixed;
} Mirror;

typedef struct {
  size_t length, values;
} AxisValues;

// A joint and the modes that follow it. Its values are those of the joint, those of each mode, and two packed matrices.
typedef struct {
  size_t modes, values;
} Cell;

#define JOINT_VALUES 5
#define MODE_VALUES 6
#define JOINT_ROWS 4

// One operation on a tile. A region is [panels][outer][length][inner][lanes]; only a product or a butterfly has an
// outer and an inner other than 1.
typedef struct {
  StageKind kind;
  size_t region, outer, length, inner;
  Mirror mirror;                 // gather, scatter, butterfly
  size_t array;                  // gather, scatter
  bool prefetched;               // gather, scatter
  size_t new_length;             // product
  size_t block_count, run;       // product: `run` blocks go over the whole tile before the next ones start
  Block *blocks;                 // product
  size_t row_values, axis_count; // spectrum: the value of a row, plus those of the axes that number the lines
  AxisValues *axes;              // spectrum, lines
  size_t spare, cell_count;      // lines: a region to work in
  Cell *cells;                   // lines
  Program program;               // program: its arrays are the regions
} Stage;

// A trip through memory. The arrays are [outer][length][inner]; a line is one (outer, inner) pair, and a task takes
// panels·lanes consecutive lines through all the stages.
typedef struct {
  size_t outer, inner, lanes, panels;
  size_t region_count, region_size;
  size_t stage_count;
  Stage *stages;
  size_t blocks_per_panel; // how often a block is multiplied, which paces the prefetching
} Pass;

// A program over whole arrays. A task is a chunk, whose size does not depend on the number of threads.
typedef struct {
  size_t size, chunk;
  Program program;
  double *partials; // [task][reduction]
} Sweep;

typedef struct {
  bool is_pass, parallel;
  size_t tasks, scratch_bytes;
  Pass pass;
  Sweep sweep;
} Step;

typedef struct {
  size_t entry_bytes, length;
} Extent;

// What the steps of one run work on. The plan's own memory is the last array.
typedef struct {
  char *const *arrays;
  const char *values;
  const double *scalars;
} Arguments;

// The kernels of one instruction set and one precision.
typedef struct {
  size_t entry_bytes, lanes, block_rows;
  void (*run)(const Step *step, const Arguments *arguments, size_t first_task, size_t end_task, char *scratch);
  // Does nothing but multiply-adds in registers, and returns the number of operations. Benchmarks time it for the peak.
  double (*spin)(size_t rounds);
} Kernels;

typedef struct Allocation Allocation;

typedef struct {
  atomic_size_t references;
  const Kernels *kernels;
  size_t array_count, scalar_count, step_count;
  Extent *extents; // of the arrays of a run, and then of `values`
  char *values;    // matrices and tables, some of which the steps compute
  Step *steps;
  Allocation *allocations;
} Plan;

// Returns NULL if the description is not valid or memory is short.
Plan *plan_create(const Kernels *kernels, const double *words, size_t word_count, const double *values, size_t value_count);
void plan_release(Plan *plan);
size_t plan_reduction_count(const Plan *plan);
// Combines the partial reductions of the last run, always in the same order.
void plan_reduce(const Plan *plan, double *results);
// Pairwise, so that the rounding error grows with the logarithm of the count. A maximum passes a NaN on.
double combine_reduction(const double *values, size_t count, size_t stride, bool is_largest);
