#include "pool.h"

#include <stdlib.h>

#include "platform.h"

// A thread takes at most this share of a step at once, which bounds the wait for a slow core or a cancellation.
#define LEAST_BATCHES_PER_THREAD 16

typedef struct {
  Pool *pool;
  Thread thread;
  char *scratch;
  size_t scratch_bytes;
  size_t seen_round;
} Worker;

struct Pool {
  Monitor monitor;
  size_t threads, started;
  atomic_bool cancelled;
  atomic_size_t round, busy_helpers, next_task;
  // Helpers join the step under the monitor while it is set, so the caller never waits for one that is still asleep.
  const Step *step;
  const Kernels *kernels;
  const Arguments *arguments;
  Worker workers[];
};

static bool reserve_scratch(Worker *worker, size_t bytes) {
  if (worker->scratch && bytes <= worker->scratch_bytes) return true;
  aligned_free(worker->scratch);
  worker->scratch_bytes = bytes + ALIGNMENT;
  worker->scratch = aligned_zeros(worker->scratch_bytes);
  return worker->scratch != NULL;
}

// Batches shrink towards the end, so that the threads finish together.
static void take_tasks(Worker *worker, const Step *step) {
  Pool *pool = worker->pool;
  if (!reserve_scratch(worker, step->scratch_bytes)) return;
  size_t largest = step->tasks / (LEAST_BATCHES_PER_THREAD * pool->threads);
  uint64_t mode = flush_subnormals();
  for (size_t first = atomic_load(&pool->next_task); first < step->tasks && !atomic_load(&pool->cancelled);) {
    size_t left = step->tasks - first;
    size_t count = step->parallel ? 1 + smaller(largest, (left - 1) / (2 * pool->threads)) : left;
    if (!atomic_compare_exchange_weak(&pool->next_task, &first, first + count)) continue;
    pool->kernels->run(step, pool->arguments, first, first + count, worker->scratch);
    first = atomic_load(&pool->next_task);
  }
  restore_float_mode(mode);
}

static bool has_news(void *argument) {
  Worker *worker = argument;
  return atomic_load(&worker->pool->round) != worker->seen_round || atomic_load(&worker->pool->cancelled);
}

static void *help(void *argument) {
  Worker *worker = argument;
  Pool *pool = worker->pool;
  while (!atomic_load(&pool->cancelled)) {
    spin_until(has_news, worker);
    monitor_lock(&pool->monitor);
    while (!has_news(worker)) monitor_wait(&pool->monitor);
    worker->seen_round = atomic_load(&pool->round);
    const Step *step = pool->step;
    if (step) atomic_fetch_add(&pool->busy_helpers, 1);
    monitor_unlock(&pool->monitor);
    if (!step) continue;
    take_tasks(worker, step);
    atomic_fetch_sub(&pool->busy_helpers, 1);
  }
  return NULL;
}

static void offer(Pool *pool, const Step *step) {
  monitor_lock(&pool->monitor);
  pool->step = step;
  if (step) atomic_fetch_add(&pool->round, 1);
  monitor_unlock(&pool->monitor);
  if (step) monitor_wake_all(&pool->monitor);
}

// A helper that cannot be started only costs speed.
static void start_helpers(Pool *pool) {
  while (pool->started < pool->threads) {
    Worker *worker = &pool->workers[pool->started];
    if (!thread_start(&worker->thread, help, worker)) return;
    pool->started++;
  }
}

Pool *pool_create(size_t threads) {
  Pool *pool = calloc(1, sizeof(Pool) + threads * sizeof(Worker));
  if (!pool) return NULL;
  monitor_init(&pool->monitor);
  pool->threads = threads;
  pool->started = 1;
  for (size_t k = 0; k < threads; k++) pool->workers[k].pool = pool;
  return pool;
}

bool pool_run(Pool *pool, const Kernels *kernels, const Step *step, const Arguments *arguments) {
  bool shared = step->parallel && step->tasks > 1 && pool->threads > 1;
  pool->kernels = kernels;
  pool->arguments = arguments;
  atomic_store(&pool->next_task, 0);
  if (shared) {
    start_helpers(pool);
    offer(pool, step);
  }
  take_tasks(&pool->workers[0], step);
  if (shared) offer(pool, NULL);
  while (atomic_load(&pool->busy_helpers) > 0) thread_yield();
  return atomic_load(&pool->next_task) == step->tasks;
}

void pool_cancel(Pool *pool) {
  monitor_lock(&pool->monitor);
  atomic_store(&pool->cancelled, true);
  monitor_unlock(&pool->monitor);
  monitor_wake_all(&pool->monitor);
}

void pool_destroy(Pool *pool) {
  pool_cancel(pool);
  for (size_t k = 1; k < pool->started; k++) thread_join(pool->workers[k].thread);
  for (size_t k = 0; k < pool->threads; k++) aligned_free(pool->workers[k].scratch);
  monitor_destroy(&pool->monitor);
  free(pool);
}
