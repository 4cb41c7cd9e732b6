// Shares the tasks of a step between the calling thread and helper threads. One thread calls it at a time.
#pragma once
#include "plan.h"

typedef struct Pool Pool;

// `threads` counts the caller. The helpers start when they are first needed.
Pool *pool_create(size_t threads);
// Returns false if the step was cancelled or scratch memory is short.
bool pool_run(Pool *pool, const Kernels *kernels, const Step *step, const Arguments *arguments);
// Makes the current and all later steps end early. Any thread may call it.
void pool_cancel(Pool *pool);
void pool_destroy(Pool *pool);
