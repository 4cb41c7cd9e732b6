#include "queue.h"

#include <stdlib.h>
#include <string.h>

#include "platform.h"
#include "pool.h"

struct Queue {
  Monitor monitor;
  Pool *pool;
  Thread thread;
  bool started, failed;
  atomic_bool closing;
  atomic_size_t unfinished;
  Job *first, *last;
  void (*notify)(void *context, void *answer, bool succeeded);
  void *context;
};

Job *job_create(size_t buffer_count, size_t scalar_count, size_t staged_bytes) {
  size_t head_bytes = sizeof(Job) + (scalar_count + 1) * sizeof(double) + (2 * buffer_count + 1) * sizeof(void *);
  Job *job = malloc(head_bytes + staged_bytes);
  if (!job) return NULL;
  memset(job, 0, head_bytes);
  job->buffer_count = buffer_count;
  job->scalars = (double *)(job + 1);
  job->scalars[scalar_count] = 1;
  job->buffers = (Buffer **)(job->scalars + scalar_count + 1);
  job->arrays = (char **)(job->buffers + buffer_count);
  job->staged = (char *)job + head_bytes;
  return job;
}

void job_destroy(Job *job) {
  if (job->plan) plan_release(job->plan);
  for (size_t k = 0; k < job->buffer_count; k++) {
    if (job->buffers[k]) buffer_release(job->buffers[k]);
  }
  free(job);
}

static bool run_plan(Pool *pool, Job *job) {
  const Plan *plan = job->plan;
  for (size_t k = 0; k < job->buffer_count; k++) job->arrays[k] = job->buffers[k]->data;
  job->arrays[job->buffer_count] = plan->values;
  Arguments arguments = {job->arrays, plan->values, job->scalars};
  for (size_t k = 0; k < plan->step_count; k++) {
    if (!pool_run(pool, plan->kernels, &plan->steps[k], &arguments)) return false;
  }
  if (job->reductions) plan_reduce(plan, job->reductions);
  return true;
}

bool queue_run_now(Queue *queue, Job *job) {
  if (atomic_load(&queue->closing)) queue->failed = true;
  if (!queue->failed && job->plan) queue->failed = !run_plan(queue->pool, job);
  if (!queue->failed && job->copy_bytes) memcpy(job->copy_to, job->copy_from, job->copy_bytes);
  job_destroy(job);
  return !queue->failed;
}

static void finish(Queue *queue, Job *job) {
  void *answer = job->answer;
  bool succeeded = queue_run_now(queue, job);
  // The count falls first, so that whoever hears of the end finds the queue idle.
  atomic_fetch_sub(&queue->unfinished, 1);
  if (answer) queue->notify(queue->context, answer, succeeded);
}

static bool has_news(void *argument) {
  Queue *queue = argument;
  return !queue_is_idle(queue) || atomic_load(&queue->closing);
}

static void *serve(void *argument) {
  Queue *queue = argument;
  for (;;) {
    spin_until(has_news, queue);
    monitor_lock(&queue->monitor);
    while (!has_news(queue)) monitor_wait(&queue->monitor);
    Job *job = queue->first;
    queue->first = queue->last = NULL;
    monitor_unlock(&queue->monitor);
    if (!job) return NULL;
    for (Job *next; job; job = next) {
      next = job->next;
      finish(queue, job);
    }
  }
}

Queue *queue_create(size_t threads, void (*notify)(void *, void *, bool), void *context) {
  Queue *queue = calloc(1, sizeof(Queue));
  if (queue) queue->pool = pool_create(threads);
  if (!queue || !queue->pool) {
    free(queue);
    return NULL;
  }
  monitor_init(&queue->monitor);
  queue->notify = notify;
  queue->context = context;
  return queue;
}

bool queue_is_idle(Queue *queue) { return atomic_load(&queue->unfinished) == 0; }

void queue_push(Queue *queue, Job *job) {
  if (!queue->started) queue->started = thread_start(&queue->thread, serve, queue);
  monitor_lock(&queue->monitor);
  atomic_fetch_add(&queue->unfinished, 1);
  if (queue->started) queue->last = *(queue->last ? &queue->last->next : &queue->first) = job;
  monitor_unlock(&queue->monitor);
  if (queue->started) monitor_wake_all(&queue->monitor);
  else finish(queue, job);
}

void queue_destroy(Queue *queue) {
  pool_cancel(queue->pool);
  monitor_lock(&queue->monitor);
  atomic_store(&queue->closing, true);
  monitor_unlock(&queue->monitor);
  monitor_wake_all(&queue->monitor);
  if (queue->started) thread_join(queue->thread);
  pool_destroy(queue->pool);
  monitor_destroy(&queue->monitor);
  free(queue);
}
