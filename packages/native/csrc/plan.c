#include "plan.h"

#include <math.h>
#include <string.h>

#include "platform.h"
#include "reader.h"

// The head of each piece of a plan's memory. The contents start ALIGNMENT bytes later.
struct Allocation {
  Allocation *next;
};

void *plan_memory(Reader *reader, size_t count, size_t item_bytes) {
  size_t bytes = times(reader, count, item_bytes);
  Allocation *allocation = reader->failed ? NULL : aligned_zeros(ALIGNMENT + bytes);
  require(reader, allocation != NULL);
  if (!allocation) return NULL;
  allocation->next = reader->plan->allocations;
  reader->plan->allocations = allocation;
  return (char *)allocation + ALIGNMENT;
}

static void read_sweep(Reader *reader, Step *step) {
  Sweep *sweep = &step->sweep;
  sweep->size = read_length(reader);
  sweep->chunk = read_length(reader);
  read_program(reader, &sweep->program, sweep->size, reader->plan->extents, reader->plan->array_count + 1);
  require(reader, sweep->chunk % sweep->program.block == 0);
  step->tasks = (sweep->size + sweep->chunk - 1) / sweep->chunk;
  step->scratch_bytes = sweep->program.scratch_bytes;
  sweep->partials = plan_memory(reader, times(reader, step->tasks, sweep->program.reduction_count), sizeof(double));
}

static void read_arrays(Reader *reader, const double *values, size_t value_count) {
  Plan *plan = reader->plan;
  size_t entry_bytes = plan->kernels->entry_bytes;
  plan->array_count = read_between(reader, 0, (size_t)(reader->end - reader->next));
  plan->extents = plan_memory(reader, plan->array_count + 1, sizeof(Extent));
  plan->values = plan_memory(reader, round_up(value_count, PADDING), entry_bytes);
  if (reader->failed) return;
  for (size_t k = 0; k < plan->array_count; k++) {
    plan->extents[k].entry_bytes = read_length(reader);
    require(reader, is_entry_size(plan->extents[k].entry_bytes));
    plan->extents[k].length = read_length(reader);
  }
  plan->extents[plan->array_count] = (Extent){entry_bytes, value_count};
  for (size_t i = 0; i < value_count; i++) {
    if (entry_bytes == sizeof(double)) ((double *)plan->values)[i] = values[i];
    else ((float *)plan->values)[i] = (float)values[i];
  }
}

Plan *plan_create(const Kernels *kernels, const double *words, size_t word_count, const double *values, size_t value_count) {
  Plan *plan = word_count ? aligned_zeros(sizeof(Plan)) : NULL;
  if (!plan) return NULL;
  atomic_init(&plan->references, 1);
  plan->kernels = kernels;
  Reader reader = {.next = words, .end = words + word_count, .plan = plan};
  read_arrays(&reader, values, value_count);
  plan->scalar_count = read_between(&reader, 0, UINT32_MAX);
  plan->steps = read_list(&reader, &plan->step_count, sizeof(Step));
  for (size_t k = 0; k < plan->step_count && !reader.failed; k++) {
    Step *step = &plan->steps[k];
    step->parallel = read_flag(&reader);
    step->is_pass = read_flag(&reader);
    if (step->is_pass) read_pass(&reader, step);
    else read_sweep(&reader, step);
  }
  require(&reader, plan->step_count > 0 && reader.next == reader.end);
  if (!reader.failed) return plan;
  plan_release(plan);
  return NULL;
}

void plan_release(Plan *plan) {
  if (atomic_fetch_sub(&plan->references, 1) > 1) return;
  for (Allocation *allocation = plan->allocations, *next; allocation; allocation = next) {
    next = allocation->next;
    aligned_free(allocation);
  }
  aligned_free(plan);
}

size_t plan_reduction_count(const Plan *plan) { return plan->steps[plan->step_count - 1].sweep.program.reduction_count; }

double combine_reduction(const double *values, size_t count, size_t stride, bool is_largest) {
  if (count == 1) return *values;
  double a = combine_reduction(values, count / 2, stride, is_largest);
  double b = combine_reduction(values + count / 2 * stride, count - count / 2, stride, is_largest);
  return !is_largest ? a + b : a > b || isnan(a) ? a : b;
}

void plan_reduce(const Plan *plan, double *results) {
  const Step *step = &plan->steps[plan->step_count - 1];
  const Program *program = &step->sweep.program;
  for (size_t k = 0; k < program->reduction_count; k++) {
    results[k] = combine_reduction(step->sweep.partials + k, step->tasks, program->reduction_count, program->is_largest[k]);
  }
}
