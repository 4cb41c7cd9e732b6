// Runs jobs in the order in which they come, on a thread of its own or, when it is idle, on the caller's.
#pragma once
#include "buffer.h"

typedef struct Job Job;

// A plan to run, or else `copy_bytes` to copy. It holds a reference to its plan and to each buffer.
struct Job {
  Job *next;
  Plan *plan;
  size_t buffer_count;
  Buffer **buffers;
  char **arrays;
  double *scalars;
  double *reductions; // where they go, if they are wanted
  char *copy_to;
  const char *copy_from;
  size_t copy_bytes;
  char *staged; // `staged_bytes` of the job's own
  void *answer; // the caller's, if it wants to hear of the end
};

Job *job_create(size_t buffer_count, size_t scalar_count, size_t staged_bytes);
void job_destroy(Job *job);

typedef struct Queue Queue;

// `notify` is called on the queue's thread with the answer of each enqueued job that has one.
Queue *queue_create(size_t threads, void (*notify)(void *context, void *answer, bool succeeded), void *context);
bool queue_is_idle(Queue *queue);
// These two destroy the job. After one job has failed, all later ones fail.
bool queue_run_now(Queue *queue, Job *job);
void queue_push(Queue *queue, Job *job);
// Fails the jobs that are left, and waits for the threads.
void queue_destroy(Queue *queue);
