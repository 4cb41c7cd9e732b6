// The kernels that were compiled in, and which of them this processor can run.
#pragma once
#include "plan.h"

typedef struct {
  const char *name;
  const Kernels *f64, *f32;
} InstructionSet;

#define MOST_INSTRUCTION_SETS 3

// The fastest comes first.
extern InstructionSet usable_sets[MOST_INSTRUCTION_SETS];
extern size_t usable_set_count;
